"""Keeping analyses and costly results on disk, so that they outlive the app."""
