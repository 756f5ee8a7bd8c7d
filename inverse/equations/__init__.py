"""The loop equations, planar and spatial, and Newton's method on them."""
