"""The stated mechanism with other dimensions, many sets at once."""
