"""Turns the bytes of a text file into UTF-8 with Unix line ends."""

import codecs
import re

from .._errors import InputError
from .._text import option, quoted

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp1253", "gb18030", "cp932", "cp949", "big5"]
_SAMPLE_BYTES = 1 << 16


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("wearout-cp1252", _stray_bytes)


def to_utf8(data: bytes, name: str, encoding: str | None, notes: list[str]) -> bytes:
    """Decode by the given encoding, by the file's mark, or by its content. A guess is added to `notes`."""
    encoding = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _bare_utf16(data)
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"{quoted(encoding)} is not an encoding. Try {option('encoding', 'cp1252')}.") from None
        except UnicodeError:
            raise InputError(f"{name} is not valid {encoding}. Name its encoding with {option('encoding')}.") from None
    elif len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > 2 + len(data[:4096]) // 50:
        raise InputError(f"{name} is not a table. The formats are CSV, TSV, xlsx and Parquet.")
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            text, guess = _decode_legacy(data)
            data = text.encode()
            notes.append(f"The text is not UTF-8 and was read as {guess}. If it looks wrong, use {option('encoding')}.")
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", b"")


def _bare_utf16(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[start : start + _SAMPLE_BYTES].split(b"\n")
    sample = b"\n".join(line for line in lines[: -1 if len(lines) > 1 else None] if not line.isascii())
    # Western text has its accents one or two at a time, and a statistical guess does badly on so few.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return data.decode("utf-8", "wearout-cp1252"), "cp1252"

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if match and match.encoding != "cp1252":
        return data.decode(match.encoding, "replace"), match.encoding
    return data.decode("utf-8", "wearout-cp1252"), "cp1252"
