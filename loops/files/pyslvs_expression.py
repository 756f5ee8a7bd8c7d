"""Reads the joints of a Pyslvs expression, M[J[R, P[0, 0], L[ground, L1]], ...]."""

import math
import re
from dataclasses import dataclass

from loops import limits
from loops.errors import MechanismError, listed, note
from loops.model.stated import GROUND

# Possessive quantifiers keep a long run of spaces from taking quadratic time.
_FIELD = r"\s*+,\s*+(\w++)\s*+\[([^\[\]]*+)\]"
_OPENING = re.compile(r"\s*+M\s*+\[", re.I)
_JOINT = re.compile(rf"\s*+J\s*+\[\s*+(RP|R|P)((?:{_FIELD})++)\s*+,?\s*+\]\s*+,?", re.I)
_JOINT_START = re.compile(r"\bJ\s*+\[", re.I)
# Expressions are often copied from Python source, as strings joined over several lines.
_PYTHON_GLUE = re.compile(r"[\"'](?:\s*+\+)?|\\[^\S\n]*+$", re.M)
_KNOWN_FIELDS = {"A", "P", "L", "COLOR"}


@dataclass(frozen=True)
class Joint:
    """`kind` is R, P or RP. For the last two, the first link holds a slot that points at `slot` degrees."""

    kind: str
    place: complex
    slot: float
    links: tuple[str, ...]

    @property
    def is_sound(self) -> bool:
        lacks_a_rider = self.kind != "R" and len(self.links) == 1
        return math.isfinite(self.place.real + self.place.imag + self.slot) and not lacks_a_rider


def link_names(words: list[str]) -> tuple[str, ...]:
    names = filter(None, (word.strip() for word in words))
    return tuple(GROUND if name.lower() == GROUND else name for name in names)


def is_expression(text: str) -> bool:
    """Whether the text opens as an expression does, whatever its comments say."""
    return bool(_OPENING.match(_PYTHON_GLUE.sub("", _without_comments(text, True, []))))


def read_joints(text: str) -> list[Joint]:
    try:
        joints, notes = _reading(text, comments_end_lines=True)
    except MechanismError as refusal:
        # Pyslvs would refuse it too. If it is sound when each comment stops at its #], that is what was meant.
        try:
            joints, notes = _reading(text, comments_end_lines=False)
        except MechanismError:
            raise refusal from None
    for message in notes:
        note(message)
    return joints


def _reading(text: str, comments_end_lines: bool) -> tuple[list[Joint], list[str]]:
    """The joints, and what the user should know of how they were read."""
    notes: list[str] = []
    text = _without_comments(text, comments_end_lines, notes)
    text = _PYTHON_GLUE.sub(lambda glue: "\n" * glue[0].count("\n"), text)
    if not (opening := _OPENING.match(text)):
        raise _refusal(text, 0, "a Pyslvs expression, which begins with M[")
    joints: list[Joint] = []
    at = opening.end()
    while found := _JOINT.match(text, at):
        joints.append(_joint(found, f"P{len(joints)}", notes))
        limits.check_count(len(joints), limits.POINTS, "joints")
        at = found.end()
    if not joints or text[at:].strip() != "]":
        raise _refusal(text, at, "a joint such as J[R, P[0, 0], L[ground, L1]], or the closing ]")
    return joints, notes


def _without_comments(text: str, comments_end_lines: bool, notes: list[str]) -> str:
    """Takes out `# ...` and `#[ ... #]`, and keeps every line's number. A `#[` never closed is a plain `#`."""
    kept, at, last_close = [], 0, text.rfind("#]")
    after_a_block = hides_a_joint = keeps_a_joint = False
    while (start := text.find("#", at)) >= 0:
        kept.append(text[at:start])
        if after_a_block and start <= last_close and _JOINT_START.search(kept[-1]):
            keeps_a_joint = True
        if text.startswith("#[", start) and start + 2 <= last_close:
            at, after_a_block = text.index("#]", start + 2) + 2, True
            if comments_end_lines:
                rest = text[at : _line_end(text, at)]
                hides_a_joint = hides_a_joint or bool(_JOINT_START.search(rest))
                at += len(rest)
        else:
            at = _line_end(text, start)
        kept.append("\n" * text.count("\n", start, at))
    if hides_a_joint:
        notes.append("A joint after #] is left out, since in Pyslvs the comment runs on to the end of that line.")
    if keeps_a_joint:
        notes.append("The joints between two #[ #] comments are read. Pyslvs skips from the first #[ to the last #].")
    return "".join(kept) + text[at:]


def _line_end(text: str, at: int) -> int:
    end = text.find("\n", at)
    return len(text) if end < 0 else end


def _joint(found: re.Match[str], name: str, notes: list[str]) -> Joint:
    text, at, kind = found.string, found.start(), found[1].upper()
    pairs = re.findall(_FIELD, found[2])
    fields = {key.upper(): value.split(",") for key, value in pairs}
    if len(fields) < len(pairs):
        raise _refusal(text, at, "a joint with one each of A[], P[] and L[]")
    try:
        x, y = map(float, fields["P"])
        (slot,) = map(float, fields.get("A", ["0"]))
        joint = Joint(kind, complex(x, y), slot, link_names(fields["L"]))
    except (KeyError, ValueError):
        raise _refusal(text, at, "a joint with P[x, y] and L[links], and decimal points, not commas") from None
    if not joint.is_sound:
        raise _refusal(text, at, "a joint with finite numbers and its links, the slot's link first")
    if unknown := [f"{key[:20]}[]" for key, _ in pairs if key.upper() not in _KNOWN_FIELDS]:
        notes.append(f"{name} has {listed(unknown[:3])}, which Pyslvs does not know. It is passed over.")
    if kind != "R" and "A" not in fields:
        notes.append(f"{name} has no A[degrees], so its slot is taken to run along x.")
    return joint


def _refusal(text: str, at: int, wanted: str) -> MechanismError:
    at = len(text) - len(text[at:].lstrip())
    line = text.count("\n", 0, at) + 1
    seen = " ".join(text[at : at + 50].split())
    found = f"`{seen}`" if seen else "nothing more"
    return MechanismError(f"Line {line}: expected {wanted}, but found {found}.")
