"""Charts of motions and studies."""
