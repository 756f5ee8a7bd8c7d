"""The kit that `parts` makes when it is given a thickness: its checks, its files, and why it may not stack."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

from backstride.base.scenes import scene_of, start_pose
from backstride.base.stack_words import collisions
from backstride.base.stacking import StackReport, conflict_in
from export.diagram.scene import Scene
from export.parts.blanks import part_counts
from export.parts.cutting import Stock
from export.parts.kit.assembly import Assembly, assembly_of, build_of
from export.parts.kit.one_frame import driven_cranks
from export.parts.kit.output import KIT_FORMATS, suffix_of
from export.parts.kit.sizes import Sizes, keyed, positive_numbers, sizes_for
from export.parts.solids.output import SOLIDS
from export.writers.output import DRAWINGS, check_formats, check_optional_formats
from inverse.poses.motion import solver_behind
from inverse.solver import Solver, solver_of
from loops import limits
from loops.chain import limbs_of
from loops.errors import BackstrideError, figure, listed, without_notes
from loops.files.storage import PathLike, check_outputs
from loops.model.stated import GROUND, crank_of, driver_name
from loops.model.values import in_range
from loops.model.walker import Walker, leg_count

MOST_PLATES = 600
# A share of the largest link. Narrower plates could not be cut, and would take minutes to follow in their motion.
_NARROWEST = 1e-4
FOR_A_KIT = "Give --thickness for a kit with a built-up crankshaft."
# Where there is no order, these shares of the width and the pin are tried.
_NARROWER = (0.8, 0.6, 0.4)
_PLATES_ALONE = "The kit has its plates alone, with no pins or spacers."


@dataclass(frozen=True)
class KitOptions:
    """As `parts` was given them."""

    thickness: float | None
    gap: float | None
    running_fit: float | None
    tight_fit: float | None
    motor_shaft: Sequence[float] | None
    sheet: Sequence[float] | None
    laid_out: bool

    def check(self, outputs: Sequence[PathLike], side_view: PathLike | None) -> None:
        """Refuses what can be seen to fail before the mechanism is solved."""
        if side_view is not None:
            check_formats([side_view], DRAWINGS)
            check_outputs([*outputs, side_view])
        if self.thickness is None:
            if wanted := list(self._for_a_kit(outputs)):
                raise BackstrideError(
                    f"Only a kit has {listed(wanted)}. Give its --thickness: that of the sheet to cut."
                )
            if outputs or side_view is None:
                check_formats(outputs, DRAWINGS)
            return
        suffixes = check_optional_formats(outputs, KIT_FORMATS)
        if self.laid_out and not set(suffixes) & set(SOLIDS):
            raise BackstrideError(f"--laid-out is for solids. Name an output that ends in {listed(SOLIDS, 'or')}.")
        self.sheet_size()

    def _for_a_kit(self, outputs: Sequence[PathLike]) -> Iterator[str]:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None and value is not False:
                yield f"--{option.name.replace('_', '-')}"
        yield from (f"an output such as {path}" for path in outputs if suffix_of(path) in (".csv", *SOLIDS))

    def sizes(self, stock: Stock, units: str, outputs: Sequence[PathLike]) -> Sizes:
        """With no thickness given, plates are nominally as thick as the pin.

        A solid's tight hole is never smaller than its pin, so a kit that is made as solids alone is listed so.
        """
        thickness = stock.pin if self.thickness is None else self.thickness
        sizes = sizes_for(stock, units, thickness, self.gap, self.running_fit, self.tight_fit, self.motor_shaft)
        if _any_among(outputs, SOLIDS) and not _any_among(outputs, DRAWINGS):
            return replace(sizes, tight_fit=max(sizes.tight_fit, 0.0))
        return sizes

    def notes_on_fits(self, sizes: Sizes, outputs: Sequence[PathLike], has_kerf: bool) -> Iterator[str]:
        """Where tight holes will not be made as they were asked for."""
        is_cut = _any_among(outputs, DRAWINGS)
        if self.tight_fit is not None and self.tight_fit < 0 and _any_among(outputs, SOLIDS):
            listed_for = "The list gives the holes of the sheets." if is_cut else "The list gives them so."
            yield (
                f"The solids' tight holes are as wide as their pins, and not {-self.tight_fit:g} {sizes.units} less, "
                f"as solids cannot overlap. {listed_for}"
            )
        if is_cut and not has_kerf and sizes.tight_fit < 0:
            yield (
                "No --kerf is given, so each hole comes out wider by the width of the cut, and tight holes will be "
                "loose. Give your cutter's kerf, or --kerf 0 if it allows for that itself."
            )

    def sheet_size(self) -> complex | None:
        if self.sheet is None:
            return None
        width, height = positive_numbers(self.sheet, [2], "The sheet", "its width and height, as in 300x200")
        return complex(width, height)


def _any_among(outputs: Sequence[PathLike], formats: Sequence[str]) -> bool:
    return any(suffix_of(path) in formats for path in outputs)


def checked_assembly(scene: Scene, sizes: Sizes, options: KitOptions) -> Assembly:
    mechanism = scene.mechanism
    if mechanism.drivers and not scene.course.exists:
        raise BackstrideError(
            "A kit is stacked for the whole motion. With several drivers the file needs their strokes or "
            "`duration = SECONDS`."
        )
    limits.check_count(sum(part_counts(mechanism).values()), MOST_PLATES, "links in a kit")
    largest = solver_behind(scene.poses).size * scene.factor
    in_range(sizes.stock.width, f"A kit's width, for links of {largest:.4g},", _NARROWEST * largest, unit=sizes.units)
    if options.motor_shaft is not None and not driven_cranks(mechanism):
        raise BackstrideError("--motor-shaft is for a crank that a driver turns on the frame, and there is none.")
    return assembly_of(scene, sizes)


def need_for_a_kit(solver: Solver, report: StackReport) -> Iterator[str]:
    """A note, where one flat crank would have to carry several throws."""
    mechanism, crank = solver.mechanism, crank_of(solver.mechanism)
    if not crank or not solver.turns:
        return
    if leg_count(mechanism.walker) == 1 and report.stacking.layers is None:
        chain = solver.chain
        arms = set(chain.bodies[crank.link]) - set(chain.bodies[GROUND])
        limbs = limbs_of(chain, crank.link)
        throws = {frozenset(arms.intersection(p for body in limb for p in chain.bodies[body])) for limb in limbs}
        if (count := len(throws - {frozenset()})) > 1:
            yield f"Link {crank.link} is cut as one flat plate, which cannot carry legs on {count} throws. {FOR_A_KIT}"


def kit_notes(scene: Scene, assembly: Assembly, report: StackReport) -> Iterator[str]:
    """The report is on the stated links, so it speaks for the kit only if that has one frame and no order."""
    if assembly.stack:
        yield from _limits_of_the_drive(scene)
        for ram in (member for member in assembly.build.members if member.kind == "ram"):
            yield (
                f"The kit has no part for the ram {ram.link}. Layer {assembly.stack.layers[ram]} has room for one that "
                "is no wider and no thicker than a bar."
            )
    elif report.stacking.conflict and not any(member.kind == "web" for member in assembly.build.members):
        yield f"{report.notes[0]} {_PLATES_ALONE}"
    else:
        yield f"{_why_unstacked(scene, assembly)} {_PLATES_ALONE}"


def _limits_of_the_drive(scene: Scene) -> Iterator[str]:
    mechanism, solver = scene.mechanism, solver_behind(scene.poses)
    keyed_for = [driver for _, driver in driven_cranks(mechanism).values()]
    if others := [driver_name(driver) for driver in mechanism.drivers if driver.angle and driver not in keyed_for]:
        yield f"The kit has no shaft for {listed(others)}. Only a crank with a frame pivot to itself gets one."
    if len(mechanism.drivers) == 1 and solver.turns and not scene.course.closed and leg_count(mechanism.walker) == 1:
        yield "The kit is made for the file's duration, which is less than a cycle. Beyond that, plates may collide."


def _why_unstacked(scene: Scene, assembly: Assembly) -> str:
    """The pins and plates that clash, and smaller sizes if there are some at which they do not."""
    sizes, clashes = assembly.sizes, assembly.build.clashes
    stock, units = sizes.stock, sizes.units
    found = "no order of the kit turns" if clashes else "the search for an order of the kit reached its limit"
    sentences = [f"With a width of {stock.width:g} {units} and a pin of {stock.pin:g} {units}, {found}."]
    if clashes:
        if conflict := conflict_in(clashes):
            sentences.append(collisions(conflict))
        if narrower := _narrower_that_stacks(scene, sizes):
            sentences.append(f"With --width {narrower.width:g} --pin {narrower.pin:g} it stacks.")
        elif fewer := _fewer_legs_that_stack(scene, sizes):
            sentences.append(f"With two phases{'' if fewer.mirror else ' and no twins'} in [walker] it stacks.")
    return " ".join(sentences)


def _narrower_that_stacks(scene: Scene, sizes: Sizes) -> Stock | None:
    for share in _NARROWER:
        stock = Stock(float(figure(share * sizes.stock.width, 2)), float(figure(share * sizes.stock.pin, 2)), 0.0)
        shaft = keyed(stock.pin, sizes.units) if sizes.shaft == keyed(sizes.stock.pin, sizes.units) else sizes.shaft
        with without_notes():
            if build_of(scene, replace(sizes, stock=stock, shaft=shaft)).layers is not None:
                return stock
    return None


def _fewer_legs_that_stack(scene: Scene, sizes: Sizes) -> Walker | None:
    """Two stations can overhang the frame, where more would need a crankshaft through them."""
    walker = scene.mechanism.walker
    if not walker or leg_count(walker) <= 2:
        return None
    for mirror in dict.fromkeys((walker.mirror, False)):
        fewer = replace(walker, phases=(0, 180), mirror=mirror)
        with without_notes():
            smaller = scene_of(start_pose(solver_of(scene.mechanism.replace(walker=fewer))))
            if build_of(replace(smaller, units=scene.units), sizes).layers is not None:
                return fewer
    return None
