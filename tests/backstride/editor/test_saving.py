"""Saving, and changes that are made to the file elsewhere."""

import os
import stat
import tomllib

import pytest

import backstride
from tests.backstride.editor.clients import FOUR_BAR, eventually

ACCENTED = FOUR_BAR.replace("A-B = 25", "A-B = 25   # manivelle à régler")
THEIRS = FOUR_BAR.replace("B-P = 50", "B-P = 45")


def renamed(text, name="Mine"):
    return text.replace('"Four-bar"', f'"{name}"')


def rename_and_save(client, name="Mine"):
    client.edit("title", name=name)
    return client.call("save")


def test_an_edit_keeps_every_comment_and_the_order(start_editor, leg_file):
    leg_file.write_text(ACCENTED, encoding="utf-8")
    client = start_editor(leg_file)
    client.edit("dimension", name="A-B", value=21)
    state, saved = client.call("save"), leg_file.read_text(encoding="utf-8")

    def without_values(text):
        return [(line.partition("=")[0], line.partition("#")[2]) for line in text.replace("locked: ", "").splitlines()]

    assert without_values(saved) == without_values(ACCENTED)
    assert backstride.load(leg_file).lengths["A-B"] == 21 and not state["unsaved"]
    assert os.listdir() == ["leg.toml"]


def mixed(text):
    return "".join(line + ("\n", "\r\n", "\r\n")[row % 3] for row, line in enumerate(text.splitlines())).encode()


FORMS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": mixed,
    "no last line end": lambda text: text.rstrip().encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "cp1252": lambda text: text.encode("cp1252"),
    "UTF-16 of Notepad": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "UTF-16, big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
}


@pytest.mark.parametrize("encode", FORMS.values(), ids=FORMS)
def test_only_the_edited_bytes_change(start_editor, leg_file, encode):
    leg_file.write_bytes(encode(ACCENTED))
    rename_and_save(start_editor(leg_file), "Pédale")
    assert leg_file.read_bytes() == encode(renamed(ACCENTED, "Pédale"))


def test_a_new_line_leaves_the_others_their_own_ends(start_editor, leg_file):
    leg_file.write_bytes(mixed(FOUR_BAR))
    client = start_editor(leg_file)
    client.edit("text", text="# New\n" + FOUR_BAR)
    client.call("save")
    assert leg_file.read_bytes() == b"# New\r\n" + mixed(FOUR_BAR)


def test_a_stated_encoding_is_kept(start_editor, leg_file):
    leg_file.write_bytes(renamed(FOUR_BAR, "Нога").encode("koi8-r"))
    client = start_editor(leg_file, encoding="koi8-r")
    assert client.call("state")["view"]["name"] == "Нога"
    rename_and_save(client, "Лапа")
    assert leg_file.read_bytes() == renamed(FOUR_BAR, "Лапа").encode("koi8-r")


def test_a_letter_that_the_code_page_lacks_turns_the_file_to_utf8_with_a_notice(start_editor, leg_file):
    leg_file.write_bytes(ACCENTED.replace("\n", "\r\n").encode("cp1252"))
    state = rename_and_save(start_editor(leg_file, encoding="cp1252"), "腿")
    assert leg_file.read_bytes() == renamed(ACCENTED, "腿").replace("\n", "\r\n").encode()
    assert "now in UTF-8" in state["notices"][0]


def test_saving_with_no_change_does_not_write(start_editor, leg_file):
    os.utime(leg_file, (1, 1))
    start_editor(leg_file).call("save")
    assert leg_file.stat().st_mtime == 1


def test_a_link_stays_a_link_and_its_file_keeps_its_mode(start_editor, leg_file, folder):
    leg_file.chmod(0o640)
    (link := folder / "link.toml").symlink_to(leg_file)
    rename_and_save(start_editor("link.toml"))
    assert link.is_symlink() and leg_file.read_text() == renamed(FOUR_BAR)
    assert stat.S_IMODE(leg_file.stat().st_mode) == 0o640


def test_a_new_working_folder_does_not_move_the_file(start_editor, leg_file, monkeypatch, tmp_path):
    client = start_editor("leg.toml")
    monkeypatch.chdir(tmp_path)
    rename_and_save(client)
    assert list(tmp_path.rglob("*.toml")) == [leg_file] and leg_file.read_text() == renamed(FOUR_BAR)


@pytest.mark.parametrize("protected", [".", "leg.toml"])
def test_what_is_read_only_is_left_alone_and_the_work_stays(start_editor, leg_file, protected):
    client = start_editor(leg_file)
    client.edit("title", name="Mine")
    os.chmod(protected, 0o555)
    assert "read-only" in client.refusal("save")
    assert leg_file.read_text() == FOUR_BAR and client.call("state")["unsaved"]
    os.chmod(protected, 0o755)
    client.call("save")
    assert leg_file.read_text() == renamed(FOUR_BAR)


def test_a_save_that_fails_half_way_leaves_the_file_whole(start_editor, leg_file, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    client = start_editor(leg_file)
    client.edit("title", name="Mine")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in client.refusal("save")
    assert leg_file.read_text() == FOUR_BAR and os.listdir() == ["leg.toml"]


def test_a_change_made_during_a_save_is_not_overwritten(start_editor, leg_file, monkeypatch):
    client = start_editor(leg_file)
    client.edit("title", name="Mine")
    monkeypatch.setattr(os, "fsync", lambda descriptor: leg_file.write_text(THEIRS))
    assert "while it was being saved" in client.refusal("save", 409)
    assert leg_file.read_text() == THEIRS and os.listdir() == ["leg.toml"]


def change_elsewhere(client, path, text=THEIRS):
    """Of the same size and time, as a quick change on a coarse file system is."""
    revision, before = client.revision, path.stat()
    path.write_bytes(text.encode())
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    return client.state_after(revision)


def test_a_change_made_elsewhere_is_shown_and_can_be_undone(start_editor, leg_file):
    client = start_editor(leg_file)
    state = change_elsewhere(client, leg_file)
    assert (state["text"], state["unsaved"], state["conflict"]) == (THEIRS, False, False)
    assert "changed on disk" in state["notices"][0]
    undone = client.call("undo")
    assert (undone["text"], undone["unsaved"], leg_file.read_text()) == (FOUR_BAR, True, THEIRS)


@pytest.fixture
def in_conflict(start_editor, leg_file):
    client = start_editor(leg_file)
    client.edit("title", name="Mine")
    state = change_elsewhere(client, leg_file)
    assert state["conflict"] and state["text"] == renamed(FOUR_BAR)
    return client


def test_a_conflict_is_overwritten_only_when_that_is_asked_for(in_conflict, leg_file):
    assert not in_conflict.call("resolve", keep="mine")["conflict"]
    answer = in_conflict.post("save")
    assert (answer.status, answer.json["conflict"], leg_file.read_text()) == (409, True, THEIRS)
    assert not in_conflict.call("save", overwrite=True)["unsaved"]
    assert leg_file.read_text() == renamed(FOUR_BAR)


def test_loading_the_file_in_a_conflict_keeps_the_work_a_step_back(in_conflict):
    state = in_conflict.call("resolve", keep="disk")
    assert (state["text"], state["unsaved"], state["conflict"]) == (THEIRS, False, False)
    assert in_conflict.call("undo")["text"] == renamed(FOUR_BAR)


def test_a_conflict_ends_when_the_change_is_taken_back(in_conflict, leg_file):
    assert not change_elsewhere(in_conflict, leg_file, FOUR_BAR)["conflict"]
    in_conflict.call("save")
    assert leg_file.read_text() == renamed(FOUR_BAR)


def test_a_change_that_no_page_has_seen_yet_is_not_overwritten(start_editor, leg_file):
    client = start_editor(leg_file)
    client.edit("title", name="Mine")
    leg_file.write_text(THEIRS)
    assert "changed elsewhere" in client.refusal("save", 409)
    assert leg_file.read_text() == THEIRS


def test_new_line_ends_alone_are_no_conflict_and_are_kept(start_editor, leg_file):
    client = start_editor(leg_file)
    client.edit("title", name="Mine")
    assert not change_elsewhere(client, leg_file, FOUR_BAR.replace("\n", "\r\n"))["conflict"]
    client.call("save")
    assert leg_file.read_bytes() == renamed(FOUR_BAR).replace("\n", "\r\n").encode()


def test_a_file_that_appears_under_a_new_name_is_not_overwritten(start_editor, folder):
    client = start_editor("four-bar")
    client.edit("title", name="Mine")
    (folder / "four-bar.toml").write_text(THEIRS)
    client.refusal("save", 409)
    assert (folder / "four-bar.toml").read_text() == THEIRS


def test_a_deleted_file_stays_on_the_screen_and_is_written_again_when_asked(start_editor, leg_file):
    client = start_editor(leg_file)
    leg_file.unlink()
    state = eventually(lambda: not (now := client.call("state"))["exists"] and now)
    assert (state["text"], state["unsaved"]) == (FOUR_BAR, True) and "deleted" in state["notices"][0]
    assert "deleted" in client.refusal("save", 409) and not leg_file.exists()
    client.call("save", overwrite=True)
    assert tomllib.loads(leg_file.read_text()) == tomllib.loads(FOUR_BAR)


def test_a_file_that_is_no_longer_text_cannot_replace_the_work(start_editor, leg_file):
    client = start_editor(leg_file)
    leg_file.write_bytes(b"\0\0\0")
    assert "not text" in client.refusal("resolve", keep="disk")
    client.refusal("save", 409)
    assert client.call("state")["text"] == FOUR_BAR and leg_file.read_bytes() == b"\0\0\0"
