"""The forces that hold a planar mechanism to its motion, in SI units."""
