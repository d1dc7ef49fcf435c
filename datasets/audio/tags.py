"""The tempo that an audio file states of itself: in an ID3, Vorbis, MP4 or WMA tag, or an ACID chunk."""

import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..corpus import DataError, Notice
from ..files import clean
from ..labels.checks import checked_tempo
from ..labels.tempi import are_related, comma_pair
from ..labels.text import parse_tempo
from .decoding import AudioError, duration_seconds

# As tinytag spells them. It gives the standard field of each format as "bpm".
FIELDS = ("bpm", "tbpm", "fbpm", "tempo", "tmpo")
ACID = struct.Struct("<I8xI4xf")  # flags, the number of beats, the tempo
ONE_SHOT = 1
LOST_POINT_BPM = 500  # the standard fields hold whole numbers, and some taggers write 92.5 into them as 925


def tagged_tempo(path: Path, notices: list[Notice]) -> float | None:
    """None if no tag gives a tempo. Of a whole number and the same tempo with decimals, the latter counts."""
    try:
        written = [*_tags(path, notices), *_acid(path, notices)]
    except OSError as error:
        raise DataError(f"its tags cannot be read: {error.strerror}") from error
    where = f"the tag of {clean(path.name)}"
    tempi = [checked_tempo(bpm, where, notices, text) for text in written if (bpm := parse_tempo(text)) != 0]
    for text in written:
        if (pair := comma_pair(text)) and are_related(*pair):
            notices.append(
                Notice("comma read as a decimal mark", f"{where}: {text!r} may be one tempo or two")
            )
    if lost := next((bpm for bpm in tempi if bpm > LOST_POINT_BPM and bpm % 1 == 0), None):
        raise DataError(f"{where}: {lost:g} may be {lost / 10:g} without its decimal point; correct the tag")
    if tempi and max(tempi) - min(tempi) >= 1:
        raise DataError(f"its tags disagree on the tempo ({min(tempi):g} and {max(tempi):g}): keep one")
    return max(tempi, key=lambda bpm: bpm % 1 != 0, default=None)


def _tags(path: Path, notices: list[Notice]) -> list[str]:
    from tinytag import ParseError, TinyTag, UnsupportedFormatError

    try:
        with path.open("rb") as file:  # without its name, so that the content tells the format
            fields = TinyTag.get(file_obj=file, duration=False).other
    except UnsupportedFormatError:
        return []
    except ParseError as error:
        notices.append(Notice("tags that cannot be read", f"{clean(str(path))}: {error}"))
        return []
    # Only the standard field must hold a number: "tempo" is also used for words such as "Allegro".
    values = ((name, text.strip("\0")) for name in FIELDS for text in fields.get(name, []))
    return [text for name, text in values if name == "bpm" or parse_tempo(text)]


def _acid(path: Path, notices: list[Notice]) -> Iterator[str]:
    chunk = _wave_chunk(path, b"acid", ACID.size)
    if len(chunk) < ACID.size:
        return
    flags, beats, bpm = ACID.unpack(chunk)
    if flags & ONE_SHOT:  # a single hit, whose tempo field is only a default
        return
    with suppress(AudioError):
        if beats and bpm and abs(duration_seconds(path) * bpm / 60 / beats - 1) > 0.04:
            item = f"{clean(str(path))}: it does not last {beats} beats at {bpm:g} BPM"
            notices.append(Notice("ACID tempo that does not fit the loop's length", item))
    yield f"{bpm:g}"


def _wave_chunk(path: Path, wanted: bytes, count: int) -> bytes:
    """Up to `count` bytes of a WAV file's chunk; none if it has no such chunk."""
    with path.open("rb") as file:
        start = file.read(12)
        while start[:4] == b"RIFF" and start[8:] == b"WAVE" and len(header := file.read(8)) == 8:
            name, size = struct.unpack("<4sI", header)
            if name == wanted:
                return file.read(min(size, count))
            if not name.strip(b"\0"):
                break
            file.seek(size + size % 2, os.SEEK_CUR)
    return b""
