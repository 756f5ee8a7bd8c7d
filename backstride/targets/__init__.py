"""Reads a target path from a table or a DXF drawing. `reading` is the way in."""
