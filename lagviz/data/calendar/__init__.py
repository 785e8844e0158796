"""The calendar of rows: which times exist, and which come next."""
