"""Outputs that cannot be written: protected files, and standard streams that are full or closed."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import backstride
from export.writers import extras
from tests.builders import ROOT, four_bar

needs_dev_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")


@pytest.mark.parametrize(
    ("words", "suffix"),
    [
        ("draw four-bar", ".dxf"),
        ("solve four-bar", ".csv"),
        ("plot four-bar", ".svg"),
        ("parts four-bar", ".pdf"),
        ("import M[J[R,P[0,0],L[ground,a]],J[R,P[0,9],L[a]]]", ".toml"),
    ],
)
def test_a_read_only_output_is_refused_before_any_is_written(words, suffix, run):
    kept = Path(f"kept{suffix}")
    kept.write_text("old")
    kept.chmod(0o444)
    status, _, err = run(*words.split(), "-o", f"first{suffix}", "-o", kept)
    assert status == 1 and f"Cannot write {kept}: it is read-only" in err
    assert (os.listdir(), kept.read_text()) == ([kept.name], "old")


@pytest.mark.parametrize(
    ("second", "cause"),
    [("locked/a.svg", "folder is read-only"), ("folder.svg", "not a plain file"), ("a" * 300 + ".svg", "too long")],
    ids=["folder", "not a file", "long name"],
)
def test_other_obstacles_are_seen_before_any_output_is_written(second, cause, run):
    os.mkdir("locked", 0o555)
    os.mkdir("folder.svg")
    status, _, err = run("draw", "four-bar", "-o", "first.svg", "-o", second)
    assert status == 1 and cause in err and not os.path.exists("first.svg")


def test_a_program_cannot_save_over_a_read_only_file_through_a_link(tmp_path):
    (tmp_path / "kept.toml").touch(0o444)
    (tmp_path / "alias.toml").symlink_to("kept.toml")
    with pytest.raises(backstride.BackstrideError, match="read-only"):
        backstride.example("four-bar").save(tmp_path / "alias.toml")
    assert (tmp_path / "kept.toml").read_text() == ""


def shell(line, folder, **streams):
    return subprocess.run(
        ["sh", "-c", f'"$0" -m backstride {line}', sys.executable],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""},
        text=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )


@needs_dev_full
@pytest.mark.parametrize(("redirection", "cause"), [(">/dev/full", "No space left on device"), (">&-", "it is closed")])
@pytest.mark.parametrize("words", ["", "--help", "--version", "draw --help", "examples", "solve four-bar --json"])
def test_a_full_or_closed_standard_output_is_one_message(words, redirection, cause, tmp_path):
    done = shell(f"{words} {redirection}", tmp_path)
    assert (done.returncode, done.stderr) == (1, f"backstride: Cannot write to standard output: {cause}.\n")


@needs_dev_full
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_a_lost_standard_error_spoils_neither_the_output_nor_the_status(redirection, tmp_path):
    four_bar(30, 44.9, 35).save(tmp_path / "noted.toml")
    done = shell(f"solve noted.toml --steps 3 --json {redirection}", tmp_path)
    assert done.returncode == 0 and len(json.loads(done.stdout)["inputs"]) == 3
    for words, status in (("solve missing.toml", 1), ("solve --wrong", 2), ("--version >&-", 1)):
        done = shell(f"{words} {redirection}", tmp_path)
        assert (done.returncode, done.stdout) == (status, "")


def test_a_reader_that_leaves_is_no_failure_and_notes_still_come(tmp_path):
    four_bar(30, 44.9, 35).save(tmp_path / "noted.toml")
    reading, writing = os.pipe()
    os.close(reading)
    done = shell("solve noted.toml --json", tmp_path, stdout=writing)
    os.close(writing)
    assert done.returncode == 0 and {line.split()[0] for line in done.stderr.splitlines()} == {"note:"}


def test_a_closed_standard_input_is_a_message(tmp_path):
    done = shell("import - <&-", tmp_path)
    assert (done.returncode, done.stderr) == (1, "backstride: Cannot read standard input: it is closed.\n")


@pytest.mark.parametrize(
    "line",
    [
        "forces jansen -o same.svg --arrows ./same.svg",
        "draw four-bar -o first.dxf -o same.svg -o ./same.svg",
        "solve four-bar -o same.csv -o ./same.csv",
        "examples four-bar -o same.toml -o ./same.toml",
        "synthesize motion --pose 0,0,0 --pose 40,15,20 --pose 70,5,45 -o same.toml -o ./same.toml",
    ],
)
def test_an_output_named_twice_is_refused_before_any_is_written(line, run):
    status, _, err = run(*line.split())
    assert status == 1 and "named twice" in err and not os.listdir()


@pytest.mark.parametrize(
    ("line", "library"),
    [
        ("plot four-bar -o first.csv -o chart.svg", "matplotlib"),
        ("motor jansen-walker --mass 1 -o first.csv -o chart.svg", "matplotlib"),
        ("explain four-bar -o first.md -o figure.pdf", "matplotlib"),
        ("draw four-bar -o first.svg -o film.gif", "PIL"),
        ("parts four-bar --thickness 3 -o first.svg -o kit.stl", "manifold3d"),
    ],
)
def test_a_missing_library_is_refused_before_any_output_is_written(line, library, run, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    status, _, err = run(*line.split())
    assert status == 1 and "pip install" in err and not os.listdir()


def test_a_python_with_no_cad_kernel_is_named_as_the_cause(run, monkeypatch):
    with open(ROOT / "pyproject.toml", "rb") as file:
        (requirement,) = tomllib.load(file)["project"]["optional-dependencies"]["step"]
    assert requirement.endswith("python_version < '{}.{}'".format(*extras.PYTHON_WITHOUT_STEP))
    monkeypatch.setitem(sys.modules, "build123d", None)
    monkeypatch.setattr(extras, "PYTHON_WITHOUT_STEP", sys.version_info[:2])
    status, _, err = run("parts", "four-bar", "--thickness", 3, "-o", "kit.step")
    assert status == 1 and "use Python 3.14 or earlier" in err
