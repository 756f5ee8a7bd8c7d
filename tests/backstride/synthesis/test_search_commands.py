import json

import ezdxf
import pytest

import backstride
from backstride.commands import main

QUICK = ["--links=4", "--designs=2000", "--cores=1", "--best=2"]


def test_a_drawn_path_gives_files_a_sheet_and_progress(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    drawing = ezdxf.new(units=ezdxf.units.CM)
    drawing.modelspace().add_ellipse((10, 20), (4, 0), ratio=0.5)
    drawing.saveas("oval.dxf")
    assert (
        main(["synthesize", "path", "oval.dxf", *QUICK, "-o", "a.toml", "-o", "b.toml", "-o", "all.svg", "--json"]) == 0
    )
    out, err = capsys.readouterr()
    first, second = json.loads(out)["designs"]
    assert "% " in err and "designs, best: 4 links" in err
    assert first["figures"]["rms"] <= second["figures"]["rms"]
    path = backstride.solve(backstride.load("a.toml")).position("P")
    assert (*path.min(0), *path.max(0)) == pytest.approx((60, 180, 140, 220), abs=1)
    sheet = (tmp_path / "all.svg").read_text()
    assert "2: 4 links, forward" in sheet and 'id="PATH_target"' in sheet


def test_a_legs_table_says_how_to_find_it_again(capsys):
    assert main(["synthesize", "leg", "--goal=stride>=60", *QUICK, "--seed=5"]) == 0
    out = capsys.readouterr().out
    assert "duty_factor" in out and "--seed 5 --designs " in out and "Nothing was written" in out


def test_the_target_is_never_overwritten(tmp_path, capsys):
    (target := tmp_path / "path.dxf").write_text("kept")
    assert main(["synthesize", "path", str(target), "-o", str(target)]) == 1
    assert target.read_text() == "kept" and "path.dxf" in capsys.readouterr().err
