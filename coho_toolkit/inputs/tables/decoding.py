"""From a file's bytes to its text, however the editor or spreadsheet saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.messages import Message, say
from coho_toolkit.text import did_you_mean

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path) -> None:
    if path.is_file():
        return
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give the path of a file.")
    beside = [other.name for other in path.parent.glob(f"*{path.suffix}")] if path.parent.is_dir() else []
    raise InputError(
        f"{path}: no such file. {did_you_mean(path.name, sorted(beside)) if beside else 'Check the path.'}"
    )


def read_bytes(path: Path) -> bytes:
    try:
        require_file(path)
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(
                f"{path.name}: larger than the limit of {limits.FILE_BYTES >> 20} MB. Keep only this SMU's rows."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Close any program that holds it.") from error


def decode(content: bytes, name: str, notices: list[Message]) -> str:
    """The text, with plain line ends and composed accents."""
    encoding = _marked_encoding(content)
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            if re.search(rb"\xc3[\x80-\xbf]", content):  # an accent in UTF-8: one name could come out as two
                raise
            text = content.decode("cp1252")
            notices.append(
                say(
                    "file.not_utf8",
                    "{file}: not UTF-8, so it was read as Windows-1252. Check the accents in its names.",
                    file=name,
                )
            )
    except UnicodeDecodeError as error:
        raise InputError(f'{name}, byte {error.start}: not readable as text. Save it as "CSV UTF-8".') from error
    if "\0" in text:
        raise InputError(f'{name}: not a text file. Save it as "CSV UTF-8" or as an .xlsx workbook.')
    return unicodedata.normalize("NFC", text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")).rstrip(
        "\x1a"
    )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > 0.4 * len(head):
            return encoding
    return None
