"""A point's path as vertices, splines or fit points, each within a tolerance."""
