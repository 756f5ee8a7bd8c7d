"""A motion as an SVG or a page that plays."""
