"""One regression per step ahead, shared by all series, that knows the calendar and can take drivers."""
