"""The Dataset, its sites and times, and preparing it."""
