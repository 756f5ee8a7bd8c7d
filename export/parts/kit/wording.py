"""A kit's list in words: the phrases that the terminal shows, and the rows of the parts list."""

from itertools import groupby

from export.parts.kit.engraving import TIGHT_MARK
from export.parts.kit.listing import KitList, PartRow, PinRow, PlateRow
from export.parts.kit.sizes import across_words


def size_of(part: PartRow) -> str:
    first, second, height = (f"{size:.5g}" for size in part["size"])
    if part["role"] == "plate":
        return f"{first} x {second}"
    if part["role"] == "spacer":
        return f"diameter {first}, hole {part['holes'][0]}"
    return f"{height} long, diameter {first}" + ("" if second == first else f", {second} {across_words(part['flats'])}")


def threading(pin: PinRow) -> str:
    """What is on a pin from the bottom up, with the plates that it is tight in marked.

    >>> threading({"carries": ["hip", "spacer", "spacer", "back", "collar"], "tight_in": ["hip"]})
    'hip*, 2 x spacer, back, collar'
    """
    words = []
    for name, run in groupby(pin["carries"]):
        word, count = name or "nothing", len(list(run))
        word += TIGHT_MARK if name in pin["tight_in"] else ""
        words.append(word if count == 1 else f"{count} x {word}")
    return ", ".join(words)


def plate_label(name: str, part: str, turned_over: bool) -> str:
    """With the part that it is, where its name does not say so, and which way up."""
    remarks = [] if part in (name, name.rpartition("_")[0]) else [part]
    if turned_over:
        remarks.append("face down")
    return f"{name} ({', '.join(remarks)})" if remarks else name


def plate_name(plate: PlateRow) -> str:
    return plate_label(plate["name"], plate["part"], plate["turned_over"])


def parts_table(kit: KitList, units: str) -> list[list[str | float]]:
    """A heading, and a row for each kind of part. Its last cell has each place where the part goes."""
    sizes = [f"{name} ({units})" for name in ("length", "width", "thickness", "diameter", "across flat")]
    rows: list[list[str | float]] = [["part", "role", "count", *sizes, f"holes ({units})", "where"]]
    for part in kit["parts"]:
        first, second, height = (float(f"{size:.6g}") for size in part["size"])
        measures: dict[str, list[str | float]] = {
            "plate": [first, second, height, "", ""],
            "spacer": ["", "", height, first, ""],
            "pin": [height, "", "", first, "" if second == first else second],
        }
        holes, places = "; ".join(part["holes"]), "; ".join(_places(kit, part))
        rows.append([part["name"], part["role"], part["count"], *measures[part["role"]], holes, places])
    return rows


def _places(kit: KitList, part: PartRow) -> list[str]:
    name, places = part["name"], []
    for plate in kit["plates"]:
        if plate["part"] == name:
            words = [] if plate["layer"] is None else [f"layer {plate['layer']}"]
            words += ["face down"] if plate["turned_over"] else []
            words += [f"hole {hole} on pin {pin}" for hole, pin in plate["pins"].items()]
            words += [f"slot on pin {pin}" for pin in plate["slides"]]
            places.append(f"{plate['name']}: {', '.join(words)}")
    for pin in kit["pins"]:
        if pin["part"] == name:
            places.append(f"{pin['job']} {pin['name']} from layer {pin['layer']}: {threading(pin)}")
        elif part["role"] == "spacer" and name in pin["carries"]:
            layers = [str(layer) for layer, on_it in enumerate(pin["carries"], pin["layer"]) if on_it == name]
            places.append(f"pin {pin['name']}: {'layers' if len(layers) > 1 else 'layer'} {', '.join(layers)}")
    return places
