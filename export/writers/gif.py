"""Writes moving shapes as a GIF that loops. Pillow and matplotlib are imported only when one is wanted."""

from importlib.util import find_spec

from export.writers.plotting import catching_missing_letters, note_missing_letters, own_settings, require_matplotlib
from export.writers.reel import Reel
from loops.errors import BackstrideError


def require_pillow() -> None:
    if not all(find_spec(package) for package in ("PIL", "matplotlib")):
        raise BackstrideError("A GIF needs Pillow and matplotlib. Install them with: pip install pillow matplotlib")
    require_matplotlib()


def gif_of(reel: Reel) -> bytes:
    require_pillow()
    from export.writers.gif_frames import encoded

    with own_settings(), catching_missing_letters() as missing:
        contents = encoded(reel)
    if missing:
        note_missing_letters("the GIF")
    return contents
