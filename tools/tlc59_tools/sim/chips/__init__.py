"""Models of the chips, which take no number from the drivers."""
