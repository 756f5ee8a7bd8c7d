"""A motion becomes shapes, and shapes become DXF, SVG, HTML, charts and point files."""
