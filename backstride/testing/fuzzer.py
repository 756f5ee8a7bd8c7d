"""The fuzzer. Hypothesis is imported only when it runs."""

from __future__ import annotations

import contextlib
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from backstride.analysis import analyze
from backstride.mechanism import Mechanism
from backstride.reprs import short_repr
from backstride.testing.generators import disturbed, require_hypothesis
from inverse.formulation import Formulation
from loops import limits
from loops.errors import BackstrideError, suggestion, without_notes
from loops.model.values import whole
from loops.signals import clean_stop

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from backstride.testing.families import Case

_MOST_EXAMPLES = 10_000_000


@dataclass(frozen=True)
class FuzzReport:
    """If there is a `fault`, `mechanism` is the simplest case that shows it."""

    tried: int
    solved: int
    refused: int
    methods: Mapping[str, int]
    largest_gap: float
    fault: str | None
    mechanism: Mechanism | None = field(repr=False)
    families: Mapping[str, int] = field(default_factory=dict)

    __repr__ = short_repr


def _cases(mechanism: Mechanism | None, spread: float, names: Sequence[str] | None) -> SearchStrategy[Case]:
    require_hypothesis()
    from hypothesis.strategies import sampled_from

    from backstride.testing.families import FAMILIES, sound

    if mechanism is not None:
        if names:
            raise BackstrideError("Give a mechanism to disturb or families of random ones, but not both.")
        return disturbed(mechanism, spread).map(lambda changed: sound(changed, "disturbed"))
    names = [names] if isinstance(names, str) else list(names or FAMILIES)
    for name in set(names) - set(FAMILIES):
        raise BackstrideError(f"There is no family '{name}'. {suggestion(name, FAMILIES)}")
    return sampled_from(names).flatmap(FAMILIES.__getitem__)


@contextlib.contextmanager
def _scratch_storage() -> Iterator[None]:
    """Hypothesis keeps caches in the working folder, unless it is given another."""
    from hypothesis.configuration import set_hypothesis_home_dir, storage_directory

    before = storage_directory(intent_to_write=False)
    with clean_stop(), tempfile.TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            # Older releases give the path itself.
            set_hypothesis_home_dir(before if isinstance(before, Path) else before.path)


def fuzz(
    mechanism: Mechanism | None = None,
    *,
    examples: int = 200,
    seed: int = 0,
    spread: float = 0.05,
    progress: Callable[[int], None] | None = None,
    families: Sequence[str] | None = None,
) -> FuzzReport:
    """Tests random mechanisms, or `mechanism` disturbed, and stops at the first fault.

    `families` are among generic, special, rounded, rough, mistyped, near-parallel, near-flat, near-dead, spatial and
    reordered; by default all of them.
    """
    strategy = _cases(mechanism, spread, families)
    import hypothesis

    examples, seed = whole(examples, "The number of examples"), whole(seed, "The seed", -(2**63))
    limits.check_count(examples, _MOST_EXAMPLES, "examples")
    if mechanism is not None:
        # A file that is wrong as it stands is refused, not counted as so many right refusals.
        analyze(mechanism)
    methods: Counter[str] = Counter()
    tried: Counter[str] = Counter()
    gaps: list[float | None] = []
    faults: list[tuple[str, Mechanism]] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
    )
    @hypothesis.given(strategy)
    def run(case: Case) -> None:
        try:
            gap = case.trial()
        except Exception as fault:
            faults.append((str(fault) if isinstance(fault, AssertionError) else repr(fault), case.mechanism))
            raise
        if not faults:
            gaps.append(gap)
            methods.update([] if gap is None else [Formulation(case.mechanism).method])
            tried[case.family] += 1
            if progress:
                progress(len(gaps))

    with without_notes(), _scratch_storage():
        try:
            run()
        except Exception:
            if not faults:
                raise
    fault, case = faults[-1] if faults else (None, None)
    largest = max(filter(None, gaps), default=0.0)
    return FuzzReport(
        len(gaps) + bool(faults),
        methods.total(),
        gaps.count(None),
        dict(methods.most_common()),
        largest,
        fault,
        case,
        dict(sorted(tried.items())),
    )
