"""The Effect page."""
