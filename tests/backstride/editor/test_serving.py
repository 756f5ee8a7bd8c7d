"""An editor from its start to its stop."""

import math
import tomllib

import pytest

import backstride


def test_an_example_is_edited_as_a_copy_that_is_written_only_when_saved(start_editor, folder):
    client = start_editor("four-bar")
    state = client.edit("dimension", name="A-B", value=21)
    assert (state["file"], state["exists"], state["unsaved"]) == ("four-bar.toml", False, True)
    assert list(folder.iterdir()) == []
    client.call("save")
    assert tomllib.loads((folder / "four-bar.toml").read_text())["lengths"]["A-B"] == 21


def test_a_pose_is_the_public_solvers(start_editor):
    points = start_editor("four-bar").call("pose", inputs=[40])["points"]
    solved = backstride.solve(backstride.example("four-bar"), at=[40])
    assert max(math.dist(place, solved.position(name)[0]) for name, place in points.items()) < 1e-9


def test_a_stopped_editor_frees_its_port(start_editor):
    (first := start_editor()).stop()
    with pytest.raises(ConnectionRefusedError):
        first.call("poll")
    assert start_editor(port=first.port).call("state")["file"] == "mechanism.toml"
