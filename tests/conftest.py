import gc
import os
import shutil
import sys
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

from backstride.commands import main
from export.writers.extras import PYTHON_WITHOUT_STEP

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# With the large libraries loaded, Python's default of 700 spends a twentieth of the time looking for cycles.
gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def lacks_step():
    """Whether this is a Python for which the extra `step` installs nothing. On any other, its absence is a failure."""
    return sys.version_info >= PYTHON_WITHOUT_STEP and not find_spec("build123d")


@pytest.fixture(autouse=True)
def skip_step_if_lacking(request, lacks_step):
    if lacks_step and request.path.name.startswith("test_solid") and "step" in request.node.name:
        pytest.skip("The CAD kernel for STEP is not made for this Python.")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and gives its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)
