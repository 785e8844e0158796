"""Processes with a known truth."""
