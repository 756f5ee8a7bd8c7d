"""The outputs of `draw` that move."""

from __future__ import annotations

from collections.abc import Mapping

from export.animation.film import animated_gif, animated_svg, film
from export.animation.page import page
from export.animation.takes import SCREEN, SLIDE, whole_take
from export.diagram.look import Look
from export.diagram.scene import Scene
from export.writers.svg import as_file
from loops.files.storage import PathLike, replacing

FILMS = (".html", ".gif")


def film_files(scene: Scene, look: Look, outputs: Mapping[PathLike, str], animate: bool) -> dict[PathLike, bytes]:
    """The contents of each output that moves. `outputs` gives their extensions."""
    moving = {path: suffix for path, suffix in outputs.items() if suffix in FILMS or (animate and suffix == ".svg")}
    wanted, contents = set(moving.values()), {}
    if ".gif" in wanted:
        contents[".gif"] = animated_gif(film(scene, whole_take(scene, SLIDE), look))
    if wanted - {".gif"}:
        shot = film(scene, whole_take(scene, SCREEN), look)
        if ".svg" in wanted:
            contents[".svg"] = as_file(animated_svg(shot)).encode()
        if ".html" in wanted:
            contents[".html"] = page(scene, shot).encode()
    return {path: contents[suffix] for path, suffix in moving.items()}


def write_film(path: PathLike, contents: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(contents)
