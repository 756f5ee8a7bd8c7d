"""The built-in mechanisms."""

from pathlib import Path

from loops.errors import BackstrideError, suggestion

_FOLDER = Path(__file__).parent / "mechanisms"


def examples() -> dict[str, str]:
    """The name of each built-in mechanism, and a line about it."""
    files = sorted(_FOLDER.glob("*.toml"))
    return {file.stem: file.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ") for file in files}


def example_file(name: str) -> Path:
    known = {file.stem: file for file in _FOLDER.iterdir()}
    if name not in known:
        raise BackstrideError(f"There is no example '{name}'. {suggestion(name, sorted(known))}")
    return known[name]
