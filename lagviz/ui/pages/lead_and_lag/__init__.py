"""The Lead and lag page."""
