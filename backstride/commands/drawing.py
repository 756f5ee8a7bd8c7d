"""The commands that draw: draw, plot and parts."""

import os
from argparse import Namespace
from pathlib import Path

from backstride import drawing
from backstride.commands.common import open_mechanism, report
from loops.errors import BackstrideError

_POSES = "at time dead_point poses"
_LOOKS = "dimensions marks centres four_bar view path_only workspace sketch"
_FORMS = "spline tolerance units r12 fusion animate"


def draw(args: Namespace) -> None:
    mechanism = open_mechanism(args, checked=not args.sketch)
    if not args.outputs:
        args.outputs = [f"{Path(args.file).stem}{'-sketch' if args.sketch else ''}.svg"]
        if os.path.lexists(args.outputs[0]):
            raise BackstrideError(
                f"{args.outputs[0]} exists. To replace it, or to write another file, name it with -o."
            )
    drawing.draw(
        mechanism,
        *args.outputs,
        points=args.point,
        **{name: getattr(args, name) for name in f"{_POSES} {_LOOKS} {_FORMS}".split()},
    )
    report(args, {})


def plot(args: Namespace) -> None:
    drawing.plot(open_mechanism(args), *args.outputs, points=args.point or (), links=args.link or (), steps=args.steps)
    report(args, {})


def parts(args: Namespace) -> None:
    mechanism = open_mechanism(args)
    sizes = drawing.parts(
        mechanism, *args.outputs, width=args.width, pin=args.pin, kerf=args.kerf, units=args.units, r12=args.r12
    )
    units = (args.units or mechanism.units).lower()
    used = ", ".join(f"{name} {size:g} {units}" for name, size in sizes.items())
    report(args, sizes | {"units": units}, [f"{len(mechanism.links)} parts: {used}"])
