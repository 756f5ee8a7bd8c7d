"""A mechanism as a model for the simulator MuJoCo: a tree of bodies, the loops that close it, and what drives it."""
