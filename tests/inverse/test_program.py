"""Recorded programs with no mechanism in them, on each runner, against NumPy doing the same directly."""

import platform
import subprocess
import sys

import numpy as np
import pytest

import backstride
from inverse.equations.givens import Factors
from inverse.program import kernel, runner, threads
from inverse.program.recording import Loop, Recording
from inverse.program.runner import Runner
from inverse.program.symbols import direction, floor, is_finite, larger, magnitude, sqrt, squared, unit, vector, where

RANDOM = np.random.default_rng(0)


@pytest.fixture(params=["never", "always"])
def either_runner(request, monkeypatch):
    monkeypatch.setenv("BACKSTRIDE_COMPILE", request.param)


def formula(x, y, size):
    z = vector(x, y) * size + 1j
    w = (z / (unit(x) + 3)).conjugate() - 2 / z
    length = sqrt(squared(w)) + magnitude(y) * floor(x) - 0 * y
    return [w, -direction(z)], [where((x < y) | ~(x > 0) & (y > 1), length, larger(w.real, w.imag))]


def recorded(size):
    recording = Recording()
    x, y = recording.input(), recording.input()
    return recording.finish(*formula(x, y, size), sound=is_finite(sqrt(x + 3)))


@pytest.mark.parametrize("samples", [0, 1, 7, 8, 9, 1001, 2 * runner.BLOCK + 3])
def test_a_program_gives_what_its_formula_gives_on_arrays(samples, either_runner):
    x, y = RANDOM.normal(size=(2, samples)) * 3
    places, numbers, doubtful = Runner(recorded(np.complex128(2 - 1j)))([x, y])
    expected = formula(x, y, 2 - 1j)
    np.testing.assert_allclose(places, expected[0], rtol=1e-12, atol=1e-13)
    np.testing.assert_allclose(numbers, expected[1], rtol=1e-12, atol=1e-13)
    assert doubtful is None if (x >= -3).all() else (doubtful == (x < -3)).all()


@pytest.mark.parametrize(("designs", "samples"), [(1, 1), (3, 5), (500, 200), (2, runner.BLOCK + 1)])
def test_each_design_has_its_own_arguments(designs, samples, either_runner):
    (x, y), sizes = RANDOM.normal(size=(2, samples)), RANDOM.uniform(1, 2, (designs, 1))
    places, numbers, _ = Runner(recorded(sizes), designs)([x, y])
    expected = formula(x, y, sizes)
    np.testing.assert_allclose(places, expected[0], rtol=1e-12, atol=1e-13)
    np.testing.assert_allclose(numbers, expected[1], rtol=1e-12, atol=1e-13)


def test_the_compiled_cosine_and_sine_keep_every_digit(monkeypatch):
    monkeypatch.setenv("BACKSTRIDE_COMPILE", "always")
    recording = Recording()
    turn = Runner(recording.finish([unit(recording.input())]))
    angles = np.r_[np.linspace(-7, 7, 100_001), np.arange(-99, 99) * np.pi / 4, RANDOM.uniform(-1e6, 1e6, 1000)]
    assert abs(turn([angles]).places[0] - np.exp(1j * angles)).max() < 4e-16
    assert abs(abs(turn([np.geomspace(1e6, 2e10, 1000)]).places[0]) - 1).max() < 1e-15


def test_tables_are_looked_up_in_any_order(either_runner):
    knots, entries = np.sort(RANDOM.normal(size=50)), RANDOM.normal(size=51)
    values = np.r_[np.linspace(-3, 3, 500), RANDOM.normal(size=500), knots, -np.inf, np.inf, np.nan]
    recording = Recording()
    routine = recording.finish(numbers=[recording.entry(entries, recording.cell(knots, recording.input()))])
    assert (Runner(routine)([values]).numbers[0] == entries[np.searchsorted(knots, values, "right")]).all()


def test_loops_within_loops_stop_for_each_sample_by_itself(either_runner):
    """The sum of the square roots of 1 to n, each by Heron's rule."""
    recording = Recording()
    count = recording.input()
    outer = Loop(recording, [1.0, 0.0], most=100, usual=10)
    k, total = outer.states
    going = k < count + 0.5
    outer.leave_unless(going)
    inner = Loop(recording, [k], most=30, usual=5)
    (root,) = inner.states
    rough = magnitude(root * root - k) > 1e-14 * k
    inner.leave_unless(rough)
    inner.again([where(rough, (root + k / root) / 2, root)])
    outer.again([where(going, k + 1, k), where(going, total + root, total)])
    counts = RANDOM.integers(0, 120, 50)
    _, (totals, following), doubtful = Runner(recording.finish(numbers=[total, k + 1], sound=~going))([counts * 1.0])
    np.testing.assert_allclose(totals, [np.sqrt(np.arange(min(n, 99) + 1)).sum() for n in counts], rtol=1e-13)
    assert (following == np.minimum(counts, 99) + 2).all() and (doubtful == (counts > 99)).all()


def test_rotations_solve_a_block_triangular_system_whatever_entries_are_zero(either_runner):
    held = np.array([[1, 1, 0, 0, 0], [1, 1, 0, 0, 0], [1, 0, 1, 1, 0], [0, 1, 1, 1, 1], [0, 0, 1, 0, 1]], bool)
    matrices, sides = RANDOM.normal(size=(99, 5, 5)) * held, RANDOM.normal(size=(99, 5))
    matrices[::2, 0, 0] = matrices[::3, 2, 2] = matrices[::3, 3, 2] = 0
    recording = Recording()
    rows = [{column: recording.input() for column in np.flatnonzero(row).tolist()} for row in held]
    factors = Factors(rows, [((0, 1), (0, 1)), ((2, 3, 4), (2, 3, 4))])
    routine = recording.finish(numbers=[*factors.solve([recording.input() for _ in held]), *factors.volumes])
    *solution, first, second = Runner(routine)([*matrices[:, held].T, *sides.T]).numbers
    np.testing.assert_allclose(np.transpose(solution), np.linalg.solve(matrices, sides[..., None])[..., 0], rtol=1e-8)
    np.testing.assert_allclose(first, np.linalg.det(matrices[:, :2, :2]), rtol=1e-9)
    np.testing.assert_allclose(second, np.linalg.det(matrices[:, 2:, 2:]), rtol=1e-9)


def test_a_formula_cannot_branch_on_a_symbol():
    with pytest.raises(TypeError, match="cannot branch"):
        max(Recording().input(), 0.0)


def test_a_program_is_compiled_only_once_the_work_repays_it(monkeypatch):
    monkeypatch.delenv("BACKSTRIDE_COMPILE", raising=False)
    runner._shared.cache_clear()
    first, second = (Runner(recorded(np.float64(size))) for size in (2, 3))
    first(np.ones((2, 360)))
    assert first.kernel is None
    for _ in range(10_000):
        first(np.ones((2, 360)))
    second(np.ones((2, 1)))
    assert first.kernel is not None and second.kernel is not None


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="It names a processor of that family.")
def test_the_oldest_processor_gives_the_same(monkeypatch):
    """It has no instruction to round down, and vectors of only two numbers."""
    monkeypatch.setenv("BACKSTRIDE_COMPILE", "always")
    inputs = RANDOM.normal(size=(2, 99))
    expected = Runner(recorded(np.float64(2)))(inputs)
    monkeypatch.setattr(kernel, "_processor", lambda: ("x86-64", ""))
    monkeypatch.setattr(kernel, "machine_code", kernel.machine_code.__wrapped__)
    found = Runner(recorded(np.float64(2)))(inputs)
    np.testing.assert_allclose(found.places, expected.places, rtol=1e-13)
    np.testing.assert_allclose(found.numbers, expected.numbers, rtol=1e-12)


def test_one_core_gives_the_same_digits_as_several(either_runner, monkeypatch):
    run, inputs = Runner(recorded(np.float64(2))), RANDOM.normal(size=(2, 3 * runner.BLOCK))
    found = []
    for count in (1, 4):
        monkeypatch.setattr(threads, "cores", lambda count=count: count)
        found.append(run(inputs).places)
    assert (found[0] == found[1]).all()


def test_a_mistyped_setting_is_refused(monkeypatch):
    monkeypatch.setenv("BACKSTRIDE_COMPILE", "yes")
    with pytest.raises(backstride.BackstrideError, match="Choose auto, always or never"):
        backstride.solve(backstride.example("jansen"))


def python(program, monkeypatch, setting="auto"):
    monkeypatch.setenv("BACKSTRIDE_COMPILE", setting)
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)


@pytest.mark.parametrize("stand_in", ["None", "types.SimpleNamespace(__version__='0.43.0', __spec__=True)"])
def test_large_jobs_work_without_a_usable_llvmlite(stand_in, monkeypatch):
    program = (
        f"import sys, types; sys.modules['llvmlite'] = {stand_in}; import backstride; "
        "print(len(backstride.solve(backstride.example('eight-bar-leg'), steps=1_000_000)))"
    )
    assert python(program, monkeypatch).stdout == "1000000\n"
    assert "pip install --upgrade llvmlite" in python(program, monkeypatch, "always").stderr


@pytest.mark.parametrize(
    "words", ["draw eight-bar-leg -o a.svg", "solve jansen -o a.csv", "analyze five-bar", "gait klann"]
)
def test_a_one_off_command_does_not_load_the_compiler(words, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    program = f"import sys, backstride.commands as c; print(c.main({words.split()}), 'llvmlite' in sys.modules)"
    assert python(program, monkeypatch).stdout.endswith("0 False\n")
