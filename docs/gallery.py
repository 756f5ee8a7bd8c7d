"""Rebuilds the gallery, its page and its pictures: python docs/gallery.py"""

import contextlib
import io
import re
import shlex
import sys
import tempfile
from pathlib import Path

import backstride
from backstride.commands import main

INTRODUCTION = """# Gallery

Each picture is made by the command above it, and `python docs/gallery.py` rebuilds them all.
An example's name serves in place of a file in any command, and `backstride examples NAME` copies it for you to edit.
The manual shows [`bare.toml`](commands.md#assemblies) and [`slip.toml`](file-format.md#finding-a-mistake)."""

FEATURES = {
    "Dimensions, and marks at equal crank steps": "draw jansen --dimensions --marks 24 -o dimensions.svg",
    "For a journal's column": "draw jansen --dimensions --black-and-white --width 85 -o column.svg",
    "A sheet": "draw strider --link-labels numbers --subscripts --table --page A4 --title-block -o sheet.svg",
    "Several poses": "draw klann --poses 6 -o poses.svg",
    "The loops, and the construction in the virtual frame": "explain eight-bar-leg -o construction.svg",
    "Instant centres": "draw four-bar --at 60 --centres -o centres.svg",
    "An equivalent four-bar": "draw stephenson --four-bar plate,rocker -o equivalent.svg",
    "Animation": "draw eight-bar-leg --animate -o animation.svg",
    "A walker crossing the ground": "draw jansen-twelve-legs --animate --no-labels -o walk.svg",
    "Parts to cut": "parts eight-bar-leg --width 14 --pin 5 --kerf 0.15 -o parts.svg",
    "A kit, nested": "parts jansen-twelve-legs --thickness 3 --width 7 --pin 3 --kerf 0.15 -o kit.svg",
    "A stack from the side": "parts jansen --thickness 3 --width 7 --pin 3 --side-view stack.svg",
    "Forces": "forces jansen --force G=0,15 --at 60 -o forces.svg",
    "A walker's torque": "motor jansen-walker --mass 2 --slope 10 -o torque.png",
    "Charts": "plot five-bar --point C --link long --link short -o charts.png",
    "Gaits side by side": "gait eight-bar-leg jansen --legs 3 --rpm 30 -o gait.png",
    "An error band": "tolerance jansen --tolerance 0.1 -o band.svg",
    "A workspace": "draw five-bar --workspace -o workspace.svg",
    "Every assembly of lengths with no sketch": "assemblies bare.toml -o assemblies.svg",
    "A sketch that does not close": "draw slip.toml --sketch -o sketch.svg",
}


def save_files_of_the_manual(folder: Path) -> dict[str, str]:
    """Saves the mechanism files that the manual shows, and gives each one's path."""
    pages = "".join(page.read_text(encoding="utf-8") for page in Path(__file__).parent.glob("*.md"))
    files = dict(re.findall(r"^```toml\n# (\S+)\n(.*?)^```", pages, re.M | re.S))
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return {name: str(folder / name) for name in files}


def build(docs: Path, files: dict[str, str]) -> None:
    examples = {about: f"draw {name} -o {name}.svg" for name, about in backstride.examples().items()}
    lines = [INTRODUCTION]
    (docs / "gallery").mkdir(exist_ok=True)
    for heading, pictures in (("Built-in examples", examples), ("Kinds of drawing", FEATURES)):
        lines += ["", f"## {heading}"]
        for about, command in pictures.items():
            with contextlib.chdir(docs / "gallery"), contextlib.redirect_stdout(io.StringIO()):
                if main([files.get(word, word) for word in shlex.split(command)]):
                    sys.exit(f"Failed: backstride {command}")
            name = command.split()[-1]
            picture = f'<img src="gallery/{name}" alt="{Path(name).stem}" height="380">'
            lines += ["", f"### {about}", "", f"`backstride {command}`", "", picture]
    (docs / "gallery.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        build(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent, save_files_of_the_manual(Path(scratch)))
