import contextlib

import pytest

import backstride
from loops.errors import without_notes
from tests.backstride.editor.clients import FOUR_BAR, Client


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder. Unsaved work is kept beside it, in `state`, for processes that the test starts too."""
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return work


@pytest.fixture
def start_editor(folder):
    """Starts real editors in `folder`, as `backstride.edit` does, and gives a `Client` of each. All are stopped."""
    with contextlib.ExitStack() as stack:

        def start(file=None, **options):
            with without_notes():
                editor = backstride.edit(file, browser=False, wait=False, **options)
            client = Client(editor.address, editor)
            stack.callback(client.stop)
            return client

        yield start


@pytest.fixture(scope="module")
def shared_editor(tmp_path_factory):
    """One for a whole file of tests, which spares each the start of a process for slow work. It has no file yet."""
    base = tmp_path_factory.mktemp("shared")
    with pytest.MonkeyPatch.context() as patch, without_notes():
        patch.setenv("XDG_STATE_HOME", str(base / "state"))
        editor = backstride.edit(base / "leg.toml", browser=False, wait=False)
    client = Client(editor.address, editor)
    yield client
    client.stop()


@pytest.fixture
def four_bar(shared_editor):
    """The shared editor, with the four-bar example just opened."""
    shared_editor.call("open", revision=shared_editor.revision, example="four-bar")
    return shared_editor


@pytest.fixture
def leg_file(folder):
    """The four-bar example, as a user's own file."""
    (path := folder / "leg.toml").write_bytes(FOUR_BAR.encode())
    return path
