"""Bytes to text, with a guess at the code page of text that is not Unicode.

A data file may have one short word with an accent, which is too little for a general detector. So each
reading is scored by how well its words fit one language's letters.
"""

import codecs
import math
import re
import unicodedata
from collections.abc import Callable
from functools import partial

from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.quotes import quoted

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

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Polish, Czech, Hungarian",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp866": "Cyrillic, DOS",
    "koi8-r": "Cyrillic, KOI8",
    "cp1253": "Greek",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp936": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
# Each language's letters, the commonest first, and what it costs to assume that language.
_ACCENTS = (
    *(
        ("cp1252", own, 0.0)
        for own in ("äüöß", "éèàêçôîûâùëïœ", "óíáéñúü", "ãçéáíóõêúâôà", "àèùòéì", "åøæäöé", "ëéïè")
    ),
    ("cp1250", "łęąóżśćńź", 0.3),
    ("cp1250", "íáéěřžšýčůúňťď", 0.3),
    ("cp1250", "áíýčšéžúľťôňďäóĺŕ", 1.0),
    ("cp1250", "éáöóőüíúű", 0.6),
    ("cp1250", "ăîţşâ", 1.0),
    ("cp1250", "čšžćđ", 1.0),
    ("cp1254", "ıüşçğöİâ", 0.3),
    ("cp1257", "ėšųžąįūčę", 3.0),
    ("cp1257", "āīēšūņļžķčģ", 3.0),
)
_CYRILLIC = "оеаинтсрвлкмдпуяыьгзбчйхжшюціщэфїєёъґў"
_ALPHABETS = (
    ("cp1251", _CYRILLIC, 0.0),
    ("cp866", _CYRILLIC, 2.0),
    ("koi8-r", _CYRILLIC, 2.0),
    ("cp1255", "יוהלארתמבשנםעדקחפסכגטצןזךףץ", 4.0),
    ("cp1256", "اليمونرتبةعدسفهكقأحجشطصىخإضزثذغظ", 4.0),
    ("cp1253", "αοτιενρσκπυμςληάόίέήγδωχύθώφβξζψ", 2.0),
)
# Characters that head measurements, and the range of first bytes of the commoner half of each set.
_IDEOGRAPHS = (
    (
        "cp936",
        "样品本号编批次时间日期温度压力位移载荷扭矩角电流值量测试数据长波吸光浓速频率应变重件零机器设备名称序结果点高厚湿阻强距离产",
        (0xB0, 0xD7),
        0.0,
    ),
    (
        "cp950",
        "樣品本號編批次時間日期溫度壓力位移載荷扭矩角電流值量測試數據長波吸光濃速頻率應變重件零機器設備名稱序結果點高厚濕阻強距離產",
        (0xA4, 0xC6),
        0.5,
    ),
    ("cp932", "試料番号時間日付温度圧力位置変荷重角電流値測定波長吸光濃速周数部品結果", (0x82, 0x98), 0.5),
    ("cp949", "시료간날짜온도압력위치변하중각전류값측정파장흡광농속주수부품결과번호샘플", (0xB0, 0xC8), 0.5),
)
_SIGN = re.compile(
    r"°[CF]?|º[CF]|(?<=[Nn\d])º|[µμ](?=[a-zA-Z]{1,3}\b)|(?<=[msnt])[²³]|(?<![^\W\d])[±×·‰€£©®–—’“”„«»ØøÅΩ\xa0](?![^\W\d])|[（），：℃]"
)
_WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f])+")
# Turkish keeps "ı" away from these vowels; "õ" and "ê" stand elsewhere than Hungarian "ő" and Polish "ę".
_MISSPELT = re.compile(r"ı[^\Waıuü]{1,2}[oe]|[eiü][^\Waıu]{1,2}ı|õ(?!e)|iê(?!n)")
_UNLIKELY = 12.0  # the cost, as −log probability, of a character that the language does not use
_LONG_ENOUGH = 60  # bytes beyond ASCII, from which a general detector can be trusted
_SNIFFED_BYTES = 4_000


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


def likeliest_code_page(content: bytes) -> str:
    # Rows of digits tell nothing about the code page.
    lines = b"\n".join(
        dict.fromkeys(re.findall(rb"[^\n\r\x80-\xff]{0,30}[\x80-\xff][^\n\r]*", _first_foreign(content)))
    )
    lines = lines[: lines.find(b"\n", _SNIFFED_BYTES)] if b"\n" in lines[_SNIFFED_BYTES:] else lines
    languages = [
        *((page, cost, partial(_accented_cost, letters)) for page, letters, cost in _ACCENTS),
        *((page, cost, partial(_spelled_cost, letters)) for page, letters, cost in _ALPHABETS),
        *(
            (page, cost, partial(_ideographic_cost, page, common, leads))
            for page, common, leads, cost in _IDEOGRAPHS
        ),
    ]
    cost, _, page = min(
        (prior + _cost(lines, page, of_word), place, page)
        for place, (page, prior, of_word) in enumerate(languages)
    )
    foreign = sum(byte > 127 for byte in lines)
    if cost == math.inf or (foreign >= _LONG_ENOUGH and cost > 4 * foreign):
        import charset_normalizer  # slow to import, and seldom needed

        best = charset_normalizer.from_bytes(lines, cp_isolation=list(CODE_PAGES)).best()
        return best.encoding if best else page if cost < math.inf else "latin-1"
    return page


def _first_foreign(content: bytes) -> bytes:
    found = re.search(rb"[\x80-\xff]", content)
    start = max(found.start() - 30, 0) if found else 0
    return content[start : content.find(b"\n", start + 20 * _SNIFFED_BYTES) + 1 or None]


def _cost(lines: bytes, page: str, of_word: Callable[[str], float]) -> float:
    try:
        text = lines.decode(page)
    except UnicodeDecodeError:
        return math.inf
    text, signs = _SIGN.subn(" ", text)
    return signs + sum(of_word(word) for word in _WORD.findall(text) if not word.isascii())


def _letters_cost(letters: str, word: str) -> float:
    foreign = [letter if letter in letters else letter.lower() for letter in word if not letter.isascii()]
    odd_case = not (
        word == word.lower() or word.isupper() or word.istitle() or re.search(r"[a-z][A-Z]", word)
    )
    return 6 * odd_case + sum(
        1.5 + 2.5 * letters.index(one) / len(letters) if one in letters else _UNLIKELY for one in foreign
    )


def _accented_cost(letters: str, word: str) -> float:
    """Accents come singly, among plain letters."""
    crowded = len(re.findall(r"[^\x00-\x7f](?=[^\x00-\x7f])", word)) + 4 * (not re.search("[A-Za-z]", word))
    return _letters_cost(letters, word) + 1.5 * crowded + 3 * bool(_MISSPELT.search(word))


def _spelled_cost(letters: str, word: str) -> float:
    capitals = sum(letter.isupper() for letter in word[1:])
    return _letters_cost(letters, word) + 6 * bool(re.search("[A-Za-z]", word)) + capitals / 2


def _ideographic_cost(page: str, common: str, leads: tuple[int, int], word: str) -> float:
    def of(character: str) -> float:
        encoded = character.encode(page, "replace")
        usual = (
            len(encoded) == 2
            and leads[0] <= encoded[0] <= leads[1]
            and (page != "cp936" or encoded[1] > 0xA0)
        )
        return 3.0 if character in common or "ぁ" <= character <= "ー" else 7.0 if usual else 2 * _UNLIKELY

    return sum(of(character) for character in word if not character.isascii()) + 4 * bool(
        re.search("[a-z]", word)
    )
