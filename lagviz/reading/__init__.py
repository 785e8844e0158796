"""Files as a Dataset."""
