import contextlib

import pytest

import backstride
from loops.errors import without_notes
from tests.backstride.editor.clients import Client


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
