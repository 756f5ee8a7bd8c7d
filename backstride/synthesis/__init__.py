"""Finds dimensions for a purpose: a function, a height, a path or a gait."""
