"""Goals for gait figures, such as "stride>=100", "flatness<=0.5" or "height=30"."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loops.arrays import Floats
from loops.errors import BackstrideError, suggestion
from loops.model.values import in_range, positive

# An equality is never met exactly, and counts as met within this share of its value.
_EQUAL = 1e-3
# A goal of zero cannot be weighed by its own value. These stand in: in mechanism sizes for a length, or else as it is.
_SCALE_OF_LENGTH = 0.01
_SCALE_OF_OTHERS = 0.1
# A figure under this share of its goal weighs as no less, so that its logarithm stays finite.
_LEAST_SHARE = 0.01
_TRUTHS = {"no": "0", "false": "0", "yes": "1", "true": "1"}


class Goal(NamedTuple):
    """`relation` is <, > or =, and the first two take in the value itself. A miss is weighed against `scale`."""

    name: str
    relation: str
    value: float
    scale: float

    def excess(self, figures: Floats) -> Floats:
        """How far figures are on the wrong side, in scales. For an equality that is above it."""
        return (self.value - figures if self.relation == ">" else figures - self.value) / self.scale

    def ratio(self, figures: Floats) -> Floats:
        """The excess as a logarithm, so that half of what is wanted weighs like twice what is allowed."""
        excess = self.excess(figures) / (np.clip(figures / self.value, _LEAST_SHARE, 1) if self.value > 0 else 1)
        return np.sign(excess) * np.log1p(abs(excess))

    def miss(self, reached: float) -> float:
        """In scales. It is 0 if the goal is met, and NaN if the figure is."""
        excess = float(self.excess(np.array(reached, float)))
        return max(abs(excess) - _EQUAL if self.relation == "=" else excess, 0.0)

    def __str__(self) -> str:
        return f"{self.name}{self.relation.strip('=')}={self.value:g}"


def read_goals(texts: Sequence[str], kinds: Mapping[str, str], size: float) -> list[Goal]:
    """`kinds` says of each figure that may be named what it is: a length, a truth, or anything else.

    >>> [str(goal) for goal in read_goals(["Duty factor > 0.6", "dip=0"], {"duty_factor": "share", "dip": "length"}, 1)]
    ['duty_factor>=0.6', 'dip=0']
    """
    goals = []
    for text in texts:
        if not (parts := re.fullmatch(r"\s*([\w -]+?)\s*(<=|>=|=|<|>)(.+)", str(text))):
            raise BackstrideError(
                f"Cannot read the goal '{text}'. Write it like stride>=100 or height=30; in a shell, within quotes."
            )
        if (name := re.sub("[ -]", "_", parts[1].lower())) not in kinds:
            raise BackstrideError(f"There is no gait figure '{parts[1]}'. {suggestion(name, kinds)}")
        word = _TRUTHS.get(parts[3].strip().lower(), parts[3]) if kinds[name] == "truth" else parts[3]
        if value := in_range(word, f"The goal for {name}"):
            # A miss is divided by it.
            positive(abs(value), f"Unless it is 0, the size of the goal for {name}")
        scale_of_zero = _SCALE_OF_LENGTH * size if kinds[name] == "length" else _SCALE_OF_OTHERS
        goals.append(Goal(name, parts[2][0], value, abs(value) or scale_of_zero))
    return goals
