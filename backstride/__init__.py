"""Solves multi-loop linkages by backward derivation, and draws them as DXF and SVG.

>>> import backstride
>>> leg = backstride.example("eight-bar-leg")
>>> backstride.solve(leg, at=[51]).position("K").round(3).tolist()
[[6.873, -254.364]]

The names in `__all__` and the module `backstride.testing` are the whole public surface. Each is imported on
first use, so that a command pays only for what it needs.
"""

import importlib as _importlib

from backstride import shadowing as _shadowing

__version__ = "0.1.0"

_shadowing.check()

# __init__.pyi lists the same names for editors and type checkers.
_HOMES = {
    "loops.errors": "BackstrideError MechanismError AssemblyError ReachError BackstrideWarning",
    "loops.model.stated": "Driver Slider",
    "loops.model.walker": "Walker",
    "loops.model.loading": "Mass Load",
    "backstride.mechanism": "Mechanism load example",
    "backstride.importing": "import_pyslvs",
    "backstride.catalogue": "examples",
    "backstride.editor.server.serving": "edit",
    "backstride.motion": "Motion",
    "backstride.solving": "solve reachable derive dimensions solve_designs",
    "backstride.assembling": "assemblies",
    "backstride.explanation": "explain",
    "backstride.analysis": "analyze remedies instant_centres equivalent_four_bar",
    "backstride.coding": "code",
    "backstride.modelling": "model",
    "backstride.drawing": "draw",
    "backstride.charting": "plot",
    "backstride.cutting": "parts",
    "backstride.studies.gait": "gait",
    "backstride.studies.forces.study": "forces",
    "backstride.studies.forces.motor": "motor",
    "backstride.studies.tolerance": "tolerance",
    "backstride.studies.aiming": "solve_inputs",
    "backstride.synthesis.function": "synthesize_function",
    "backstride.synthesis.guidance.offer": "synthesize_motion",
    "backstride.synthesis.invention.for_path": "synthesize_path",
    "backstride.synthesis.invention.for_leg": "synthesize_leg",
    "backstride.synthesis.scaling": "scale_to_height",
    "backstride.synthesis.fitting": "fit",
    "backstride.targets.reading": "target",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> object:
    if name == "testing":
        return _importlib.import_module("backstride.testing")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'backstride' has no attribute '{name}'")
    globals()[name] = getattr(_importlib.import_module(_HOME_OF[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "testing"]
