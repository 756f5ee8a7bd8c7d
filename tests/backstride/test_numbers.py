"""Every numeric option of every command, at values that no machine has."""

import re
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest

import backstride.commands
from backstride.commands import options
from backstride.commands.parser import build_parser

SEARCH = "--links 4 --designs 1 --cores 1 --best 1"
SHEET = "--thickness 3 --density 1000"
# A quick use of each command that has numeric options.
USES = {
    "edit": "--no-browser",
    "synthesize path": f"arch.csv {SEARCH}",
    "synthesize leg": f"--goal stride>=50 {SEARCH}",
    "synthesize motion": "--pose 0,0,0 --pose 40,15,20 --pose 70,5,45 --best 1",
    "synthesize function": "--pair 25,285 --pair 88.7,166 --pair 92,148",
    "synthesize scale": "four-bar --height 100",
    "fit": "four-bar --goal height=30 --vary A-B --starts 1",
    "target": "arch.csv",
    "draw": "four-bar -o out.svg",
    "plot": "four-bar --steps 8 -o out.csv",
    "assemblies": "four-bar",
    "solve": "four-bar",
    "analyze": "four-bar",
    "gait": "chebyshev",
    "forces": f"four-bar {SHEET}",
    "inverse": "four-bar --to 22,70 --within 500",
    "designs": "four-bar --set A-B=20,25",
    "parts": "four-bar --thickness 3 -o out.svg",
    "motor": "chebyshev --mass 1",
    "code": "four-bar",
    "tolerance": "four-bar --samples 5 --steps 8 -o out.svg --tolerance 0.1",
    "model": "four-bar",
    "fuzz": "four-bar --examples 1",
}
# Uses for the options that would count for nothing in those.
SPECIAL_USES = {
    ("synthesize motion", "--pose"): "--pose 40,15,20 --pose 70,5,45 --best 1",
    ("plot", "--width"): "four-bar --steps 8 -o out.svg",
    ("tolerance", "--allowed"): "four-bar --samples 5 --steps 8",
    ("tolerance", "--weight"): "four-bar --samples 5 --steps 8 --allowed 1",
    **{("motor", option): f"chebyshev --mass 1 {SHEET}" for option in ("--thickness", "--density")},
}
# Where the number stands in a value that is more than one number.
SHAPES = {
    "--bound": ["A-B={}:30", "A-B=20:{}"],
    "--force": ["P={},0"],
    "--goal": ["height={}"],
    "--max-layers": ["{} --stack 5,2"],
    "--motor-shaft": ["{},1.5", "2,{}"],
    "--pair": ["{},100"],
    "--phases": ["0,{}"],
    "--pivots": ["-200,-200,200,{}"],
    "--pose": ["{},0,0"],
    "--set": ["B-C={}"],
    "--sheet": ["{}x200"],
    "--stack": ["{},2", "5,{}"],
    "--to": ["90,{}"],
    "--velocity": ["{},0"],
    "--weight": ["A-B={}"],
}
# Text to the parser, but it holds a number.
NUMBERS_IN_TEXT = ("--goal", "--scale")


def numeric_options(parser, words=()):
    """Each command's words, with each of its options that takes numbers."""
    for action in parser._actions:
        if action.type not in (None, str, options.names) or set(action.option_strings) & set(NUMBERS_IN_TEXT):
            if action.dest != "field":
                yield " ".join(words), action
        for word, child in action.choices.items() if isinstance(action.choices, dict) else ():
            yield from numeric_options(child, (*words, word))


OPTIONS = [(command, action.option_strings[0]) for command, action in numeric_options(build_parser())]


@pytest.fixture
def status_of(run, monkeypatch):
    """Runs a command line, checks what it prints and writes, and gives its exit status."""
    Path("arch.csv").write_text("x (mm),y (mm)\n0,0\n60,0\n120,0\n105,25\n60,35\n15,25\n0,0\n")
    monkeypatch.setattr("backstride.editor.server.serving.serve_until_interrupted", lambda editor, _: editor.stop())

    def checked(line):
        # An exception comes through, and pyproject.toml makes one of any warning of NumPy's.
        status, out, errors = run(*line.split())
        if status:
            assert not out and re.search(r"^backstride.*: \S", errors, re.M), line
        else:
            results = [out, errors, *(path.read_text() for path in Path().glob("out.*"))]
            assert not re.search(r"\b(nan|inf)\b", "\n".join(results), re.I), line
        return status

    return checked


def lines_with(command, option, values):
    use = SPECIAL_USES.get((command, option), USES[command])
    for value, shape in product(values, SHAPES.get(option, ["{}"])):
        yield f"{command} {use} {option}={shape.format(value)}"


def lax_parser(wanted):
    """A parser that hands any number on, as a program could."""
    parser = build_parser(wanted)
    for _, action in numeric_options(parser):
        if action.type is int:
            action.type = lambda text: int(text) if text.isdigit() else float(text)
    return parser


@pytest.mark.parametrize("command", USES)
def test_each_use_works_as_it_stands(command, status_of):
    assert status_of(f"{command} {USES[command]}") == 0


@pytest.mark.parametrize(("command", "option"), OPTIONS)
def test_an_extreme_value_is_refused_or_gives_finite_results(command, option, status_of, monkeypatch):
    for line in lines_with(command, option, ["1e300", "-1e300", "nan", "inf"]):
        assert status_of(line), line
    for line in lines_with(command, option, ["1e-300", "-1", "0"]):
        status_of(line)
    # The functions must not count on the parser.
    monkeypatch.setattr(backstride.commands, "build_parser", lax_parser)
    monkeypatch.setattr(options, "math", SimpleNamespace(isfinite=lambda _: True))
    for line in lines_with(command, option, ["nan", "-inf"]):
        assert status_of(line), line


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tolerance jansen --tolerance .05 --samples 1000000 --steps 10000", "10,000,000,000 poses"),
        ("tolerance jansen --allowed 1 --samples 200000 --steps 5000", "1,000,000,000 poses"),
        ("designs jansen --set O-A=13,14,15 --steps 40000000", "120,000,000 poses"),
        ("solve jansen-walker --steps 10000000 -o out.csv", "60,000,000 poses"),
    ],
)
def test_counts_whose_product_is_past_a_limit_are_refused(line, words, run):
    status, _, errors = run(*line.split())
    assert status == 1 and words in errors and "limit" in errors


def test_any_number_of_layers_may_be_allowed(status_of):
    assert status_of(f"synthesize path {USES['synthesize path']} --stack 5,2 --max-layers 1000000000") == 0
