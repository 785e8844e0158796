"""Least squares that forgets."""
