"""Runs the docs: each page's commands and programs, in order, from the installed package in an empty folder."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import backstride
from backstride.commands.parser import build_parser
from tests.manual import PAGES, ROOT, steps_of, without_step_outputs

COMMAND = str(Path(sys.executable).with_name("backstride"))
# These start a process for each command, as a user does. The commands of any other page share one, to import once.
STARTED_AFRESH = ("README.md", "commands.md")


def run(words, folder, given=None):
    done = subprocess.run(words, cwd=folder, input=given, capture_output=True, text=True)
    assert done.returncode == 0, f"{words}\n{done.stderr}"


def steps_to_take(page, lacks_step):
    for kind, words in steps_of(page):
        if kind == "command" and lacks_step:
            words = without_step_outputs(words)
        if kind == "python":
            yield "process", [sys.executable, "-c", *words]
        elif kind == "command" and page.name in STARTED_AFRESH:
            yield "process", [COMMAND, *words]
        else:
            yield kind, words


def take(steps, folder):
    run([sys.executable, "-P", str(ROOT / "tests/take_steps.py")], folder, json.dumps(list(steps)))


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps_of(page))], ids=lambda page: page.name)
def test_what_a_page_shows_runs(page, tmp_path, lacks_step):
    take(steps_to_take(page, lacks_step), tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_command_has_a_line_of_its_own_as_windows_powershell_needs(page):
    blocks = re.findall(r"^```(?:sh|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    assert [line for line in "".join(blocks).splitlines() if re.search(r"&&|\|\||\\$", line)] == []


@pytest.mark.parametrize(
    "step", [("command", ["solve", "nothing.toml"]), ("command", ["nothing"]), ("process", [COMMAND, "nothing"])]
)
def test_a_step_that_fails_fails_its_page(step, tmp_path):
    with pytest.raises(AssertionError, match="Failed: .*nothing"):
        take([step, ("command", ["examples"])], tmp_path)


def test_one_command_rebuilds_the_gallery(tmp_path):
    run([sys.executable, str(ROOT / "docs/gallery.py"), "."], tmp_path)
    assert (tmp_path / "gallery.md").read_text() == (ROOT / "docs/gallery.md").read_text()
    assert {path.name for path in (tmp_path / "gallery").iterdir()} == {
        path.name for path in (ROOT / "docs/gallery").iterdir()
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")([\w./-]+)[)#"]', page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors_of(page):
    """The names that GitHub gives to a page's headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", prose, re.M)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections_lead_to_headings(page):
    links = re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [(name, anchor) for name, anchor in links if anchor not in anchors_of(page.parent / (name or page))] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\|.*\]\(docs/([\w-]+\.md)\)", PAGES[0].read_text(encoding="utf-8"), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def command_options(parser=None, words=()):
    """Each command's words, with its options and arguments."""
    actions = (parser or build_parser())._actions
    yield " ".join(words), [name for action in actions for name in action.option_strings or [action.metavar]]
    for action in actions:
        for word, child in action.choices.items() if isinstance(action.choices, dict) else ():
            yield from command_options(child, (*words, word))


def test_every_public_name_and_option_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    options = {option for _, options in command_options() for option in options if option.startswith("--")}
    names = [*backstride.__all__, *backstride.testing.__all__, *options]
    assert [name for name in names if not re.search(rf"`(backstride\.)?{name}\b", text)] == []
