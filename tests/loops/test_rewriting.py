import tomllib

import pytest

from loops.files.rewriting import FileText

TEXT = """\
# My leg
Name = "leg"

[Points]
A = [0, 0]\t# the hip
B = [1.50, 2]

# The bodies
[links]
ground = ["A"]

[[sliders]]
points = ["B"]

# The motor
[[drivers]]
angle = ["A", "B"]

# On the floor
[walker]
phases = [0, 180]
"""


def changed(change, text=TEXT):
    rewritten = FileText(text)
    change(rewritten)
    return str(rewritten)


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (lambda text: text.put("points", "A", [3.0, 4.5]), "[0, 0]", "[3, 4.5]"),
        (lambda text: text.put("points", "é f", [1, 2]), "2]\n", '2]\n"é f" = [1, 2]\n'),
        (lambda text: text.put("lengths", "A-B", 5), "180]\n", "180]\n\n[lengths]\nA-B = 5\n"),
        (lambda text: text.drop("points", "B"), "B = [1.50, 2]\n", ""),
        (lambda text: text.put_heading("name", 'a "b"'), '"leg"', r'"a \"b\""'),
        (lambda text: text.put_comment("points", "B", "knee"), "2]\n", "2]  # knee\n"),
        (lambda text: text.put_comment("points", "A", ""), "\t# the hip", ""),
        (lambda text: text.put_in("drivers", 0, "start", 30), '"A", "B"]\n', '"A", "B"]\nstart = 30\n'),
        (lambda text: text.remove("sliders", 0), '[[sliders]]\npoints = ["B"]\n\n', ""),
        (lambda text: text.append("sliders", {"points": ["C"]}), '["B"]\n', '["B"]\n\n[[sliders]]\npoints = ["C"]\n'),
    ],
)
def test_a_change_touches_its_own_lines_alone(change, old, new):
    assert TEXT.count(old) == 1
    assert changed(change) == TEXT.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        'drivers = [{slide = "A"}]\n',
        'drivers = {slide = "A"}\n',
        '[drivers]\nslide = "A"',
        '[[Drivers]]\nslide = "A"',
        'drivers.slide = "A"\n',
    ],
)
def test_every_way_to_write_a_list_of_tables_can_grow_and_shrink(text):
    longer = changed(lambda text: text.append("drivers", {"slide": "B"}), text)
    assert list(tomllib.loads(longer).values()) == [[{"slide": "A"}, {"slide": "B"}]]
    assert list(tomllib.loads(changed(lambda text: text.remove("drivers", 0), longer)).values()) == [[{"slide": "B"}]]
    assert not any(tomllib.loads(changed(lambda text: text.remove("drivers", 0), text)).values())


@pytest.mark.parametrize("text", ["lengths = {A-B = 5, B-C = 6}\nunits = 'mm'\n", "lengths.A-B = 5\nlengths.B-C = 6"])
def test_an_entry_without_a_heading_takes_a_comment(text):
    commented = changed(lambda text: text.put_comment("lengths", "A-B", "locked"), text)
    assert tomllib.loads(commented) == tomllib.loads(text)
    assert FileText(commented).comment("lengths", "A-B") == "locked"
