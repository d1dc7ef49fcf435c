"""Text and numbers as spreadsheets and Windows save them. Every label and table is decoded here."""

import codecs
import re
import unicodedata
from pathlib import Path

from ..corpus import DataError, Notice

MAX_BYTES = 50_000_000
NO_TEMPO = ("", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "none", "null", "unknown", "-")  # and 0
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"^(bpm|tempo)\s*[:=]?\s*|\s*bpm$", re.IGNORECASE)


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise DataError(f"{path} is {'not a file' if path.exists() else 'missing'}: check the path")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise too_large(path, size)
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}") from error


def too_large(path: Path, size: int) -> DataError:
    return DataError(
        f"{path} holds {size / 1e6:,.0f} MB, past the limit of {MAX_BYTES / 1e6:.0f} MB for a table: "
        "split it, or keep only the columns that are needed"
    )


def decode(data: bytes, path: Path, encoding: str | None = None, notices: list[Notice] | None = None) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else (with a notice) as cp1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and not encoding and 4 * data[:200].rstrip(b"\0").count(0) > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise DataError(f"{encoding!r} is not an encoding: try utf-8, cp1252, cp1251 or shift_jis") from None
    except UnicodeDecodeError as error:
        if marked or encoding:
            raise DataError(f"{path} is not valid {marked or encoding} text: save it as UTF-8") from None
        if not data.decode("utf-8", "ignore").isascii():  # a Western code page is hardly ever partly UTF-8
            line = data.count(b"\n", 0, error.start) + 1
            cure = "save it as UTF-8, or name its code page with the `encoding` key"
            raise DataError(f"{path}, line {line}: this is not UTF-8, though other text is; {cure}") from None
        text = data.decode("cp1252", "backslashreplace")
        if notices is not None:
            cure = "read as Western European (cp1252); set the `encoding` key if names look wrong"
            notices.append(Notice("table that is not UTF-8", f"{path.name}: {cure}"))
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").rstrip("\x1a\0")


def trim(text: str) -> str:
    return text.replace("\u200b", "").strip()


def parse_number(text: str) -> float | None:
    """A finite number, with a decimal point or comma and perhaps the unit BPM; None for anything else."""
    bare = _UNIT.sub("", trim(unicodedata.normalize("NFKC", text)).removeprefix("'")).replace("\u2212", "-")
    if not _NUMBER.fullmatch(bare):
        return None
    number = float(bare.replace(",", "."))
    return number if abs(number) < float("inf") else None


def parse_tempo(text: str) -> float | None:
    """As `parse_number`, with 0 for the words that programs write for "no tempo"."""
    return 0.0 if trim(text).lower() in NO_TEMPO else parse_number(text)
