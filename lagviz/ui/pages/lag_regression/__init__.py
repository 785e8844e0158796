"""The Lag regression page."""
