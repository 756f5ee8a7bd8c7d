"""Puts advice that names a command's option into the words of the page's own fields."""

import re

from backstride.editor.wording import without_commands

_IN_THE_PAGE = {
    r"give --target-units": "give its unit",
    r" with --target-units": "",
    r"--target-units": "one unit",
    r"with --curve or --layer": "by its curve number or its layer",
    r"give --curve": "give curve number",
    r"with --layer": "by its layer",
    r"give --layer": "give the layer",
    r"--layer reads one": "Give one as the layer to read it",
    r"--layer and --curve are for DXF drawings, and were not used": "A table has no curve numbers",
    r"Choose one with --point": "Give the point's name as the layer",
    r"With --points": "As separate points",
    r"--max-size": "the largest size",
    r"--min-length": "the shortest link",
    r"--(links|seconds)": r"\1",
    r"--width (\S+) --pin (\S+)": r"a width of \1 and a pin of \2",
    r"--(width|pin) (\d)": r"a \1 of \2",
    r"Give --thickness for a kit": "Download the kit for one",
}


def for_the_page(message: str) -> str:
    """A sentence about an option that the page lacks is left out.

    >>> for_the_page("It is out of reach. Check its unit, or raise --max-size. Or add --mirror.")
    'It is out of reach. Check its unit, or raise the largest size.'
    """
    for option, words in _IN_THE_PAGE.items():
        message = re.sub(option, words, message)
    return without_commands(message)
