"""Numbers, names and comments as C writes them."""

import re
import textwrap
import unicodedata

WIDTH = 110


def literal(value: float) -> str:
    """
    >>> literal(0.1), literal(-float("inf")), literal(1e22)
    ('0.1', '-INFINITY', '1e+22')
    """
    return repr(float(value) + 0.0).replace("inf", "INFINITY").replace("nan", "NAN")


def comment(text: str, indent: str = "") -> str:
    """A user's name can neither end the comment nor make a trigraph.

    >>> comment("a*/b ??/")
    '/* a* /b ? ?/ */'
    """
    for pair in ("*/", "/*", "??", "??"):
        text = text.replace(pair, " ".join(pair))
    lines = [line for paragraph in text.split("\n") for line in _wrapped(paragraph, WIDTH - len(indent) - 6)]
    if len(lines) == 1:
        return f"{indent}/* {lines[0]} */"
    return "\n".join(indent + line for line in ("/*", *(f" * {line}".rstrip() for line in lines), " */"))


def _wrapped(paragraph: str, width: int) -> list[str]:
    """A backslash at the end of a line would join it to the next."""
    lines = textwrap.wrap(paragraph, width, break_on_hyphens=False) or [""]
    return [line + " ." if line.endswith("\\") else line for line in lines]


def identifier(text: str, otherwise: str) -> str:
    """
    >>> identifier("8-bar é", "leg"), identifier("曲柄", "point")
    ('leg_8_bar_e', 'point')
    """
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    word = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")
    return word if word[:1].isalpha() else f"{otherwise}_{word}".rstrip("_")
