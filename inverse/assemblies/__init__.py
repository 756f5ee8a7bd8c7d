"""The ways to put a mechanism together, and the one that is meant."""
