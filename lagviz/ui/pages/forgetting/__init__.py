"""The Forgetting page."""
