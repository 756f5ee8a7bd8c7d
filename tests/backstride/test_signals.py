"""A program that is stopped leaves no worker, no draft file and no traceback."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from inverse.program.threads import usable_cores
from loops.signals import uninterrupted
from tests.builders import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It has no such signals.")
needs_workers = pytest.mark.skipif(usable_cores() < 2, reason="A search on one core starts no workers.")

# Seconds. Only a failure waits so long.
PATIENCE = 60
ENDLESS_SEARCH = "-m backstride synthesize leg --goal stride>=800 --goal bob<=0.0001 --seconds 3600 -o leg.toml"
# It stops itself when the second file of a kit is half written.
KIT = """
import os, signal, sys
from backstride.commands import main
from export.writers import dxf

def write_half(drawing, draft, r12):
    draft.write_text("half")
    signal.raise_signal(int(sys.argv[1]))

dxf.write_dxf = write_half
sys.exit(main("parts four-bar --thickness 3 -o list.csv -o kit.dxf".split()))
"""
# Ctrl-C comes while the optimiser is imported, at a place that discards exceptions.
INTERRUPTED_IMPORT = """
import contextlib, signal, sys
from backstride.commands import main

def interrupt(event, arguments):
    if event == "import" and arguments[0].startswith("scipy.optimize."):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

sys.addaudithook(interrupt)
sys.exit(main("synthesize leg --goal stride>=800 --goal bob<=0.0001 --designs 1 --cores 1".split()))
"""
# SIGTERM comes once the attempts are queued. The thread that sends them is slow to end, as on a busy machine.
SLOW_FEEDER = """
import signal, sys, threading, time
from backstride.commands import main
from backstride.synthesis.invention.workers import Workers

def linger(frame, event, argument):
    if event == "return" and frame.f_code.co_name == "_feed":
        time.sleep(1)

threading.setprofile(linger)
Workers.oldest = lambda self: signal.raise_signal(signal.SIGTERM)
main(sys.argv[1:])
"""


@contextlib.contextmanager
def python(words, folder, on_hangup=signal.SIG_DFL):
    """Python in a group of its own, as a shell starts it."""

    def set_signals():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.signal(signal.SIGHUP, on_hangup)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    variables = os.environ | {"PYTHONPATH": str(ROOT), "PATH": ""}
    with subprocess.Popen(
        [sys.executable, *words], cwd=folder, env=variables, process_group=0, preexec_fn=set_signals, **pipes
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "--process-name" in child.cmdline()]


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@needs_workers
@pytest.mark.parametrize(
    ("send", "name"), [(os.killpg, "SIGINT"), (os.kill, "SIGTERM"), (os.killpg, "SIGTERM"), (os.kill, "SIGKILL")]
)
def test_a_search_stopped_as_its_workers_start_leaves_nothing(send, name, tmp_path):
    number = getattr(signal, name)
    with python([*ENDLESS_SEARCH.split(), "--cores", "2"], tmp_path) as process:
        wait_until(lambda: len(workers_of(process)) == 2)
        children = psutil.Process(process.pid).children()
        send(process.pid, number)
        errors = process.communicate(timeout=PATIENCE)[1]
    wait_until(lambda: all(map(has_ended, children)))
    assert process.returncode in (-number, 128 + number) and not os.listdir(tmp_path)
    # SIGKILL leaves the semaphores to the resource tracker, which says so.
    if name != "SIGKILL":
        expected = ("[", "note: The search ran on NumPy alone", "backstride: Interrupted.")
        assert [line for line in errors.splitlines() if not line.startswith(expected)] == []


@needs_workers
@pytest.mark.parametrize("wanted", ["leg --goal stride>=80", "path oval.csv"], ids=["pipe-with-room", "full-pipe"])
def test_a_stopped_search_waits_for_the_thread_that_holds_its_semaphores(wanted, tmp_path):
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    np.savetxt(tmp_path / "oval.csv", np.column_stack([50 * np.cos(angles), 20 * np.sin(angles)]), delimiter=",")
    with python(["-c", SLOW_FEEDER, "synthesize", *wanted.split(), "--cores", "2"], tmp_path) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == -signal.SIGTERM and "leaked" not in errors


def test_a_search_stops_at_an_interrupt_that_an_import_would_discard(tmp_path):
    with python(["-c", INTERRUPTED_IMPORT], tmp_path) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 130 and "backstride: Interrupted." in errors


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", -15), ("SIGHUP", -1)])
def test_a_kit_stopped_while_it_is_written_leaves_whole_files_alone(name, status, tmp_path):
    (tmp_path / "kit.dxf").write_text("old")
    with python(["-c", KIT, str(int(getattr(signal, name)))], tmp_path) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == status and "Traceback" not in errors
    assert sorted(os.listdir(tmp_path)) == ["kit.dxf", "list.csv"] and (tmp_path / "kit.dxf").read_text() == "old"


def test_a_signal_that_the_user_has_ignored_stays_ignored(tmp_path):
    with python(["-c", KIT, str(int(signal.SIGHUP))], tmp_path, on_hangup=signal.SIG_IGN) as process:
        process.communicate(timeout=PATIENCE)
    assert process.returncode == 0 and (tmp_path / "kit.dxf").read_text() == "half"


def test_a_signal_waits_for_the_end_of_an_uninterrupted_block_and_then_reaches_its_handler():
    events = []
    before = signal.signal(signal.SIGTERM, lambda *_: events.append("signal"))
    try:
        with uninterrupted():
            signal.raise_signal(signal.SIGTERM)
            events.append("block")
    finally:
        signal.signal(signal.SIGTERM, before)
    assert events == ["block", "signal"]
