"""The Fields page."""
