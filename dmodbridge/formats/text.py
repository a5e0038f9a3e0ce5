"""Reading a text file however it was saved.

It may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with any line ends. Other
encodings cannot be told apart, so they pass only in comments.
"""

import codecs
import re
from pathlib import Path

from dmodbridge.errors import InputError
from dmodbridge.formats import caps

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = "\ufffd"


def read_text(path: Path) -> str:
    """The file's text, with plain line ends and spaces. It may be UTF-8, UTF-16 or UTF-32."""
    try:
        with path.open("rb") as stream:
            data = stream.read(caps.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {cause}") from None
    caps.enforce(f"the size of {path} in bytes", len(data), caps.FILE_BYTES)
    encoding = _encoding(data)
    text = data.decode(encoding, errors="replace").replace("\r\n", "\n")
    # A file that was converted twice has \r\r\n, but \r\r alone is a blank line, which may matter.
    text = re.sub("\r(?<!\r\r)\r*+\n", "\n", text).replace("\r", "\n")
    if _UNDECODED in text:
        _refuse_undecoded(path, text, encoding)
    text = re.sub("[\ufeff\u200b]", "", text)
    return re.sub("[\u00a0\u2007\u2009\u202f]", " ", text).rstrip("\x1a")


def _refuse_undecoded(path: Path, text: str, encoding: str) -> None:
    """A legacy code page cannot be guessed, but in a comment it does no harm."""
    for number, line in enumerate(text.split("\n"), 1):
        before, found, _ = line.partition(_UNDECODED)
        if found and not re.search(r"#|^\s*%|[(/]\*", before):
            raise InputError(
                f"{path}, line {number}, column {len(before) + 1}: this is not "
                f"{encoding.upper()} text; save the file as UTF-8"
            )


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"
