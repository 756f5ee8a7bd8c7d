"""What the commands print: its encoding, their notes, and their progress."""

import errno
import io
import sys
import tomllib
from xml.etree import ElementTree

import numpy as np
import pytest

import backstride
from backstride.commands import main
from backstride.commands.progress import end_ticker, ticker

NAME = "Größe 腿"


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


def printed(monkeypatch, words, kind=io.TextIOWrapper):
    monkeypatch.setattr(sys, "stdout", kind(io.BytesIO(), encoding="cp1252"))
    assert main(words) == 0
    return sys.stdout.buffer.getvalue()


@pytest.fixture
def named(tmp_path):
    backstride.example("four-bar").replace(name=NAME).save(tmp_path / "named.toml")
    return str(tmp_path / "named.toml")


@pytest.mark.parametrize(("command", "suffix"), [("model", ".xml"), ("code", ".c")])
def test_redirected_output_is_the_file_that_o_writes_whatever_the_code_page(command, suffix, named, run, monkeypatch):
    name = ["--name", "leg"] if command == "code" else []
    assert run(command, named, *name, "-o", f"leg{suffix}")[0] == 0
    data = printed(monkeypatch, [command, named, *name])
    with open(f"leg{suffix}", "rb") as file:
        assert data == file.read()
    if command == "model":
        assert ElementTree.fromstring(data).get("model") == NAME


def test_an_imported_file_is_printed_as_utf_8(monkeypatch):
    data = printed(monkeypatch, ["import", "M[J[R,P[0,0],L[ground,Größe]],J[R,P[0,9],L[Größe]]]"])
    assert "Größe" in tomllib.loads(data.decode())["links"]


def test_a_terminal_keeps_its_own_encoding(named, monkeypatch):
    assert b"Gr\xf6\xdfe \\u817f" in printed(monkeypatch, ["model", named], Terminal)


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 1)])
def test_on_windows_an_invalid_argument_is_a_reader_that_has_left(platform, status, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            monkeypatch.setattr(sys, "platform", platform)
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["examples"]) == status


def test_progress_on_a_terminal_needs_no_escape_codes(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal(io.BytesIO(), newline=""))
    for text in ("long " * 40, "short"):
        ticker()(text)
    end_ticker()
    screen, lines = "", []
    for text in sys.stderr.buffer.getvalue().decode().split("\r")[:-1]:
        assert text.isprintable() and len(text) < 80
        screen = text + screen[len(text) :]
        lines.append(screen.strip())
    assert lines[1:] == ["short", ""]


@pytest.mark.filterwarnings("always::RuntimeWarning")
@pytest.mark.parametrize("asked", [[], ["default"]])
def test_a_librarys_warning_is_no_note(asked, run, monkeypatch, recwarn):
    monkeypatch.setattr(sys, "warnoptions", asked)
    monkeypatch.setattr(backstride, "examples", lambda: {"far": np.float64(1e300) ** 2})
    assert run("examples", "--strict")[::2] == (0, "")
    assert len(recwarn) == len(asked)


def test_an_interrupt_within_an_import_is_an_interrupt(run, monkeypatch):
    def fail():
        raise ImportError("initialization failed") from KeyboardInterrupt()

    monkeypatch.setattr(backstride, "examples", fail)
    assert run("examples") == (130, "", "backstride: Interrupted.\n")
