"""Where the ID3, APEv2 and Lyrics3 tags around a recording start and end. Programs add them to any format."""

import re

from ..parts import Bytes

ID3V2 = re.compile(rb"ID3[\x02-\x04]\0.[\0-\x7f]{4}", re.DOTALL)
_ID3V1_BYTES, _EXTENDED_ID3V1_BYTES, _APE_FOOTER_BYTES = 128, 227, 32
_LYRICS = re.compile(rb"LYRICSBEGIN.{0,999999}?LYRICS(200|END)", re.DOTALL)
_ZEROS = re.compile(rb"\0*")
_APE_ITEM = re.compile(rb".{3}\0[\0-\x07]\0\0\0[ -~]{2,255}\0", re.DOTALL)


def after_tags(data: Bytes, position: int) -> int:
    """The first position from here that is in no tag and is not padding after one, or before the first."""
    while True:
        size = _tag_size(data, position)
        if not size and data[position + 4 : position + 8] != b"ftyp":  # an MP4 starts with zeros of its own
            size = zeros_at(data, position)
        if not size:
            return position
        position += size


def zeros_at(data: Bytes, position: int) -> int:
    zeros = _ZEROS.match(data, position)
    return zeros.end() - zeros.start() if zeros else 0


def _tag_size(data: Bytes, position: int) -> int:
    head = data[position : position + _APE_FOOTER_BYTES]
    if ID3V2.match(head):
        return _id3v2_size(head)
    if head.startswith(b"TAG+") and data[position : position + _EXTENDED_ID3V1_BYTES + 3].endswith(b"TAG"):
        return _EXTENDED_ID3V1_BYTES
    if head.startswith(b"TAG"):
        return _ID3V1_BYTES
    if head.startswith(b"APETAGEX") and len(head) == _APE_FOOTER_BYTES:
        is_header = head[23] & 0x20
        return _APE_FOOTER_BYTES + (int.from_bytes(head[12:16], "little") if is_header else 0)
    if item := _APE_ITEM.match(data, position):  # the tag's header is optional
        return item.end() - position + int.from_bytes(head[:4], "little")
    lyrics = _LYRICS.match(data, position)
    return lyrics.end() - position if lyrics else 0


def before_tags(data: Bytes) -> int:
    """Where the tags at the file's end begin."""
    end = len(data)
    while 0 < (size := _tag_size_before(data, end)) < end:
        end -= size
    return end


def _tag_size_before(data: Bytes, end: int) -> int:
    tail = data[max(0, end - _ID3V1_BYTES - _EXTENDED_ID3V1_BYTES) : end]
    if (footer := tail[-_APE_FOOTER_BYTES:]).startswith(b"APETAGEX") and len(footer) == _APE_FOOTER_BYTES:
        has_header = footer[23] & 0x80
        return int.from_bytes(footer[12:16], "little") + (_APE_FOOTER_BYTES if has_header else 0)
    if tail.endswith((b"LYRICS200", b"LYRICSEND")):
        start = data.rfind(b"LYRICSBEGIN", max(0, end - 1_000_015), end)
        return end - start if start >= 0 else 0
    if tail[-10:].startswith(b"3DI\x04") and len(tail) >= 10:
        return _id3v2_size(tail[-10:])
    if tail[-_ID3V1_BYTES:].startswith(b"TAG"):
        return len(tail) if tail.startswith(b"TAG+") else _ID3V1_BYTES
    return 0


def _id3v2_size(header: bytes) -> int:
    has_footer = header[3] == 4 and header[5] & 0x10
    body = sum(byte << shift for byte, shift in zip(header[6:10], (21, 14, 7, 0), strict=True))
    return body + (20 if has_footer else 10)
