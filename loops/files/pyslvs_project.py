"""Reads the joints and inputs of a project that Pyslvs saved as YAML, and names the kinds that are not read."""

import re

from loops import limits
from loops.errors import BackstrideError, MechanismError
from loops.files.pyslvs_expression import Joint, is_expression, link_names, read_joints

# How each binary kind of project begins. A pickle is never opened, since opening one can run a program.
_BINARY_KINDS = {
    rb"SQLite format 3\x00": "an SQLite database, as older releases of Pyslvs saved a project",
    rb"\x89HDF\r\n\x1a\n": "an HDF5 file, as some releases of Pyslvs saved a project",
    rb"\x80[\x02-\x05]": "a Python pickle, as Pyslvs saves a project when its preferences say so",
}
# Older projects give a joint's kind as a number.
_JOINT_KINDS = {"0": "R", "1": "P", "2": "RP"}
_KEY = re.compile(r"""(?:^|[{,])[^\S\n]*+["']?(?:mechanism|pyslvs_ver)["']?[^\S\n]*+:""", re.M)


def refuse_binary(data: bytes, name: str) -> None:
    for start, kind in _BINARY_KINDS.items():
        if re.match(start, data):
            raise BackstrideError(
                f"{name} is {kind}. Only YAML projects are read. Open it in a release of Pyslvs that can, and "
                "save it as YAML or copy its expression, M[J[...], ...]."
            )


def is_project(text: str) -> bool:
    return not is_expression(text) and bool(_KEY.search(text))


def read_project(text: str) -> tuple[list[Joint], list[tuple[int, int]]]:
    """The joints, and each input as the numbers of its base joint and its driven joint."""
    project = _document(text)
    stated = project.get("mechanism")
    if not stated or stated == "M[]":
        advice = " Restore a stored one in Pyslvs, and save again." if project.get("storage") else ""
        raise MechanismError(f"The project holds no mechanism.{advice}")
    if isinstance(stated, list):
        limits.check_count(len(stated), limits.POINTS, "joints")
        joints = [_listed_joint(entry, index) for index, entry in enumerate(stated)]
    elif isinstance(stated, str):
        try:
            joints = read_joints(stated)
        except MechanismError as error:
            raise MechanismError(f"In the project's mechanism: {error}") from None
    else:
        raise MechanismError("The project's mechanism must be an expression, M[J[...], ...].")
    inputs = project.get("input") or []
    if not isinstance(inputs, list):
        raise MechanismError("The project's input must be a list of pairs of joint numbers, such as [[0, 1]].")
    limits.check_count(len(inputs), limits.LINKS, "inputs")
    return joints, [_input(entry, number, len(joints)) for number, entry in enumerate(inputs, 1)]


def _document(text: str) -> dict[str, object]:
    import yaml

    try:
        # BaseLoader builds only text, lists and tables. So it runs nothing, and unlike SafeLoader it reads
        # past the Python tags in older projects.
        document = yaml.load(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        place = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise MechanismError(f"The project is not valid YAML{place}: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise MechanismError("The project holds a character that YAML does not allow.") from None
    except RecursionError:
        raise MechanismError("The project is nested too deeply to be one that Pyslvs saved.") from None
    if not isinstance(document, dict):
        raise MechanismError("The project must be a table of keys, with `mechanism` among them.")
    return document


def _listed_joint(entry: object, index: int) -> Joint:
    """Older projects have a table for each joint, in place of the expression."""
    refusal = MechanismError(f"Joint P{index} of the project needs finite x and y, a type of 0, 1 or 2, and its links.")
    if not isinstance(entry, dict):
        raise refusal
    kind, links = entry.get("type", "0"), entry.get("links", [])
    if not isinstance(links, list) or len(links) > limits.LINKS or not all(isinstance(link, str) for link in links):
        raise refusal
    try:
        # A kind that was saved as a Python enum reads as a list of its one number.
        (number,) = kind if isinstance(kind, list) else [kind]
        place = complex(float(entry["x"]), float(entry["y"]))
        joint = Joint(_JOINT_KINDS[number], place, float(entry.get("angle", 0)), link_names(links))
    except (KeyError, TypeError, ValueError):
        raise refusal from None
    if not joint.is_sound:
        raise refusal
    return joint


def _input(entry: object, number: int, joint_count: int) -> tuple[int, int]:
    pair = [entry.get("base"), entry.get("drive")] if isinstance(entry, dict) else entry
    match pair:
        case [str(base), str(driven)] if re.fullmatch(r"\d{1,9} \d{1,9}", f"{base} {driven}"):
            if max(int(base), int(driven)) < joint_count:
                return int(base), int(driven)
    raise MechanismError(f"Input {number} of the project must be two joint numbers from 0 to {joint_count - 1}.")
