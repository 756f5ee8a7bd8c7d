"""Names for files that are sent or received, which are safe on any system whatever they were made from."""

import re

# In bytes, with room for a suffix within the usual limit of 255.
_LONGEST_STEM = 120
_WINDOWS_DEVICE = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


def safe_name(name: str, usual_stem: str) -> str:
    """
    >>> safe_name("../My leg: <v2>.DXF", "target"), safe_name("..", "target"), safe_name("nul.csv", "target")
    ('My-leg-v2.DXF', 'target', 'target.csv')
    """
    last = re.split(r"[/\\]", name)[-1]
    suffix = found[0] if (found := re.search(r"\.[A-Za-z0-9]{1,8}\Z", last)) else ""
    words = re.sub(r"\W+", "-", last.removesuffix(suffix)).strip("-")
    stem = words.encode()[:_LONGEST_STEM].decode(errors="ignore")
    return (stem if stem and not _WINDOWS_DEVICE.fullmatch(stem) else usual_stem) + suffix
