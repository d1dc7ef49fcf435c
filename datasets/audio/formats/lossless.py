"""WavPack, TTA and Monkey's Audio. Each counts its samples and checksums them, so decoding shows any loss."""

from __future__ import annotations

import math
import struct

from ..errors import broken
from ..parts import Bytes, Part
from .tag_bounds import after_tags

_WAVPACK_BLOCK = struct.Struct("<4sI8xII")
_TTA_HEADER = struct.Struct("<10xII4x")


def wavpack(data: Bytes, span: range) -> tuple[Part, int]:
    position, latest = span.start, 0
    while position + _WAVPACK_BLOCK.size <= span.stop:
        signature, size, first_sample, samples = _WAVPACK_BLOCK.unpack_from(data, position)
        if signature != b"wvpk" or (samples and first_sample < latest):
            break
        position, latest = position + 8 + size, max(latest, first_sample)
    if not span.start < position <= span.stop:
        raise broken("it ends inside a block")
    if (block := data.find(b"wvpk", position, span.stop)) > after_tags(data, position):
        raise broken(f"its blocks break off at byte {position} and go on at {block}")
    return Part("wv", [range(span.start, position)]), position


def tta(data: Bytes, span: range) -> tuple[Part, int]:
    table = span.start + _TTA_HEADER.size
    rate, samples = _TTA_HEADER.unpack_from(data, span.start) if table <= span.stop else (0, 0)
    count = math.ceil(samples / (256 * rate // 245)) if rate else 0
    stop = table + 4 * count + 4
    if stop <= span.stop:
        stop += sum(struct.unpack_from(f"<{count}I", data, table))
    if stop > span.stop:
        raise broken("it ends before the last frame in its table")
    return Part("tta", [range(span.start, stop)]), stop


def ape(data: Bytes, span: range) -> tuple[Part, int]:
    return Part("ape", [span]), span.stop
