"""A mechanism and its paths as shapes."""
