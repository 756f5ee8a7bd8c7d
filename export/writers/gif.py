"""Writes moving shapes as a GIF that loops. Pillow and matplotlib are imported only when one is wanted."""

from export.writers.extras import require_pillow
from export.writers.plotting import catching_missing_letters, note_missing_letters, own_settings
from export.writers.reel import Reel


def gif_of(reel: Reel) -> bytes:
    require_pillow()
    from export.writers.gif_frames import encoded

    with own_settings(), catching_missing_letters() as missing:
        contents = encoded(reel)
    if missing:
        note_missing_letters("the GIF")
    return contents
