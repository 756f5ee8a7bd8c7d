"""Reading a user's text in whatever encoding it was saved, and writing files without losing any."""

import codecs
import contextlib
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from loops.errors import BackstrideError, note
from loops.signals import clean_stop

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
# Text with this many characters beyond ASCII for each bad byte is damaged UTF-8, and not in a code page.
_CHARACTERS_PER_BAD_BYTE = 3


def read_start(path: PathLike, most: int) -> bytes:
    """Up to `most` bytes of the file."""
    try:
        with open(path, "rb") as file:
            return file.read(most)
    except OSError as error:
        raise BackstrideError(f"Cannot read {path}: {error.strerror}.") from None


def check_size(data: bytes, path: PathLike, limit: int) -> None:
    if len(data) > limit:
        raise BackstrideError(f"{path} is larger than the limit of {limit:,} bytes.")


def read_bytes(path: PathLike, limit: int) -> bytes:
    data = read_start(path, limit + 1)
    check_size(data, path, limit)
    return data


def read_text(path: PathLike, limit: int, encoding: str | None = None) -> str:
    return decode(read_bytes(path, limit), path, encoding)


def decode(data: bytes, path: PathLike, encoding: str | None = None) -> str:
    """The text, with \\n for every line end. A guess at a code page is noted. `path` is for messages."""
    try:
        text = data.decode(encoding or encoding_of(data, path))
    except (UnicodeError, LookupError):
        raise BackstrideError(f"{path} is not text in {encoding or 'a known encoding'}. Save it as UTF-8.") from None
    if "\0" in text:
        raise BackstrideError(f"{path} is not a text file. Save it as UTF-8 text.")
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def encoding_of(data: bytes, path: PathLike) -> str:
    """The encoding that `decode` takes when it is given none."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    text = data.decode("utf-8", "surrogateescape")
    if not (broken := [match.start() for match in re.finditer("[\udc80-\udcff]", text)]):
        return "utf-8"
    if len(re.findall(r"[^\x00-\x7f]", text)) >= _CHARACTERS_PER_BAD_BYTE * len(broken):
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
        text = data.decode("cp1252")
        runs = re.findall(r"[^\x00-\x7f]+", text)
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


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike] = ()) -> None:
    """Refuses an output that is an input, that is named twice under whatever spelling, or that cannot be written.

    Give it all the outputs of a command at once, before any is written.
    """
    sources = {_identity(source) for source in inputs if os.path.exists(source)}
    named: dict[tuple[int, int] | str, PathLike] = {}
    for output in outputs:
        if (file := _identity(output)) in sources:
            raise BackstrideError(f"{output} is an input and would be overwritten. Choose another name.")
        if file in named:
            spelling = "" if named[file] == output else f", once as {named[file]}"
            raise BackstrideError(f"{output} is named twice as an output{spelling}. Give each output its own name.")
        named[file] = output
        check_writable(output)


def _identity(path: PathLike) -> tuple[int, int] | str:
    """A value that is equal for all the names of one file, whether or not it exists yet."""
    with contextlib.suppress(OSError):
        # Some network drives give every file the number 0.
        if (status := os.stat(path)).st_ino:
            return status.st_dev, status.st_ino
    name = os.path.realpath(path)
    ignores_case = sys.platform in ("win32", "darwin")
    return unicodedata.normalize("NFC", name).lower() if ignores_case else name


def check_writable(path: PathLike) -> None:
    """Refuses an output that cannot be written, or that its owner has protected."""
    try:
        obstacle = _obstacle(Path(os.path.realpath(path)))
    except OSError as error:
        obstacle = error.strerror
    if obstacle:
        raise BackstrideError(f"Cannot write {path}: {obstacle}.")


def _obstacle(target: Path) -> str | None:
    folder = target.parent
    if not folder.is_dir():
        return "its folder does not exist"
    # Not `exists`, which since Python 3.14 hides such errors as a name that is too long.
    with contextlib.suppress(FileNotFoundError):
        if not stat.S_ISREG(target.stat().st_mode):
            return "it is not a plain file"
        # Renaming a draft over a file takes no leave of the file itself, so nothing later would stop it.
        if _is_read_only(target):
            return "it is read-only. Choose another name, or allow writing to it"
    # Windows marks ordinary folders as read-only, and some Linux systems mark root's home so.
    if os.name == "posix" and _is_read_only(folder) and str(folder) != os.path.expanduser("~"):
        return "its folder is read-only"
    return None


def _is_read_only(path: Path) -> bool:
    # The system lets root write anything, so the mode is asked too.
    return not (os.access(path, os.W_OK) and path.stat().st_mode & stat.S_IWUSR)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only once it is whole."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".draft-{os.urandom(6).hex()}{target.suffix}")
    with clean_stop():
        try:
            yield draft
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        except OSError as error:
            raise BackstrideError(f"Cannot write {path}: {error.strerror}.") from None
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
