import pytest
from playwright.sync_api import expect

import backstride
from backstride.catalogue import example_file
from tests.backstride.editor.clients import PATIENCE

ORIGINAL = example_file("four-bar").read_text(encoding="utf-8")
IN_TIME = {"timeout": 1000 * PATIENCE}


@pytest.fixture
def file(folder):
    (folder / "own.toml").write_text(ORIGINAL, encoding="utf-8")
    return folder / "own.toml"


def test_a_change_in_a_text_editor_shows_and_is_not_overwritten_unasked(sit_down, file):
    person = sit_down(file)
    file.write_text(ORIGINAL.replace("A-B = 25", "A-B = 24"), encoding="utf-8")
    expect(person.field("length A-B")).to_have_value("24", **IN_TIME)
    person.check_path(backstride.load(file), "P")
    person.type("length B-P", 52)
    file.write_text(theirs := ORIGINAL.replace("A-B = 25", "A-B = 23"), encoding="utf-8")
    person.press("Keep mine")
    person.press("Save")
    assert "Not saved" in person.text("banners")
    person.press("Cancel")
    assert file.read_text(encoding="utf-8") == theirs
    person.press("Save")
    person.press("Load the file")
    assert (person.field("length A-B").input_value(), person.text("file-status")) == ("23", "saved")
    person.press("Undo")
    file.write_text(ORIGINAL, encoding="utf-8")
    person.press("Save")
    person.press("Overwrite")
    assert [backstride.load(file).lengths[name] for name in ("A-B", "B-P")] == [24, 52]


def test_unsaved_work_survives_a_reload_and_a_stopped_server(sit_down, file):
    person = sit_down(file)
    person.type("length B-P", 52)
    person.page.get_by_role("tab", name="File text").click()
    person.field("Text of the file").press("Control+Home")
    person.page.keyboard.type("# Mine\n")
    person.page.reload()
    person.wait()
    assert person.field("Text of the file").input_value().startswith("# Mine\n")
    person.press("Apply")
    person.client.stop()
    assert "B-P = 52" in person.download("Download the text").path().read_text(encoding="utf-8")
    again = sit_down(file)
    assert "restored" in again.text("banners")
    assert file.read_text(encoding="utf-8") == ORIGINAL
    assert again.saved().lengths["B-P"] == 52
    assert file.read_text(encoding="utf-8").startswith("# Mine\n")


def test_a_slip_in_the_text_is_shown_at_its_line(sit_down, file):
    file.write_text(ORIGINAL.replace('["D", "C"]', '["D", "C"]\nrod = 5'), encoding="utf-8")
    person = sit_down(file)
    person.page.locator("#show-line").click()
    person.keys("Delete", "Control+Enter")
    person.check_path(backstride.example("four-bar"), "P")


def test_an_example_takes_the_place_of_the_work_until_it_is_undone(sit_down, file):
    person = sit_down(file)
    person.press("New or example…")
    person.page.get_by_text("klann", exact=True).click()
    person.wait()
    klann = backstride.example("klann")
    person.check_path(klann, klann.trace[0])
    person.press("Undo")
    person.check_path(backstride.example("four-bar"), "P")
    assert file.read_text(encoding="utf-8") == ORIGINAL
