"""Takes out of a file whatever hangs on a pin or a link that is removed, so that the rest still reads."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from backstride.editor.outline import Outline, table_of
from loops.errors import listed
from loops.files.rewriting import FileText
from loops.model import values
from loops.model.loading import Load
from loops.model.stated import GROUND, Driver, Slider, driver_name


def pruned(
    text: FileText, before: Outline, links: Mapping[str, Sequence[str]], gone: Collection[str]
) -> tuple[set[str], list[str]]:
    """Writes the `links` that remain. Gives the pins that are gone, and a note of what else went with them.

    A link that is left with one pin goes, and so does a pin that is left with no link.
    """
    kept = {link: tuple(members) for link, members in links.items() if len(members) > 1 or link == GROUND}
    after = replace(before, links=kept)
    gone = {*gone, *(point for point in before.points if before.links_with(point) and not after.links_with(point))}
    for link, members in before.links.items():
        if link not in kept:
            text.drop("links", before.key("links", link))
        elif kept[link] != members:
            text.put("links", before.key("links", link), kept[link])
    for point in gone:
        text.drop("points", before.key("points", point))
    for dimension in before.dimensions:
        if not after.links_with(*dimension.points):
            text.drop(table_of(dimension), before.key(table_of(dimension), dimension.name))
    if before.trace and gone & set(before.trace):
        text.put_heading("trace", [point for point in before.trace if point not in gone])
    lost = [*_prune_joints(text, after, gone), *_prune_weights(text, before, after, gone)]
    return gone, [f"Removed too: {listed(lost)}."] if lost else []


def _prune_joints(text: FileText, after: Outline, gone: set[str]) -> list[str]:
    def slides(slider: Slider) -> bool:
        return bool(after.links_with(*slider.along) and after.links_with(*slider.points))

    def drives(driver: Driver) -> bool:
        if driver.slide:
            return any(driver.slide in slider.points and slides(slider) for slider in after.sliders.values())
        if driver.distance:
            return not gone & set(driver.distance)
        return all(after.links_with(*line) for line in (driver.angle, driver.relative_to) if line)

    lost = []
    for index, slider in reversed(list(after.sliders.items())):
        if not slides(slider):
            text.remove("sliders", index)
            lost.append(f"the slider at {listed(slider.points)}")
    for index, driver in reversed(list(after.drivers.items())):
        if not drives(driver):
            text.remove("drivers", index)
            lost.append(f"the driver {driver_name(driver)}")
    return lost


def _prune_weights(text: FileText, before: Outline, after: Outline, gone: set[str]) -> list[str]:
    def is_lost(word: str | None) -> bool:
        name = values.spelling(word, (*before.links, *before.points)) if word else None
        return name not in after.links if name in before.links else name in gone

    def acts(load: Load) -> bool:
        return not any(map(is_lost, (load.point, load.link, load.against, *(load.spring or ()))))

    lost = []
    for index, load in reversed(list(after.loads.items())):
        if not acts(load):
            text.remove("loads", index)
            lost.append(f"the load on {load.point or load.link or listed(load.spring or ())}")
    for owner in text.keys("masses"):
        if is_lost(owner):
            text.drop("masses", owner)
            lost.append(f"the mass of {owner}")
    return lost
