"""Finds a mechanism with no starting design, by a search over every four-, six- and eight-bar drive."""
