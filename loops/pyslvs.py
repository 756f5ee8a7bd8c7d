"""Reads a Pyslvs expression, M[J[R, P[0, 0], L[ground, L1]], ...], as the keys of a mechanism.

Joints are named P0, P1, ... in their order, as Pyslvs names them. For a P or RP joint the first link
listed holds the slot, whose direction is A[degrees].
"""

import cmath
import math
import re
from dataclasses import dataclass
from typing import Any

from loops import limits
from loops.errors import MechanismError
from loops.model import GROUND, Slider

_FIELD = r"\s*,\s*(\w+)\s*\[((?:[^\[\]])*)\]"


@dataclass(frozen=True)
class _Joint:
    kind: str
    place: complex
    slot: float
    links: tuple[str, ...]


def parse(text: str) -> dict[str, Any]:
    """The points, links and sliders. The expression holds no drivers."""
    joints = _joints(text)
    reach = max(abs(joint.place - joints[0].place) for joint in joints) / 4 or 1.0
    places: dict[str, complex] = {}
    links: dict[str, list[str]] = {GROUND: []}
    sliders = []

    def add(point: str, place: complex, owners: tuple[str, ...]) -> None:
        places[point] = place
        for link in owners:
            links.setdefault(link, []).append(point)

    for index, joint in enumerate(joints):
        name = f"P{index}"
        if joint.kind == "R":
            add(name, joint.place, joint.links)
            continue
        guide, riders = joint.links[:1], joint.links[1:]
        step = cmath.rect(reach, math.radians(joint.slot))
        along = (f"{name}a", f"{name}b")
        add(name, joint.place, riders)
        add(along[0], joint.place - step, guide)
        add(along[1], joint.place + step, guide)
        if joint.kind == "RP":
            sliders.append(Slider([name], along))
            continue
        if len(riders) > 1:
            raise MechanismError(f"The P joint {name} joins more than two links. Split it into two joints.")
        add(f"{name}c", joint.place + step / 2, riders)
        sliders.append(Slider([name, f"{name}c"], along))
    return {"points": {p: (z.real, z.imag) for p, z in places.items()}, "links": links, "sliders": sliders}


def _joints(text: str) -> list[_Joint]:
    limits.check_count(len(text), limits.FILE_BYTES, "characters")
    # Expressions are often copied from Python source, as strings joined over several lines.
    text = re.sub(r"#.*|[\"'](?:\s*\+)?", lambda noise: "\n" * noise[0].count("\n"), text)

    def refusal(at: int, wanted: str) -> MechanismError:
        at += len(text[at:]) - len(text[at:].lstrip())
        seen = " ".join(text[at : at + 50].split())
        return MechanismError(f"Line {text.count(chr(10), 0, at) + 1}: expected {wanted}, but found `{seen}`.")

    if not (opening := re.match(r"\s*M\s*\[", text, re.I)):
        raise refusal(0, "a Pyslvs expression, which begins with M[")
    pattern = re.compile(rf"\s*J\s*\[\s*(RP|R|P)((?:{_FIELD})+)\s*,?\s*\]\s*,?", re.I)
    joints, at = [], opening.end()
    while found := pattern.match(text, at):
        kind = found[1].upper()
        fields = {key.upper(): value.split(",") for key, value in re.findall(_FIELD, found[2])}
        try:
            x, y = map(float, fields["P"])
            (slot,) = map(float, fields.get("A", ["0"]))
            links = tuple(filter(None, (link.strip() for link in fields["L"])))
        except (KeyError, ValueError):
            raise refusal(at, "a joint with P[x, y] and L[links], and decimal points, not commas") from None
        if len(links) < (1 if kind == "R" else 2) or not math.isfinite(x + y + slot):
            raise refusal(at, "a joint with finite numbers and its links, the slot's link first")
        links = tuple(GROUND if link.lower() == GROUND else link for link in links)
        joints.append(_Joint(kind, complex(x, y), slot, links))
        at = found.end()
    if not joints or text[at:].strip() != "]":
        raise refusal(at, "a joint such as J[R, P[0, 0], L[ground, L1]], or the closing ]")
    return joints
