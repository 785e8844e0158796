"""The figures and tables of each page."""
