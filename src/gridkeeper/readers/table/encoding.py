"""Bytes to text, for files that do not say how they are encoded."""

import codecs
import re
from dataclasses import dataclass

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.wording import quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gbk", "big5", "cp932", "cp949"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE_LINES = 500
_LEAST_COHERENCE = 0.3  # how much the text must look like a known language


@dataclass(frozen=True)
class Decoded:
    text: str
    note: str | None = None
    warning: Problem | None = None


def is_plain_utf8(start: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return False
    return b"\0" not in start


def decode(data: bytes, name: str, encoding: str | None) -> Decoded:
    stated = encoding or _evident_encoding(data)
    if stated:
        try:
            note = None if encoding else f"Text is {stated.upper()}."
            return Decoded(data.decode(stated).removeprefix("\ufeff"), note)
        except UnicodeError as error:
            raise InputError(
                Problem(
                    "wrong_encoding",
                    f"is not valid {stated} text ({error}).",
                    "Save it again as CSV UTF-8, or name its encoding with {encoding}.",
                    about=name,
                )
            ) from None
    try:
        return Decoded(data.decode("utf-8-sig"))
    except UnicodeDecodeError:
        return _decode_legacy(data, name)


def decode_leniently(data: bytes, name: str, encoding: str | None) -> str:
    """Decode a program's own file, where a wrong guess can affect only names and comments."""
    try:
        text = decode(data, name, encoding).text
    except InputError:
        if encoding:
            raise
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > len(start) / 4 and 0 not in start[others::2]:
            return encoding
    return None


def _decode_legacy(data: bytes, name: str) -> Decoded:
    lines = re.finditer(rb"(?m)^[^\n\x80-\xff]*[\x80-\xff].*$", data)
    sample = b"\n".join(line[0] for _, line in zip(range(_SAMPLE_LINES), lines, strict=False))
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if len(re.findall("[^\0-\x7f]", as_utf8)) >= 2 * strays:
        text = data.decode("utf-8-sig", "surrogateescape")
        mended = _STRAY_BYTE.sub(lambda byte: _western(bytes([ord(byte[0]) - 0xDC00])), text)
        return Decoded(mended, "Text is UTF-8, with some letters in Windows-1252.")

    # Western accents stand alone among ASCII letters; other scripts fill whole words.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) <= 0.1 * sum(map(len, runs)):
        text = _western(data)
        example = _example(text)
        if re.search("[A-Za-z]", example):
            return Decoded(text, f"Text is Windows-1252, as in {quote(example)}.")
    return _decode_other_script(data, sample, name)


def _decode_other_script(data: bytes, sample: bytes, name: str) -> Decoded:
    from charset_normalizer import from_bytes  # slow to import and seldom needed

    foreign_words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\x7b\x7d-\xff]*", sample))
    readings = from_bytes(foreign_words, cp_isolation=_CODE_PAGES)
    best = readings.best()
    if best is None or best.coherence < _LEAST_COHERENCE:
        pages = dict.fromkeys([*(location.encoding for location in readings), "cp1252"])
        samples = ", ".join(
            f"{page} gives {quote(_example(sample.decode(page, 'replace')))}" for page in pages
        )
        raise InputError(
            Problem(
                "ambiguous_encoding",
                f"is not UTF-8, and its encoding is unclear: {samples}.",
                "Save it again as CSV UTF-8, or name the encoding:{choices}",
                about=name,
                setting="encoding",
                choices=pages,
            )
        )
    text = decode(data, name, best.encoding).text
    return Decoded(
        text,
        warning=Problem(
            "guessed_encoding",
            f"is not UTF-8. It was read as {best.encoding}, which gives {quote(_example(text))}.",
            "If that looks wrong, name the encoding with {encoding}.",
            about=name,
        ),
    )


def _western(data: bytes) -> str:
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _example(text: str) -> str:
    first = re.search("[^\0-\x7f]", text)
    at = first.start() if first else 0
    word = re.search(r"[A-Za-z]*[^\0-\x7f][\w\x80-\uffff]*", text[max(0, at - 20) : at + 20])
    return word[0] if word else ""
