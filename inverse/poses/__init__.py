"""Poses and rates at the inputs or times that are asked for."""
