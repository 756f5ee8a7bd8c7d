"""Installs Backstride from a wheel and from a git URL, outside the checkout, and follows the manual from each.

    python -m tests.prove_install [wheel] [git]

The wheel is built from the files as they stand, and the git URL gives the last commit. Each command has a process of
its own, and each page an empty folder. It needs a POSIX system, and a Python that can install the extra `step`.
It exits with status 1 if any step fails.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
import urllib.request
from collections import Counter
from pathlib import Path
from urllib.parse import urljoin

from tests.manual import PAGES, ROOT, steps_of

# These name the `plot` extra alone, so they are followed before any other is installed.
FIRST_PAGES = [ROOT / "README.md", ROOT / "docs/guide.md"]
OTHER_EXTRAS = "fast,fuzz,solid,step"
EDITOR_FILES = ROOT / "backstride/editor/page"
# Seconds
LONGEST_STEP, LONGEST_ANSWER = 1800, 60


class Failure(Exception):
    pass


class Installation:
    """A fresh environment in `folder`, which sees nothing of the checkout or of the user's unsaved work."""

    def __init__(self, folder):
        self.folder, self.counts = folder, Counter()
        self.python, self.command = folder / "venv/bin/python", folder / "venv/bin/backstride"
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self.variables["XDG_STATE_HOME"] = str(folder / "state")
        self.run([sys.executable, "-m", "venv", "venv"], folder)

    def run(self, words, folder):
        done = subprocess.run(
            words, cwd=folder, env=self.variables, capture_output=True, text=True, timeout=LONGEST_STEP
        )
        if done.returncode:
            raise Failure(f"Status {done.returncode}\n{done.stderr}")

    def pip(self, *words):
        self.run([self.python, "-m", "pip", *words], self.folder)

    def follow(self, page):
        folder = self.folder / "pages" / page.stem
        folder.mkdir(parents=True)
        for kind, words in gallery_steps(page) if page.stem == "gallery" else steps_of(page, ("sh", "console")):
            try:
                self.take(kind, words, folder)
            except (Failure, OSError, subprocess.TimeoutExpired) as error:
                self.counts["failures"] += 1
                print(f"Failed in {page.name}: {shlex.join(words)}\n{error}", flush=True)

    def take(self, kind, words, folder):
        if kind == "file":
            (folder / words[0]).write_text(words[1], encoding="utf-8")
        elif kind == "python":
            self.counts["programs"] += 1
            self.run([self.python, "-c", *words], folder)
        elif words[0] == "edit":
            self.counts.update(["commands", "editors"])
            self.edit(words, folder)
        else:
            self.counts["commands"] += 1
            self.run([self.command, *words], folder)

    def edit(self, words, folder):
        words = [self.command, *words, "--no-browser"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(words, cwd=folder, env=self.variables, **pipes) as editor:
            deadline = threading.Timer(LONGEST_STEP, editor.kill)
            deadline.start()
            try:
                if address := editor.stdout.readline().strip():
                    check_page(address)
            finally:
                editor.terminate()
                errors = editor.communicate()[1]
                deadline.cancel()
        if editor.returncode or not address:
            raise Failure(f"Status {editor.returncode}\n{errors}")


def gallery_steps(page):
    """Its commands stand in the text, and some read the mechanism files of other pages."""
    yield from (step for other in PAGES for step in steps_of(other) if step[0] == "file")
    for line in re.findall(r"^`backstride (.*)`$", page.read_text(encoding="utf-8"), re.M):
        yield "command", shlex.split(line)


def fetch(address):
    without_proxies = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with without_proxies.open(address, timeout=LONGEST_ANSWER) as answer:
        return answer.read()


def check_page(address):
    """Fetches the page, each file that it names or that the checkout has beside it, and the mechanism's state."""
    page = fetch(address).decode()
    base, *named = re.findall(r'<(?:base|link|script) [^>]*(?:href|src)="([^"]+)"', page)
    base = urljoin(address, base)
    for name in {*named, *(file.name for file in EDITOR_FILES.iterdir())} - {"index.html"}:
        if fetch(urljoin(base, name)) != (EDITOR_FILES / name).read_bytes():
            raise Failure(f"The editor's {name} is not that of the checkout.")
    fetch(urllib.request.Request(urljoin(base, "api/state"), b"{}", {"Content-Type": "application/json"}))


def wheel(installation):
    installation.pip("wheel", "--no-deps", ROOT)
    (built,) = installation.folder.glob("*.whl")
    return lambda extras: f"{built}[{extras}]"


def git(_):
    # pip 23, which comes with Python 3.11, refuses a URL that names no host.
    url = ROOT.as_uri().replace("file://", "file://localhost", 1)
    return lambda extras: f"backstride[{extras}] @ git+{url}"


SOURCES = {"wheel": wheel, "git": git}


def prove(source):
    """The counts of what was run, and of the failures."""
    with tempfile.TemporaryDirectory(prefix="backstride-") as folder:
        installation = Installation(Path(folder))
        requirement = SOURCES[source](installation)
        installation.pip("install", requirement("plot"))
        for page in FIRST_PAGES:
            installation.follow(page)
        installation.pip("install", requirement(OTHER_EXTRAS), "mujoco")
        for page in PAGES:
            if page not in FIRST_PAGES:
                installation.follow(page)
        return installation.counts


def main(sources):
    if not set(sources) <= set(SOURCES):
        sys.exit(__doc__)
    failures = 0
    for source in sources or SOURCES:
        counts = prove(source)
        failures += counts["failures"]
        print(
            f"From {source}: {counts['commands']} commands, of which {counts['editors']} start the editor, and "
            f"{counts['programs']} Python programs. {counts['failures']} failed.",
            flush=True,
        )
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
