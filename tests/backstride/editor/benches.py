"""Edits made without a server, and what an independent reader finds in the text."""

import json
import math
import tomllib

import shapely

import backstride
from backstride.catalogue import example_file
from backstride.editor.bench import Bench
from backstride.editor.edits import edited
from backstride.editor.previewing import Previews
from backstride.editor.views import view


def bench_of(example):
    return Bench(example_file(example).read_text(encoding="utf-8"))


def after(bench, op, **fields):
    return edited(bench, {"op": op, **fields}).bench


def preview(bench, request):
    previews = Previews(bench)
    return {**previews.picture(request), **previews.figures(request)}


def seen(bench, inputs=None):
    """The view as the page gets it."""
    return json.loads(json.dumps(view(bench, inputs), allow_nan=False))


def tables(bench):
    return tomllib.loads(bench.text)


def mechanism(bench):
    return backstride.Mechanism(**{key: value for key, value in tables(bench).items() if key != "format"})


def apart(points, name):
    return math.dist(*(points[point] for point in name.split("-")))


def between_paths(*paths):
    """The furthest that a vertex of either is from the other."""
    lines = [(shapely.LinearRing if path["closed"] else shapely.LineString)(path["vertices"]) for path in paths]
    return shapely.hausdorff_distance(*lines)


def changed_lines(before, now):
    return [line for line in now.text.splitlines() if line not in before.text.splitlines()]
