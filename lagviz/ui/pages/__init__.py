"""A module or folder per page. Its `show` draws it, and a script in `pages/` gives it its address."""
