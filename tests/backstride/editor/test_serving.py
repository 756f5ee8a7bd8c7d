"""What an editor starts from, and the calls that change its work."""

import math
import re
import tomllib

import pytest

import backstride
from tests.backstride.editor.clients import FOUR_BAR


def crank(state):
    return tomllib.loads(state["text"])["lengths"]["A-B"]


def test_an_example_is_edited_as_a_copy_that_is_written_only_when_saved(start_editor, folder):
    client = start_editor("four-bar")
    state = client.edit("dimension", name="A-B", value=21)
    assert (state["file"], state["exists"], state["unsaved"]) == ("four-bar.toml", False, True)
    assert list(folder.iterdir()) == []
    client.call("save")
    assert tomllib.loads((folder / "four-bar.toml").read_text())["lengths"]["A-B"] == 21


def test_an_example_never_takes_the_name_of_a_file(start_editor, folder):
    for name in ("four-bar.toml", "four-bar-2.toml"):
        (folder / name).write_text("mine")
    state = start_editor("four-bar").call("save")
    assert "will be saved as four-bar-3.toml" in state["notices"][0]
    assert [path.read_text() for path in sorted(folder.iterdir())] == ["mine", FOUR_BAR, "mine"]


@pytest.mark.parametrize(("given", "name"), [(None, "mechanism.toml"), ("new.toml", "new.toml")])
def test_it_starts_from_nothing_and_writes_nothing(start_editor, tmp_path, folder, given, name):
    client = start_editor(given)
    state = client.call("state")
    client.stop()
    assert (state["file"], state["view"]["points"], state["unsaved"]) == (name, [], False)
    assert list(tmp_path.rglob("*")) == [folder]


def test_a_file_with_a_mistake_opens_to_be_mended(start_editor, leg_file):
    leg_file.write_text(broken := FOUR_BAR.replace("A-B = 25", "A-B = = 25"))
    client = start_editor(leg_file)
    line = client.call("state")["view"]["problem"]["text"]
    assert f"line {broken.splitlines().index('A-B = = 25') + 1}" in line
    assert client.edit("text", text=FOUR_BAR)["view"]["solved"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("jansn", None, "Did you mean 'jansen'?"),
        ("bipod", None, "spatial"),
        (".", None, "is a folder"),
        ("nowhere/leg.toml", None, "its folder does not exist"),
        ("foot.csv", b"0,0\n1,1\n", "a drawing or a table"),
        ("pyproject.toml", b'[project]\nname = "x"\n', "not a mechanism file"),
        ("notes.txt", b"Buy bolts.\n", "not a mechanism file"),
        ("leg.pyslvs", b"mechanism: M[J[R, P[0, 0], L[ground]]]\n", "backstride import"),
        ("huge.toml", b"#" * 1_000_001, "larger than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_planar_mechanism_is_refused_with_its_cause(start_editor, folder, name, content, cause):
    if content:
        (folder / name).write_bytes(content)
    with pytest.raises(backstride.BackstrideError, match=re.escape(cause)):
        start_editor(name)


@pytest.mark.parametrize("port", [-1, 65536, "80"])
def test_a_port_that_is_none_is_refused(start_editor, port):
    with pytest.raises(backstride.BackstrideError, match="A port is a whole number"):
        start_editor(port=port)


def test_a_stopped_editor_frees_its_port(start_editor):
    (first := start_editor()).call("poll")
    first.stop()
    assert "stopped" in repr(first.editor)
    assert start_editor(port=first.port).call("state")["file"] == "mechanism.toml"


def test_a_pose_is_the_public_solvers(four_bar):
    points = four_bar.call("pose", inputs=[40])["points"]
    solved = backstride.solve(backstride.example("four-bar"), at=[40])
    assert max(math.dist(place, solved.position(name)[0]) for name, place in points.items()) < 1e-9


def test_every_planar_example_is_offered_and_solves(shared_editor):
    names = [example["name"] for example in shared_editor.call("examples")["examples"]]
    assert set(backstride.examples()) - set(names) == {"bipod"}
    for name in names:
        view = shared_editor.call("open", revision=shared_editor.revision, example=name)["view"]
        assert view["solved"] and view["name"] == backstride.example(name).name


def test_only_an_example_can_be_opened(four_bar):
    four_bar.call("save")
    assert "no example" in four_bar.refusal("open", revision=four_bar.revision, example=str(four_bar.editor.file))


def test_undo_and_redo_walk_through_the_edits(start_editor, leg_file):
    client = start_editor(leg_file)
    for value in (21, 22):
        client.edit("dimension", name="A-B", value=value)
    states = [client.call(call) for call in ("undo", "undo", "undo", "redo")]
    assert [(crank(state), state["unsaved"], state["can_undo"]) for state in states] == [
        (21, True, True),
        (25, False, False),
        (25, False, False),
        (21, True, True),
    ]
    assert states[1]["text"] == FOUR_BAR and states[3]["can_redo"]
    assert not client.edit("dimension", name="A-B", value=23)["can_redo"]


def test_opening_another_mechanism_can_be_undone(four_bar):
    edited = four_bar.edit("dimension", name="A-B", value=21)
    assert four_bar.call("open", revision=edited["revision"])["view"]["points"] == []
    assert four_bar.call("undo")["text"] == edited["text"]


def test_the_ghost_is_the_path_as_last_saved(start_editor, leg_file):
    client = start_editor(leg_file)
    saved = client.call("state")["view"]["paths"]
    edited = client.edit("dimension", name="A-B", value=21)
    assert edited["ghost"] == saved != edited["view"]["paths"]
    assert client.call("save")["ghost"] == edited["view"]["paths"]


@pytest.mark.parametrize("call", ["edit", "preview", "open"])
def test_a_change_to_an_older_revision_is_refused(four_bar, call):
    old = four_bar.revision
    edited = four_bar.edit("dimension", name="A-B", value=21)
    assert "changed meanwhile" in four_bar.refusal(call, 409, revision=old, op="title", name="Late")
    assert four_bar.call("state")["text"] == edited["text"]


def test_a_preview_and_a_refused_edit_change_nothing(four_bar):
    revision = four_bar.revision
    view = four_bar.call("preview", revision=revision, point="P", to=[20, 60])
    assert view["pose"]["points"]["P"] == pytest.approx([20, 60], abs=0.01)
    assert "A-Z" in four_bar.refusal("edit", revision=revision, op="dimension", name="A-Z", value=1)
    state = four_bar.call("state")
    assert (state["revision"], state["text"]) == (revision, FOUR_BAR)


def test_a_fault_is_logged_without_the_key_and_the_editor_goes_on(four_bar, monkeypatch, caplog):
    monkeypatch.setattr("backstride.editor.views.frames", lambda bench: 1 / 0)
    assert "fault in Backstride" in four_bar.refusal("frames", 500)
    assert "ZeroDivisionError" in caplog.text and four_bar.key not in caplog.text
    assert four_bar.call("state")["text"] == FOUR_BAR
