"""Unsaved work outlives the editor. One that is killed is in the tests of the command."""

import stat

import pytest

import backstride
from tests.backstride.editor.clients import FOUR_BAR

THEIRS = FOUR_BAR.replace("B-P = 50", "B-P = 45")


def copies(folder):
    return sorted((folder.parent / "state").rglob("*.json"))


def leave_unsaved(client):
    text = client.edit("title", name="Mine 腿")["text"]
    with pytest.warns(backstride.BackstrideWarning, match="unsaved work is kept"):
        client.editor.stop()
    return text


def test_unsaved_work_comes_back_until_it_is_saved(start_editor, leg_file, folder):
    text = leave_unsaved(start_editor(leg_file))
    [copy] = copies(folder)
    assert stat.S_IMODE(copy.stat().st_mode) == 0o600
    assert list(folder.iterdir()) == [leg_file] and leg_file.read_text() == FOUR_BAR
    start_editor(leg_file).stop()
    state = (client := start_editor("leg.toml")).call("state")
    assert (state["text"], state["unsaved"], state["conflict"]) == (text, True, False)
    assert "was restored" in state["notices"][0]
    client.call("save")
    assert leg_file.read_text(encoding="utf-8") == text and copies(folder) == []


@pytest.mark.parametrize("given", [None, "four-bar"])
def test_work_that_never_had_a_file_comes_back(start_editor, given):
    text = leave_unsaved(start_editor(given))
    assert start_editor(given).call("state")["text"] == text


def test_the_same_command_after_a_save_tells_where_the_work_is(start_editor):
    (first := start_editor("four-bar")).call("save")
    text = leave_unsaved(first)
    assert "`backstride edit four-bar.toml`" in start_editor("four-bar").call("state")["notices"][-1]
    assert start_editor("four-bar.toml").call("state")["text"] == text


def test_undo_sets_restored_work_aside(start_editor, leg_file, folder):
    leave_unsaved(start_editor(leg_file))
    state = start_editor(leg_file).call("undo")
    assert (state["text"], state["unsaved"], copies(folder)) == (FOUR_BAR, False, [])


def test_restored_work_does_not_overwrite_a_change_made_meanwhile(start_editor, leg_file):
    text = leave_unsaved(start_editor(leg_file))
    leg_file.write_text(THEIRS)
    state = (client := start_editor(leg_file)).call("state")
    assert state["text"] == text and state["conflict"]
    client.refusal("save", 409)
    assert client.call("resolve", keep="disk")["text"] == leg_file.read_text() == THEIRS


def test_a_file_that_returns_to_what_the_work_began_from_is_what_counts_as_saved(start_editor, leg_file):
    leave_unsaved(start_editor(leg_file))
    leg_file.write_text(THEIRS)
    revision = (client := start_editor(leg_file)).revision
    leg_file.write_text(FOUR_BAR)
    assert not client.state_after(revision)["conflict"]
    undone = client.call("undo")
    assert undone["text"] == THEIRS and undone["unsaved"]


def test_a_file_of_the_same_name_elsewhere_has_work_of_its_own(start_editor, leg_file, tmp_path):
    leave_unsaved(start_editor(leg_file))
    (tmp_path / "leg.toml").write_text(FOUR_BAR)
    assert start_editor(tmp_path / "leg.toml").call("state")["text"] == FOUR_BAR


def test_two_editors_of_one_file_lose_neither_ones_work(start_editor, leg_file):
    clients = start_editor(leg_file), start_editor(leg_file)
    texts = {client.edit("title", name=name)["text"] for client, name in zip(clients, "AB")}
    for client in clients:
        client.stop()
    first = (client := start_editor(leg_file)).call("save")
    client.stop()
    assert "other work" in first["notices"][-1]
    assert {first["text"], start_editor(leg_file).call("state")["text"]} == texts


@pytest.mark.parametrize("damage", [b'{"text": "for', b'{"text": 1, "base": null}'])
def test_a_damaged_copy_is_passed_over(start_editor, leg_file, folder, damage):
    leave_unsaved(start_editor(leg_file))
    copies(folder)[0].write_bytes(damage)
    assert start_editor(leg_file).call("state")["text"] == FOUR_BAR


def test_with_nowhere_to_keep_work_the_page_is_told_once_and_saving_works(start_editor, leg_file, tmp_path):
    (tmp_path / "state").write_text("not a folder")
    client = start_editor(leg_file)
    first, second = (client.edit("title", name=name) for name in "AB")
    assert "save often" in first["notices"][0] and second["notices"] == []
    client.call("save")
    assert leg_file.read_text() == second["text"]
