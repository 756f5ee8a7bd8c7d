"""Reading a user's text in whatever encoding it was saved, and writing files without losing any."""

import codecs
import contextlib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from loops.errors import BackstrideError, note

PathLike = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gb18030", "cp950", "cp932", "cp949"]


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise BackstrideError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > limit:
        raise BackstrideError(f"{path} is larger than the limit of {limit:,} bytes.")
    return data


def read_text(path: PathLike, limit: int, encoding: str | None = None) -> str:
    """The file's text, with \\n for every line end. A guess at a code page is noted."""
    data = read_bytes(path, limit)
    try:
        text = data.decode(encoding or _encoding(data, path))
    except (UnicodeError, LookupError):
        raise BackstrideError(f"{path} is not text in {encoding or 'a known encoding'}. Save it as UTF-8.") from None
    if "\0" in text:
        raise BackstrideError(f"{path} is not a text file. Save it as UTF-8 text.")
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _encoding(data: bytes, path: PathLike) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    text = data.decode("utf-8", "surrogateescape")
    if not (broken := [match.start() for match in re.finditer("[\udc80-\udcff]", text)]):
        return "utf-8"
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 3 * len(broken):
        line = text.count("\n", 0, broken[0]) + 1
        raise BackstrideError(f"{path} is UTF-8, but line {line} holds a byte that is not. Retype that line.")
    page = _code_page(data)
    note(
        f"{path} is not UTF-8 and was read as {page}. If a name looks wrong, give the encoding "
        "(--encoding) or save the file as UTF-8."
    )
    return page


def _code_page(data: bytes) -> str:
    # A statistical detector has too little to go on in a file of numbers with a few names, so the two
    # common cases are told first: accents come singly, and common Chinese lies in a narrow band.
    with contextlib.suppress(UnicodeError):
        runs = re.findall(r"[^\x00-\x7f]+", text := data.decode("cp1252"))
        plain = all(unicodedata.category(c) in ("Ll", "Lu") or c in "°µ±×–—‘’“”€²\xa0" for c in "".join(runs))
        pairs_alone = re.search(r"(?<![^\W\d_])[^\W\x00-\x7f]{2}(?![^\W\d_])", text)
        if plain and max(map(len, runs)) <= 2 and not pairs_alone:
            return "cp1252"
    if re.fullmatch(rb"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*+", data):
        return "gb18030"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\w]*[\x80-\xff][^\s\"=,]*", data))
    guess = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuses an output that is one of the inputs, under whatever name."""
    sources = [source for source in inputs if os.path.exists(source)]
    for output in outputs:
        if os.path.exists(output) and any(os.path.samefile(output, source) for source in sources):
            raise BackstrideError(f"{output} is an input and would be overwritten. Choose another name.")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only once it is whole."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise BackstrideError(f"Cannot write {path}: it is not a plain file.")
    draft = target.with_name(f".draft-{os.urandom(6).hex()}{target.suffix}")
    try:
        yield draft
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        reason = error.strerror if target.parent.is_dir() else "its folder does not exist"
        raise BackstrideError(f"Cannot write {path}: {reason}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
