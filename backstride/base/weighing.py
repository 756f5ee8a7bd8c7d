"""The masses of a mechanism: those that its file states, and those of parts cut from a sheet."""

from dataclasses import dataclass

from backstride.base.scenes import cut_short, scene_of, start_pose
from backstride.base.stock import stock_for
from export.parts.blanks import blanks_of
from export.parts.moments import Moments, moments_of
from inverse.forces.lumps import Lump
from inverse.solver import Solver, solver_of
from loops.arrays import as_complex
from loops.errors import BackstrideError, ReachError, listed, note, without_notes
from loops.model.stated import GROUND, links_with, metres_in_a_unit
from loops.model.values import positive

# In kg/m³. No sheet is lighter than the first, and nothing is denser than the second, which is osmium's.
_LIGHTEST = 25.0
_DENSEST = 22_600.0
# A flywheel can be wider than its mechanism, but hardly by this factor. Inertia in kg cm² is 100 times too wide.
_WIDEST_GYRATION = 5.0
# In m/s². The same in cm/s² or in/s² is far above it.
_MOST_GRAVITY = 30.0
_SHORT_OF_A_JAM = 0.999


@dataclass(frozen=True)
class Sheet:
    """What the links are cut from: sizes in the mechanism's units, and a density in kg/m³. Any may be left out."""

    thickness: float | None = None
    density: float | None = None
    width: float | None = None
    pin: float | None = None

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            if given is not None:
                positive(given, f"The {name}")
        if (self.thickness is None) != (self.density is None):
            raise BackstrideError(
                "To weigh the parts, give both their thickness and their density in kg/m³ (water has 1000)."
            )


def lumps_of(solver: Solver, sheet: Sheet) -> list[Lump]:
    """A stated mass goes before the sheet's. A link with neither has no lump, and nor has a frame that states none."""
    mechanism, start = solver.mechanism, start_pose(solver)
    metres, stated = metres_in_a_unit(mechanism), mechanism.masses
    cut = [] if sheet.thickness is None else [link for link in mechanism.links if link not in (GROUND, *stated)]
    spread = [link for link, mass in stated.items() if link in mechanism.links and mass.centre is None]
    moments = _moments(solver, sheet, cut + spread)
    lumps = []
    for owner, mass in stated.items():
        if owner in spread:
            own = mass.mass * moments[owner].gyration * metres**2
            lumps.append(Lump(owner, mass.mass, moments[owner].centroid, own if mass.inertia is None else mass.inertia))
            continue
        centre = complex(as_complex(start.position(mass.centre or owner))[0])
        if owner in mechanism.links:
            lumps.append(Lump(owner, mass.mass, centre, mass.inertia or 0.0))
        else:
            lumps.append(Lump(links_with(mechanism, owner)[0], mass.mass, centre, 0.0, owner))
    for link in cut:
        assert sheet.thickness and sheet.density
        area, centroid, gyration = moments[link]
        kilograms = area * sheet.thickness * metres**3 * sheet.density
        lumps.append(Lump(link, kilograms, centroid, kilograms * gyration * metres**2))
    _note_slips(solver, sheet)
    return lumps


def _moments(solver: Solver, sheet: Sheet, links: list[str]) -> dict[str, Moments]:
    if not links:
        return {}
    stock = stock_for(solver, 1.0, sheet.width, sheet.pin)
    try:
        blanks = blanks_of(scene_of(start_pose(solver)))
    except ReachError as jam:
        # A sweep in time may jam long after the poses asked for. Slots then reach nearly as far as it gets.
        with without_notes():
            shorter = solver_of(cut_short(solver.mechanism, _SHORT_OF_A_JAM * jam.range[1] if jam.range else None))
            blanks = blanks_of(scene_of(start_pose(shorter)))
    return {blank.link: moments_of(blank, stock.width, stock.pin) for blank in blanks if blank.link in links}


def note_odd_gravity(gravity: float) -> None:
    if gravity > _MOST_GRAVITY:
        note(f"gravity = {gravity:g} is read as m/s², whatever the file's units. The Earth's is 9.81.")


def _note_slips(solver: Solver, sheet: Sheet) -> None:
    """Numbers that look as if they were in another unit."""
    mechanism = solver.mechanism
    size = solver.size * metres_in_a_unit(mechanism)
    if sheet.density is not None and not _LIGHTEST <= sheet.density <= _DENSEST:
        note(f"The density, {sheet.density:g}, is read as kg/m³, in which water has 1000. Is it in another unit?")
    if sheet.thickness is not None and sheet.thickness > solver.size:
        note(f"The thickness is read as {sheet.thickness:g} {mechanism.units}, which is more than the largest link.")
    note_odd_gravity(mechanism.gravity or 0.0)
    links = {link: mass for link, mass in mechanism.masses.items() if link in mechanism.links and link != GROUND}
    if heavy := [link for link, mass in links.items() if mass.mass > _DENSEST * size**3 / 4]:
        note(f"Masses are read as kg, and that of {listed(heavy)} is more than such a link could have. Is it in grams?")
    widest = (_WIDEST_GYRATION * size) ** 2
    if wide := [link for link, mass in links.items() if (mass.inertia or 0) > mass.mass * widest > 0]:
        note(
            f"Inertia is read as kg m², whatever the file's units, and that of {listed(wide)} would need its mass far "
            "outside the mechanism. From kg mm², divide by a million."
        )
