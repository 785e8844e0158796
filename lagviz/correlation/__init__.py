"""Auto- and cross-correlation."""
