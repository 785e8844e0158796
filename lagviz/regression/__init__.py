"""One output explained from lagged inputs."""
