"""Bytes to text, in whatever encoding a file was saved."""

import codecs
import re

from ..errors import InputError, shown, warn

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp932", "gbk", "cp949", "cp950", "cp874", *(f"cp{page}" for page in range(1250, 1259))]
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)""")
_WESTERN = re.compile("[\xa0-\xff\u0152\u0153\u0160\u0161\u017d\u017e\u2013-\u2026\u20ac]{1,3}")
_SAMPLE_BYTES = 1_000_000


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text, with plain line ends. An encoding that had to be guessed is reported."""
    encoding = _marked(data) or encoding or _declared(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{source}: there is no text encoding called {shown(encoding)}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{source}: this is not {encoding} text, or is cut off: {error}") from error
        _refuse_mixture(data, source)
        text = _guess(data, source)
    if "\0" in text:
        raise InputError(f"{source}: this is neither text nor any binary format that Clearway reads")
    # Old Windows programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared(data: bytes) -> str | None:
    declaration = _DECLARED.match(data)
    name = declaration[1].decode() if declaration else None
    # Editors save as UTF-8 or a code page without changing a declaration of UTF-8 or UTF-16.
    return None if name is None or name.lower().startswith("utf") else name


def _refuse_mixture(data: bytes, source: str) -> None:
    text = data.decode(errors="replace")
    if b"\0" not in data and len(re.findall("[^\0-\x7f\ufffd]", text)) > text.count("\ufffd"):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{source}: line {line} is not UTF-8, as most of the file is; mend it or give --encoding"
        )


def _guess(data: bytes, source: str) -> str:
    if b"\0" in data:
        return "\0"
    encoding = _likely_code_page(
        b"\n".join(line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii())
    )
    text = _decoded(data, encoding)
    if text is None:
        raise InputError(f"{source}: this is not UTF-8 text; name its encoding, as in --encoding cp1252")
    word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
    example = f", which gives {shown(word[0])}" if word else ""
    warn(source, f"not UTF-8, so read as {encoding}{example}; if that is wrong, give --encoding")
    return text


def _likely_code_page(sample: bytes) -> str | None:
    """General detectors need more text than a few street names, so the two commonest cases come first."""
    if _is_japanese(sample):
        return "cp932"
    western = _decoded(sample, "cp1252")
    if western is not None and all(map(_WESTERN.fullmatch, re.findall(r"[^\0-\x7f]+", western))):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None


def _is_japanese(sample: bytes) -> bool:
    """Western accents also decode as Shift-JIS, but to rare characters in the middle of Latin words."""
    text = _decoded(sample, "cp932") or ""
    wide = [character for character in text if not character.isascii()]
    everyday = sum(0x81 <= character.encode("cp932", "replace")[0] <= 0x98 for character in wide)
    in_latin_words = len(
        re.findall(r"(?<=[a-z])[^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f][a-z]", text)
    )
    return 2 * (everyday - in_latin_words) > len(wide)


def _decoded(data: bytes, encoding: str | None) -> str | None:
    try:
        return data.decode(encoding) if encoding else None
    except UnicodeError:
        return None
