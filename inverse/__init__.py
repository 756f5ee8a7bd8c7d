"""Runs a plan on arrays: dyads, change of frame, circuits, assemblies, rates and dead points."""
