"""What matplotlib writes: a PDF is read back and measured, and the user's own settings change nothing."""

import os
import subprocess
import sys

import ezdxf
import numpy as np
import pypdf
import pytest

import backstride
from export.shapes import PATHS, Circle, Drawing, Polyline
from export.writers.raster import write_picture
from tests.builders import ROOT, distance_to_polyline

LEG = backstride.example("eight-bar-leg")


def strokes_of(path):
    """Each stroked line of a PDF, in mm from the page's corner."""
    strokes, line = [], []
    s = np.linspace(0, 1, 201)[1:, None]
    for operands, operator in pypdf.PdfReader(path).pages[0].get_contents().operations:
        if operator in (b"m", b"l"):
            line = [*(line if operator == b"l" else []), np.array(operands, float)]
        elif operator == b"c":
            a, (b, c, d) = line[-1], np.array(operands, float).reshape(3, 2)
            line.extend((1 - s) ** 3 * a + 3 * s * (1 - s) ** 2 * b + 3 * s**2 * (1 - s) * c + s**3 * d)
        elif operator == b"S":
            strokes.append(np.array(line) * 25.4 / 72)
    return strokes


@pytest.mark.parametrize("spline", [False, True])
@pytest.mark.parametrize("tolerance", [0.01, 0.0001])
def test_a_pdf_path_keeps_the_tolerance(tolerance, spline, tmp_path):
    outputs = tmp_path / "foot.pdf", tmp_path / "foot.dxf"
    backstride.draw(LEG, *outputs, path_only=True, tolerance=tolerance, spline=spline)
    (drawn,) = strokes_of(outputs[0])
    # The page's corner is that of the same drawing's extents in DXF.
    corner = ezdxf.readfile(outputs[1]).header["$EXTMIN"][:2]
    true = backstride.solve(LEG, steps=1500).position("K")
    assert distance_to_polyline(true, drawn + corner, False).max() <= tolerance


def test_circles_and_arcs_in_a_pdf_are_round(tmp_path):
    half_disc = Polyline("LINKS", PATHS[0], np.array([-300 + 0j, 300]), True, np.array([-1.0, 0.0]))
    drawing = Drawing((Circle("LINKS", PATHS[0], 0j, 400), half_disc), "mm", 8.0)
    write_picture(drawing, tmp_path / "round.pdf")
    circle, arc = (stroke @ [1, 1j] + drawing.bounds[0] for stroke in strokes_of(tmp_path / "round.pdf"))
    # The middles of chords would show a polygon. The half disc ends with its straight edge.
    for curve, radius in ((circle, 400), (arc[:-1], 300)):
        np.testing.assert_allclose(abs(curve[1:] + curve[:-1]) / 2, radius, atol=0.001)
    assert arc.imag.min() > -1e-4 and np.ptp(np.unwrap(np.angle(circle))) == pytest.approx(2 * np.pi)


def python(program, folder, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    done = subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


PICTURES = """
from backstride.commands import main
assert main("plot four-bar --steps 30 -o chart.svg".split()) == 0
assert main("draw four-bar -o bar.png -o bar.pdf".split()) == 0
"""
SETTINGS = """
axes.formatter.use_mathtext: True
text.usetex: True
savefig.dpi: 20
savefig.bbox: tight
savefig.transparent: True
path.sketch: (2, 10, 2)
lines.linewidth: 7
backend: module://not_installed
key.from.an.old.release: 1
"""


def test_a_matplotlibrc_and_a_notebooks_backend_change_nothing(tmp_path):
    plain, styled = tmp_path / "plain", tmp_path / "styled"
    plain.mkdir()
    styled.mkdir()
    (styled / "matplotlibrc").write_text(SETTINGS)
    python(PICTURES, plain)
    assert python(PICTURES, styled, MPLBACKEND="a_notebooks_own").stderr == ""
    for name in ("chart.svg", "bar.png", "bar.pdf"):
        assert (styled / name).read_bytes() == (plain / name).read_bytes(), name


def test_a_program_that_imports_matplotlib_later_gets_its_own_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 7")
    after = """
import os, sys, matplotlib
print("matplotlib.pyplot" in sys.modules, os.environ["MPLBACKEND"])
print(matplotlib.get_backend(), matplotlib.rcParams["lines.linewidth"])
"""
    assert python(PICTURES + after, tmp_path, MPLBACKEND="ps").stdout.split()[-4:] == ["False", "ps", "ps", "7.0"]


def test_a_programs_settings_are_neither_used_nor_changed(tmp_path):
    import matplotlib

    with matplotlib.rc_context({"axes.formatter.use_mathtext": True, "font.size": 30}):
        before = dict(matplotlib.rcParams.copy())
        backstride.plot(LEG, tmp_path / "chart.svg", steps=30)
        assert dict(matplotlib.rcParams.copy()) == before
    assert "mathdefault" not in (tmp_path / "chart.svg").read_text(encoding="utf-8")
