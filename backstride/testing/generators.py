"""The public strategies. They check their arguments, and import hypothesis only when they are called."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from backstride.mechanism import Mechanism
from loops.errors import BackstrideError, suggestion

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_KINDS = ("angle", "relative", "slide", "distance", "floating")


def require_hypothesis() -> None:
    try:
        import hypothesis  # noqa: F401
    except ImportError:
        raise BackstrideError("Fuzzing needs hypothesis. Install it with: pip install hypothesis") from None


def mechanisms(
    *,
    max_links: int = 10,
    drivers: Sequence[int] = (1, 1, 1, 1, 1, 2, 3, 0),
    kinds: Sequence[str] = ("angle", *_KINDS),
    sliders: bool = True,
    awkward: bool = True,
) -> SearchStrategy[Mechanism]:
    """Planar mechanisms of any topology, each sketched exactly in a regular pose, with one traced point.

    The number of drivers is drawn from `drivers`, and each one's kind from `kinds`: an "angle" on the frame,
    one "relative" to a moving link, that of a "floating" link, a "slide" or a "distance". `awkward` adds
    special dimensions, and very small, large or far-off coordinates.
    """
    for kind in set(kinds) - set(_KINDS):
        raise BackstrideError(f"There is no kind of driver '{kind}'. {suggestion(kind, _KINDS)}")
    require_hypothesis()
    from backstride.testing import strategies

    return strategies.mechanisms(max_links, tuple(drivers), tuple(kinds), sliders, awkward)


def disturbed(mechanism: Mechanism, spread: float = 0.05) -> SearchStrategy[Mechanism]:
    """The mechanism with each length off by up to `spread` of itself, and each bend by as many radians."""
    if not 0 <= spread < 1:
        raise BackstrideError("The spread is a share of each length, from 0 to below 1.")
    require_hypothesis()
    from backstride.testing import strategies

    return strategies.disturbed(mechanism, spread)
