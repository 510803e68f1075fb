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
# Polish, Czech and Slovak, Hungarian, Croatian and Slovene, Romanian.
_CENTRAL = ["ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"]
_WESTERN = ["àâçéèêëîïôùûüœ", "áéíñóúüç", "àáâãçéêíóôõú", "àèéìòóù", "äöüßé", "åäöæøé", "áðéíóúýþæö"]
_IN_A_WORD = rb"(?<=[A-Za-z])[\x80-\xff]+|[\x80-\xff]+(?=[A-Za-z])"
# Cubic metres, an opening question mark, and the signs and punctuation that the two code pages share.
_WESTERN_SIGNS = rb"m[\xb2\xb3]|\xbf(?=[A-Z])|[\x80\x84\x85\x91-\x97\xa0\xa7\xa9\xab\xae\xb0\xb5\xbb]"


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
        raise InputError(f"{name} is not a table. The formats are CSV, TSV, xlsx, xls, ods and Parquet.")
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


def _is_chinese(sample: bytes) -> bool:
    """Whether the bytes beyond ASCII pair up into GBK's common characters, and stand outside Latin words."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    in_words = re.findall(rb"[a-z][\x80-\xff]|[\x80-\xff][a-z]", sample)
    if 10 * sum(len(run) % 2 for run in runs) > len(runs) or 2 * len(in_words) > len(runs):
        return False
    pairs = {run[place : place + 2] for run in runs for place in range(0, len(run) - 1, 2)}
    common = [pair for pair in pairs if (0xB0 <= pair[0] <= 0xD7 or 0xA1 <= pair[0] <= 0xA3) and pair[1] >= 0xA1]
    # Korean keeps to the lower leading bytes, and capitals in Cyrillic or Latin to one block.
    is_korean = len(pairs) > 7 and all(pair[0] <= 0xC8 for pair in pairs)
    is_capitals = all(0xC0 <= byte <= 0xDF for pair in pairs for byte in pair)
    return len(common) >= 0.7 * len(pairs) > 0 and not is_korean and not is_capitals


def _is_central_european(sample: bytes, text: bytes) -> bool:
    """Whether the accented letters are one language's in cp1250, and no Western language's in cp1252."""
    if _is_utf8_in_part(sample) or not re.search(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", sample):
        return False
    letters = b"".join(re.findall(_IN_A_WORD, re.sub(_WESTERN_SIGNS, b" ", sample)))

    def spells(codec: str, alphabets: list[str]) -> bool:
        found = set(letters.decode(codec, "replace").lower())
        return bool(found) and any(found <= set(alphabet) for alphabet in alphabets)

    if not spells("cp1250", _CENTRAL) or letters.decode("cp1250", "replace") == letters.decode("cp1252", "replace"):
        return False
    is_polish = spells("cp1250", _CENTRAL[:1]) and re.search(rb"(?i)cz|rz[aeouy]|sz[cky]|dzi|awari|\xea[ckt][in]", text)
    return bool(is_polish) or not (
        spells("cp1252", _WESTERN)
        or (letters.decode("cp1252", "replace").isalpha() and not spells("cp1250", _CENTRAL[:2]))
    )


def _is_utf8_in_part(sample: bytes) -> bool:
    return bool(re.search(rb"\xc3[\xa0-\xbc]", sample))


def _decode_legacy(data: bytes) -> tuple[str, str]:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[start : start + _SAMPLE_BYTES].split(b"\n")
    sample = b"\n".join(line for line in lines[: -1 if len(lines) > 1 else None] if not line.isascii())
    # A statistical guess does badly on a few short names, so the plain cases are settled first.
    if _is_chinese(sample):
        return data.decode("gb18030", "replace"), "gb18030"
    if _is_central_european(sample, data[:_SAMPLE_BYTES]):
        return data.decode("cp1250", "replace"), "cp1250"
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return data.decode("utf-8", "wearout-cp1252"), "cp1252"

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if match and match.encoding != "cp1252":
        return data.decode(match.encoding, "replace"), match.encoding
    return data.decode("utf-8", "wearout-cp1252"), "cp1252"
