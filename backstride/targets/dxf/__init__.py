"""Targets in DXF drawings: the document, its strokes, the curves that they join into, and the choice of one."""
