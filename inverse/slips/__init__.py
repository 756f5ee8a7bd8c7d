"""Finds the likeliest slip in a file that does not close, or that moves unlike its sketch."""
