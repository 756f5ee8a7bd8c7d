"""`backstride edit` as a process of its own."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.backstride.editor.clients import FOUR_BAR, PATIENCE, Client, eventually
from tests.builders import ROOT

COMMAND = ("-m", "backstride", "edit")
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="It finds child processes in /proc.")


@pytest.fixture
def launch(folder, tmp_path):
    """Starts Python with its output buffered, as in a pipe, and its temporary files in `scratch`."""
    (scratch := tmp_path / "scratch").mkdir()
    with contextlib.ExitStack() as stack:

        def start(*words, **variables):
            environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "", "TMPDIR": str(scratch)}
            process = subprocess.Popen(
                [sys.executable, *words],
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                env=environment | variables,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def ended_by(process, number):
    process.send_signal(number)
    out, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, out, errors


def descendants(pid):
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            children += listing.read_text().split()
    return [*children, *(further for child in children for further in descendants(child))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def processes_of_a_search(process, client):
    client.call("search", vertices=[[0, 0], [60, 0], [50, 20], [5, 15]], closed=True, links=4, seconds=3600)
    eventually(lambda: client.call("search/status")["done"])
    return descendants(process.pid)


def test_it_prints_its_address_alone_and_ends_cleanly_on_ctrl_c(launch, folder, tmp_path):
    process = launch(*COMMAND, "jansen", "--no-browser")
    client = Client(process.stdout.readline().strip())
    assert client.request("GET", f"/?key={client.key}").status == 200
    assert client.call("state")["view"]["solved"]
    status, out, errors = ended_by(process, signal.SIGINT)
    assert (status, out) == (0, "")
    assert errors == f"Editing {folder / 'jansen.toml'} at that address. Ctrl-C stops the editor.\n"
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_json_is_all_that_is_printed_though_the_browser_prints_too(launch, folder, tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho Opening\necho Warning >&2\necho "$1" > "{opened}"\n')
    browser.chmod(0o755)
    process = launch(*COMMAND, "--json", BROWSER=str(browser))
    printed = json.loads(process.stdout.readline())
    assert printed["file"] == str(folder / "mechanism.toml")
    client = Client(printed["address"])
    ticket = eventually(lambda: opened.exists() and opened.read_text().strip())
    assert client.key not in ticket
    answer = client.request("GET", ticket.removeprefix(f"http://127.0.0.1:{client.port}"))
    assert answer.headers["Location"] == client.address
    assert ended_by(process, signal.SIGTERM) == (0, "", "")


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, out, errors = run("edit", "--no-browser", "--port", port)
    assert (status, out) == (1, "") and f"Port {port} is in use" in errors


def test_the_function_prints_the_address_and_returns_when_interrupted(launch):
    process = launch("-c", "import backstride; print(backstride.edit('four-bar', browser=False))")
    assert Client(process.stdout.readline().strip()).call("state")["text"] == FOUR_BAR
    assert ended_by(process, signal.SIGINT) == (0, "<Editor of four-bar.toml, stopped>\n", "")


@needs_proc
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_an_end_during_a_search_leaves_the_work_and_nothing_else(launch, start_editor, leg_file, tmp_path, number):
    process = launch(*COMMAND, "leg.toml", "--no-browser")
    client = Client(process.stdout.readline().strip())
    text = client.edit("dimension", name="A-B", value=21)["text"]
    assert (children := processes_of_a_search(process, client))
    status, _, errors = ended_by(process, number)
    if number == signal.SIGTERM:
        assert status == 0 and "note: The unsaved work is kept" in errors and "Traceback" not in errors
    eventually(lambda: not any(map(is_running, children)))
    assert list((tmp_path / "scratch").iterdir()) == []
    assert leg_file.read_text() == FOUR_BAR and start_editor(leg_file).call("state")["text"] == text


@needs_proc
def test_a_search_whose_process_is_lost_says_so_and_the_editor_goes_on(launch):
    process = launch(*COMMAND, "four-bar", "--no-browser")
    client = Client(process.stdout.readline().strip())
    children = processes_of_a_search(process, client)
    os.kill(int(children[0]), signal.SIGKILL)
    assert "ended before it was done" in eventually(lambda: client.call("search/status")["error"])
    eventually(lambda: not any(map(is_running, children)))
    assert len(client.call("alternatives")["assemblies"]) == 2
