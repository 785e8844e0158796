"""The Dataset, and reading and preparing it."""
