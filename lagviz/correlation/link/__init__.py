"""The one test of whether a driver and a target are linked."""
