"""Whether a driver leads a target, by how long, and whether it improves the forecast."""
