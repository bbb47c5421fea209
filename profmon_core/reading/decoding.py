"""Bytes to text."""

import codecs
import re
import unicodedata

from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading.code_pages import likeliest_code_page

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
SNIFFED_BYTES = 65_536
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
COLOUR_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
# Zeros between two characters of a cell stand for bytes that were lost.
PADDING = re.compile(r"(?<![^\s,;|])\x00+|\x00+(?![^\s,;|])")
INVISIBLE_CHARACTERS = "\ufeff\u200b\u200e\u200f\u2060"


def decode(content: bytes, encoding: str | None) -> tuple[str, str, tuple[Notice, ...]]:
    """The text, its encoding, and a notice if that had to be guessed."""
    encoding = encoding or _evident_encoding(content)
    guessed = encoding is None
    encoding = encoding or likeliest_code_page(content)
    text = _decoded(content, encoding).rstrip("\x1a\x00")  # old Windows programs end a file with Ctrl-Z
    if "\x1b" in text:
        text = COLOUR_CODE.sub("", text)
    if "\x00" in text and re.search(r"\d", text[:SNIFFED_BYTES]):
        text = PADDING.sub("", re.sub("\x00+", "\x00", text))
    if "\x00" in text or "\x01" in text or CONTROL_CHARACTER.search(text, 0, SNIFFED_BYTES):
        raise InputError(
            "The file is neither text nor a workbook. Save the data as CSV or .xlsx, "
            "or if it is text, name its encoding.",
            Remedy("encoding"),
        )
    for character in INVISIBLE_CHARACTERS:
        text = text.replace(character, "")
    text = unicodedata.normalize("NFC", text)  # or one id could be spelled in two ways that look the same
    return text, encoding, (_guess_notice(text, encoding),) if guessed else ()


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every digit.
    start = content[:1024]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if content.isascii():
        return "utf-8"
    # UTF-8 with a stray byte is still UTF-8: a code page would garble all its other accents.
    text = content.decode("utf-8", "ignore")
    stray, accented = len(content) - len(text.encode()), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if 4 * stray <= accented else None


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Row {row} is not valid {encoding} text. Name the file's encoding, or save it as UTF-8.",
            Remedy("encoding"),
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"There is no text encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.", Remedy("encoding")
        ) from None


def _guess_notice(text: str, encoding: str) -> Notice:
    found = re.search(r"[^\x00-\x7f]\w*", text)
    start, end = found.span() if found else (0, 0)
    word = re.split(r"[,;\s\"]", text[max(start - 30, 0) : start])[-1] + text[start:end]
    row = text.count("\n", 0, start) + 1
    return Notice(
        "ambiguous-encoding",
        f"The file is not UTF-8, so it was read as {encoding}, which gives {quoted(word)} in row {row}. "
        "If that looks wrong, name the encoding.",
        (Remedy("encoding"),),
    )
