"""Backstride's own packages have common names, so a user's file can hide one. This says so plainly."""

import os
import sys
from importlib.util import find_spec


def check() -> None:
    home = os.path.dirname(os.path.dirname(__file__))
    for name in ("loops", "inverse", "export"):
        if name in sys.modules:
            found = getattr(sys.modules[name], "__file__", None)
        else:
            found = spec.origin if (spec := find_spec(name)) else None
        if not found or os.path.realpath(found) != os.path.realpath(os.path.join(home, name, "__init__.py")):
            raise ImportError(
                f"{found or 'Another module'} shadows Backstride's own package '{name}'. Rename it: Backstride "
                "needs the names loops, inverse and export.",
                name=name,
            )
