"""The mechanism, its file, its loops and mobility, and the plan that solves it."""
