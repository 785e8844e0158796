"""Files as a Dataset.

A function that takes `notes` adds to that list whatever it guessed or left out.
"""
