"""Opens Backstride's DXF and SVG in Inkscape and FreeCAD, and measures the size that comes out.

    sudo apt-get install inkscape freecad-python3
    python docs/prove_import.py

It prints the sizes behind docs/drawings.md, and fails if a size is off by more than 0.05 mm.
"""

import itertools
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import backstride

ALLOWED_MM = 0.05
Size = tuple[float, float]
FORMS: dict[str, dict[str, Any]] = {
    "polyline.dxf": {},
    "spline.dxf": {"spline": True},
    "r12.dxf": {"r12": True},
    "inches.dxf": {"units": "in"},
    "polyline.svg": {},
    "spline.svg": {"spline": True},
    "inches.svg": {"units": "in"},
}
# Runs inside FreeCAD's own Python, and measures the curves themselves rather than their control points.
FREECAD_MACRO = """
import os, FreeCAD, importDXF, importSVG
path = os.environ["DRAWING"]
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Draft").SetBool("dxfUseLegacyImporter", False)
document = FreeCAD.newDocument("drawing")
(importDXF if path.endswith(".dxf") else importSVG).insert(path, "drawing")
document.recompute()
edges = [edge for item in document.Objects if hasattr(item, "Shape") for edge in item.Shape.Edges]
points = [point for edge in edges for point in edge.discretize(20000 // len(edges) + 2)]
xs, ys = [point.x for point in points], [point.y for point in points]
open(path + ".size", "w").write(f"{max(xs) - min(xs)} {max(ys) - min(ys)}")
"""


def run(command: list[str], folder: Path, **variables: str) -> str:
    # The programs' own Python, not this one, must run their importers; and their settings stay in the folder.
    environment = {"PATH": os.defpath, "HOME": str(folder), "LANG": "C.UTF-8", **variables}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def inkscape_size(path: Path) -> Size:
    """Strokes are taken off first, since Inkscape would count their width."""
    inkscape = str(shutil.which("inkscape"))
    if path.suffix == ".dxf":
        # Opening a DXF shows a dialog, so its importer is run directly. R12 has no units to read.
        importer = Path(run([inkscape, "--system-data-directory"], path.parent).strip()) / "extensions/dxf_input.py"
        scaling = "manual" if "r12" in path.name else "file"
        text = run(["python3", str(importer), f"--scalemethod={scaling}", str(path)], path.parent)
    else:
        text = path.read_text(encoding="utf-8")
    (bare := path.with_name("bare.svg")).write_text(re.sub(r'(stroke[:=]"?)#\w+', r"\1none", text), encoding="utf-8")
    rows = run([inkscape, "--query-all", str(bare)], path.parent).splitlines()
    width, height = (float(pixels) * 25.4 / 96 for pixels in next(r for r in rows if r.count(",") == 4).split(",")[3:])
    return width, height


def freecad_size(path: Path) -> Size:
    macro = path.with_name("measure.py")
    macro.write_text(FREECAD_MACRO)
    run([str(shutil.which("freecadcmd")), str(macro)], path.parent, DRAWING=str(path))
    width, height = map(float, Path(f"{path}.size").read_text().split())
    return width, height


def drawings(folder: Path) -> Iterator[tuple[Path, Size]]:
    """Each file with its true size in millimetres, which comes from the solver and not from the file."""
    for name in ("eight-bar-leg", "five-bar"):
        mechanism = backstride.example(name)
        width, height = np.ptp(backstride.solve(mechanism, steps=20_000).position(mechanism.trace[0]), axis=0)
        for form, options in itertools.islice(FORMS.items(), None, None, 1 if name == "eight-bar-leg" else 4):
            backstride.draw(mechanism, path := folder / f"{name}-{form}", path_only=True, **options)
            yield path, (width, height)


def main() -> int:
    if missing := [program for program in ("inkscape", "freecadcmd") if not shutil.which(program)]:
        sys.exit(f"Install {' and '.join(missing)} first: sudo apt-get install inkscape freecad-python3")
    worst = 0.0
    print("| File | True size, mm | Inkscape | FreeCAD |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for path, true in drawings(Path(folder)):
            sizes = [true, inkscape_size(path), freecad_size(path)]
            worst = max(worst, abs(np.array(sizes) - true).max())
            print(f"| {path.name} | {' | '.join(f'{w:.3f} × {h:.3f}' for w, h in sizes)} |", flush=True)
    print(f"\nLargest error: {worst:.3f} mm")
    return int(worst > ALLOWED_MM)


if __name__ == "__main__":
    sys.exit(main())
