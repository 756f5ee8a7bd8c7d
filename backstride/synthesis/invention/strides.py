"""The figures of `gait` for many designs at once, in a form that changes smoothly with the design. Down is -y."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from backstride.studies.body import Body
from backstride.studies.stance import FIGURES, MOSTLY, path_figures, scuff, stance_shares
from backstride.synthesis.invention.candidates import Trials
from loops.arrays import Complexes, Floats, as_vectors
from loops.atlas import FRAME
from loops.model.walker import Walker

GAIT_FIGURES = FIGURES | dict.fromkeys(("bob", "body_clearance", "advance", "slip", "speed"), "length")
GAIT_FIGURES |= {"peak_torque": "torque", "rms_torque": "torque", "fewest_feet": "count", "pitch": "angle"}
GAIT_FIGURES |= {"tips": "truth"}
# A body that tips all the time counts as pitching by this many degrees.
TIPPED = 90.0


@dataclass(frozen=True)
class GaitSettings:
    """How a leg is used: the arguments of `gait`."""

    walker: Walker
    stance: float
    load: float
    drag: float
    rpm: float


@dataclass(frozen=True, eq=False)
class Strides:
    """The crank turns counter-clockwise. Paths are interpolated to so many `samples` by their Fourier series."""

    trials: Trials
    walking: GaitSettings
    samples: int

    def figure(self, name: str) -> Floats:
        """One of `GAIT_FIGURES`. Those beyond the path's own are the properties of their names, below."""
        return self._of_the_path[name] if name in FIGURES else getattr(self, f"_{name}")

    @cached_property
    def _series(self) -> tuple[Complexes, Floats]:
        """The terms (designs, poses) of the foot's path about the crank's pivot, and their orders."""
        paths = (self.trials.paths - self.trials.places[0]).T
        return np.fft.fft(paths, norm="forward"), np.fft.fftfreq(paths.shape[1], 1 / paths.shape[1])

    def _sampled(self, terms: Complexes) -> Complexes:
        padded = np.zeros((*terms.shape[:-1], self.samples), complex)
        padded[..., np.rint(self._series[1]).astype(int)] = terms
        return np.fft.ifft(padded, norm="forward")

    @cached_property
    def _foot(self) -> Complexes:
        return self._sampled(self._series[0])

    @cached_property
    def _feet(self) -> Complexes:
        """(designs, feet, samples). A twin's crank is at half a turn less its leg's."""
        (terms, orders), walker, places = self._series, self.walking.walker, self.trials.places
        kinds = [terms]
        if walker.mirror:
            crank = np.angle(places[1] - places[0])[:, None]
            kinds.append(-terms.conjugate() * np.exp(-1j * orders * (np.pi - 2 * crank)))
        leads = np.exp(1j * orders * np.radians(walker.phases)[:, None])
        return self._sampled(np.concatenate([kind[:, None] * leads for kind in kinds], 1))

    @cached_property
    def _of_the_path(self) -> dict[str, Floats]:
        return path_figures(as_vectors(self._foot), self.walking.stance)

    @cached_property
    def origin(self) -> Complexes:
        """The place on the ground below the middle of the foot's path."""
        x, y = self._foot.real, self._foot.imag
        return self.trials.places[0] + (x.min(1) + x.max(1)) / 2 + 1j * y.min(1)

    @property
    def scuffing(self) -> Floats:
        """As a share of the stride."""
        return scuff(as_vectors(self._foot), self.walking.stance, self.figure("dip")) / self.figure("stride")

    @property
    def _bob(self) -> Floats:
        return np.ptp(self._feet.imag.min(1), axis=1)

    @property
    def _body_clearance(self) -> Floats:
        return self.trials.round.pin_paths.imag.min((0, 1)) - self.origin.imag

    @cached_property
    def _torque(self) -> Floats:
        """It fades in over the step in which stance begins, so that it is continuous."""
        terms, orders = self._series
        lever, shares = self._sampled(1j * orders * terms), stance_shares(as_vectors(self._foot), self.walking.stance)
        travel = np.sign((shares * lever.real).sum(1, keepdims=True))
        return (self.walking.drag * travel * lever.real - self.walking.load * lever.imag) * np.sqrt(shares)

    @property
    def _peak_torque(self) -> Floats:
        return abs(self._torque).max(1)

    @property
    def _rms_torque(self) -> Floats:
        return np.sqrt((self._torque**2).mean(1))

    @cached_property
    def _bodies(self) -> list[Body]:
        return [Body(feet, self.walking.stance) for feet in self._feet]

    @property
    def _advance(self) -> Floats:
        return abs(np.array([body.advance for body in self._bodies]))

    @property
    def _speed(self) -> Floats:
        return self._advance * self.walking.rpm / 60

    @property
    def _slip(self) -> Floats:
        return np.array([body.slip for body in self._bodies])

    @property
    def _fewest_feet(self) -> Floats:
        """The count, and beyond it the share of the turn for which one more foot is down."""
        down = stance_shares(as_vectors(self._feet), self.walking.stance).sum(1)
        fewest = np.floor(down.min(1) + MOSTLY)
        return fewest + (down - fewest[:, None]).clip(0, 1).mean(1)

    @cached_property
    def _pitches(self) -> Floats:
        """NaN where the body tips. With twins, its centre is on the upright through the crank's pivot."""
        heights = (self.trials.places[self.trials.layout.topology.pins_of(FRAME)] - self.trials.places[0]).imag
        centres = 1j * (heights.min(0) + heights.max(0)) / 2
        each = (body.pitch(centre, one_limb=False) for body, centre in zip(self._bodies, centres))
        return np.array([np.full(self.samples, np.nan) if pitch is None else pitch for pitch in each])

    @property
    def _tips(self) -> Floats:
        return np.isnan(self._pitches).mean(1)

    @property
    def _pitch(self) -> Floats:
        resting = np.fmax.reduce(self._pitches, 1) - np.fmin.reduce(self._pitches, 1)
        return np.nan_to_num(resting) + TIPPED * self._tips
