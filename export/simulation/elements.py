"""MJCF's elements, with numbers, points and names as it wants them."""

from xml.etree.ElementTree import Element, SubElement

Value = str | float | complex | tuple[float | complex, ...] | None


def add(parent: Element, tag: str, **attributes: Value) -> Element:
    """A complex number is a point or a direction of the x-z plane. An attribute that is None is left out."""
    return amend(SubElement(parent, tag), **attributes)


def amend(element: Element, **attributes: Value) -> Element:
    element.attrib.update({key.rstrip("_"): _text(value) for key, value in attributes.items() if value is not None})
    return element


def _text(value: Value) -> str:
    """
    >>> _text((0.25 - 2j, -0.0))
    '0.25 0 -2 0'
    """
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if isinstance(value, complex):
        return _text((value.real, 0.0, value.imag))
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    return str(value)
