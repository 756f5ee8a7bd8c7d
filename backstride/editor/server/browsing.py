"""Opens an address in the user's browser, and keeps the browser away from the editor's terminal."""

import contextlib
import os
import subprocess
import sys
import threading

_OPEN = "import sys, webbrowser; webbrowser.open(sys.argv[1])"


def open_in_browser(address: str) -> None:
    """Returns at once, though some browsers do not until they are closed. If there is none, nothing happens."""
    threading.Thread(target=_open, args=[address], daemon=True).start()


def _open(address: str) -> None:
    # With TERM set, a machine that has no display would start a text browser, which cannot run the page.
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    # Browsers print, which would spoil the editor's own output. In a session of its own one outlives Ctrl-C.
    with contextlib.suppress(OSError):
        subprocess.run(
            [sys.executable, "-I", "-c", _OPEN, address],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        )
