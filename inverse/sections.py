"""Cuts a mechanism with many legs on one crank into sections, each a mechanism of a few legs.

Legs share only the frame and the crank, so each moves as it would alone. Solved apart, they cost in proportion to
their number, and sections of one build share one program.
"""

from inverse.formulation import Formulation
from loops.chain import limbs_of
from loops.model.measures import measures_of
from loops.model.stated import GROUND, StatedMechanism

# Four legs of six links. Fewer waste calls on small arrays, and with more the dense Jacobians cost too much.
_LINKS_IN_A_SECTION = 24


def sections_of(formulation: Formulation) -> list[StatedMechanism]:
    """There are none if the mechanism is small, is one leg, or has other drivers than one crank on the frame."""
    mechanism = formulation.mechanism
    if len(mechanism.links) <= _LINKS_IN_A_SECTION + 2 or not formulation.has_crank:
        return []
    if formulation.spatial or formulation.virtual_frame or formulation.has_surplus:
        return []
    drive = formulation.chain.drives[0]
    if drive.base != GROUND:
        return []
    groups: list[list[str]] = []
    for leg in limbs_of(formulation.chain, drive.body):
        if groups and len(groups[-1]) + len(leg) <= _LINKS_IN_A_SECTION:
            groups[-1] += leg
        else:
            groups.append(leg)
    if len(groups) < 2:
        return []
    return [_section(formulation, drive.body, links, links is groups[0]) for links in groups]


def _section(formulation: Formulation, crank: str, bodies: list[str], first: bool) -> StatedMechanism:
    """The first section has every point of the frame and the crank, and the others those that they need."""
    mechanism, chain, pins = formulation.mechanism, formulation.chain, formulation.measures.pins
    (driver,), own = mechanism.drivers, set(bodies)
    rails = [rail for rail in chain.rails if rail.block in own or rail.guide in own]
    sliders = [
        slider
        for slider in mechanism.sliders
        if any(rail.point in slider.points and (rail.start, rail.end) == tuple(slider.along) for rail in rails)
    ]
    links = {link: points for link, points in mechanism.links.items() if link in own}
    named = [*(driver.angle or ()), *(driver.relative_to or ()), str(chain.drives[0].joint)]
    named += [point for slider in sliders for point in (*slider.points, *slider.along)]
    needed = {pins[point] for points in (named, *links.values()) for point in points}
    for link in (GROUND, crank):
        links[link] = [point for point in mechanism.links[link] if first or pins[point] in needed]
    held = dict.fromkeys(point for points in links.values() for point in points)
    sketch = {point: mechanism.points[point] for point in held if point in mechanism.points}
    section = StatedMechanism(links=links, points=sketch, sliders=sliders, drivers=[driver], units=mechanism.units)
    measures_of(mechanism).lend_to(section)
    return section
