"""Text in any common encoding, as UTF-8 with plain line ends."""

import codecs
import re

from ...base.errors import InputError
from ...base.messages import Message
from .. import remedies
from ..findings import Findings, quoted

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_WESTERN = r"[\u2018“„«¿¡£€]?(?:[a-z]|[à-öø-ÿßœ]{1,2}(?![à-öø-ÿßœ])|[’–—\xa0])*[”“»®™©°²³½…€]?|[·×§•]"
_CENTRAL = r"(?:[a-z]|[áäąćčďéęěíłńňóöőřśšťúůüűýźżž]{1,4}+(?![^\0-\x7f]))*"
# What a word with non-ASCII bytes looks like when it is decoded the right way, in lower case.
_PLAUSIBLE = {
    "cp1252": _WESTERN,
    "cp1251": r"«?[\u0430-\u045f\u0491]+»?|[№–—]",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "cp1250": _CENTRAL,
    "cp932": r"[a-z\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+",
}
_CHUNK_BYTES = 2**22


def to_utf8(data: bytes, encoding: str | None, findings: Findings) -> bytes:
    name = _marked_encoding(data) or encoding
    if name is None:
        if len(re.findall(rb"[\0-\x08\x0e-\x19]", data[:4096].rstrip(b"\0"))) > 2:
            raise InputError(
                "This is not a kind of file that can be read. Save the table as CSV, Parquet, .xlsx or JSON."
            )
        broken_at = _first_non_utf8(data)
        name = "utf-8" if broken_at is None else _legacy_encoding(data, broken_at, findings)
    findings.chosen["encoding"] = name
    if name != "utf-8" or _first_non_utf8(data) is not None:
        data = _recoded(data, name)
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")  # joined files have marks in the middle too
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")
    if (position := data.find(b"\0")) >= 0:
        raise InputError(f"Line {_line_at(data, position):,} holds binary data, not text. Export the file again.")
    return data


def _line_at(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1


def _recoded(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        cause = f"Line {_line_at(data, error.start):,} is not valid {encoding} text."
        remedy = Message("Choose another encoding,", remedies.ENCODING, " or save the file again as UTF-8.")
        raise InputError(f"{cause} ", remedy) from None
    except (LookupError, ValueError):
        raise InputError(f"{quoted(encoding)} is not a text encoding. Try one of {', '.join(ENCODINGS)}.") from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(len(data[:2000]) / 8, 10 * min(even, odd)):  # the high bytes of ASCII
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_non_utf8(data: bytes) -> int | None:
    start = len(data) if data.isascii() else 0
    while start < len(data):
        try:
            start += codecs.utf_8_decode(data[start : start + _CHUNK_BYTES], None, start + _CHUNK_BYTES >= len(data))[1]
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _legacy_encoding(data: bytes, broken_at: int, findings: Findings) -> str:
    """Guess the code page, which a file does not name: the first in which the words look like words."""
    nearby = data[max(0, broken_at - 2**18) : broken_at + 2**18]
    words = sorted({word for word in re.findall(rb"[@-{}~\x80-\xff]+", nearby) if not word.isascii()})[:2000]
    if sum(_first_non_utf8(word) is None for word in words) >= len(words) / 2:
        return "utf-8"  # with a damaged line, which decoding will name
    example = max(words, key=lambda word: (len(word) < 30, sum(byte > 127 for byte in word)))
    shares = {name: sum(_is_plausible(word, name) for word in words) / len(words) for name in _PLAUSIBLE}
    best = max(shares, key=lambda name: shares[name])
    if not re.search("[\u3040-\u30ff]", b" ".join(words).decode("cp932", "ignore")) and best == "cp932":
        shares[best] = 0  # without kana it could as well be Chinese
    if shares[best] < 0.7:
        decoded = {name: example.decode(name, "replace") for name in list(ENCODINGS)[2:]}
        readings = "; ".join(f"{quoted(text)} in {name}" for name, text in decoded.items() if "\ufffd" not in text)
        raise InputError(
            f"Line {_line_at(data, broken_at):,} is not UTF-8, and the encoding is not clear. Choose it,",
            remedies.ENCODING,
            f" or save the file as UTF-8.{f' One word reads {readings}.' if readings else ''}",
        )
    findings.note(
        f"The file is not UTF-8, so it was read as {ENCODINGS[best]} text, which gives "
        f"{quoted(example.decode(best, 'replace'))}. If that looks wrong, choose the encoding.",
        remedies.ENCODING,
    )
    return best


def _is_plausible(word: bytes, encoding: str) -> bool:
    parts = re.split(r"[_@\[\]`]", word[:200].decode(encoding, "replace"))
    words = [part for part in parts if not part.isascii()]
    has_usual_case = all(word.isupper() or word[1:] == word[1:].lower() or word.istitle() for word in words)
    return has_usual_case and all(re.fullmatch(_PLAUSIBLE[encoding], word.lower()) for word in words)
