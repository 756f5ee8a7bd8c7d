"""Units of length, by their DXF codes and as people write them."""

import re
import unicodedata
from dataclasses import dataclass

from loops.errors import BackstrideError


@dataclass(frozen=True)
class Unit:
    """`spellings` is a pattern for the other ways to write it, in the singular."""

    name: str
    millimetres: float
    spellings: str = ""


_METRE = "(?:meter|metre|mètre|metro)"
_SURVEY_FOOT = 1_200_000 / 3937

# By $INSUNITS. ezdxf's own table has no factor for six of these, and rounds the inch.
DXF_UNITS = {
    1: Unit("in", 25.4, "inch|inche|zoll|pouce|pulgada|英寸|\"|''|′′|”"),
    # Not "foot", which in a walker's table names the point.
    2: Unit("ft", 304.8, "feet|'|′"),
    3: Unit("mi", 1_609_344.0, "mile"),
    4: Unit("mm", 1.0, f"mill?[ií]{_METRE}|毫米|мм"),
    5: Unit("cm", 10.0, f"[cz]ent[ií]{_METRE}|厘米|см"),
    6: Unit("m", 1e3, f"{_METRE}|米|м"),
    7: Unit("km", 1e6, f"kilo{_METRE}"),
    8: Unit("microinch", 25.4e-6, "microinche|μin"),
    9: Unit("mil", 25.4e-3, "thou"),
    10: Unit("yd", 914.4, "yard"),
    11: Unit("angstrom", 1e-7),
    12: Unit("nm", 1e-6, f"nano{_METRE}"),
    13: Unit("um", 1e-3, f"μm|micron|mi[ck]ro{_METRE}"),
    14: Unit("dm", 100.0, f"d[eé][cz]i{_METRE}"),
    15: Unit("dam", 1e4, f"de[ck]a{_METRE}"),
    16: Unit("hm", 1e5, f"hecto{_METRE}"),
    17: Unit("gigametre", 1e12),
    18: Unit("astronomical unit", 1.495978707e14),
    19: Unit("light year", 9.4607304725808e18),
    20: Unit("parsec", 3.0856775814913673e19),
    21: Unit("US survey ft", _SURVEY_FOOT),
    22: Unit("US survey in", _SURVEY_FOOT / 12),
    23: Unit("US survey yd", _SURVEY_FOOT * 3),
    24: Unit("US survey mi", _SURVEY_FOOT * 5280),
}


def _pattern(unit: Unit) -> str:
    # "ms" is a time, so only spelt-out words and "ins" or "mils" take a plural.
    symbol = unit.name if unit.name == "m" else f"{unit.name}s?"
    return f"{symbol}|(?:{unit.spellings})s?" if unit.spellings else symbol


_PATTERNS = {unit: re.compile(rf"(?:{_pattern(unit)})\.?", re.I) for unit in DXF_UNITS.values()}
_SCREEN_UNITS = re.compile("px|pix|pixels?|pts?", re.I)


def unit_called(word: str) -> Unit | None:
    """
    >>> unit_called("Inches").name, unit_called("px")
    ('in', None)
    """
    word = unicodedata.normalize("NFKC", word).strip()
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(word)), None)


def is_unit_word(word: str) -> bool:
    """Whether the word is surely meant as a unit of length, if perhaps one of no fixed size."""
    return bool(_SCREEN_UNITS.fullmatch(word) or unit_called(word))


def chosen_unit(word: str) -> Unit:
    if not isinstance(word, str) or not (unit := unit_called(word)):
        raise BackstrideError(f"The target's units cannot be '{word}'. Choose one such as mm, cm, m, in or ft.")
    return unit
