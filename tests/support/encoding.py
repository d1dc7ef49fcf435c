"""Audio files as bytes, written by FFmpeg or by hand."""

import functools
import io
import random
import struct

import av
import numpy as np

from .music import drum_pattern

SECONDS = 4
NOISE = random.Random(0).randbytes(150_000)


def music(rate, bpm=126):
    """With some hiss, so that every codec's bytes are spread over the whole length."""
    hiss = np.random.default_rng(1).standard_normal(SECONDS * rate, np.float32)
    return drum_pattern(bpm, rate, SECONDS) + 0.003 * hiss


class Pipe(io.BytesIO):
    def seekable(self):
        return False


@functools.cache
def encoded(
    container, codec, rate=16000, layout="mono", bpm=126, piped=False, video=False, vbr=False, **options
):
    """`options` go to FFmpeg's muxer. Without a `codec` there is no sound."""
    out = Pipe() if piped else io.BytesIO()
    with av.open(out, "w", container, container_options=options) as file:
        file.metadata["title"] = "cafe"
        if video:
            picture = file.add_stream("flv" if container == "flv" else "mpeg4", 2, width=32, height=32)
        if codec:
            quality = {"flags": "+qscale", "global_quality": "500"} if vbr else {}
            sound = file.add_stream(codec, rate, {"strict": "-2", **quality}, layout=layout)
            sound.bit_rate = 64000
            channels = np.tile(music(rate, bpm), (sound.layout.nb_channels, 1))
            frame = av.AudioFrame.from_ndarray(channels, "fltp", layout)
            frame.sample_rate, frame.pts = rate, 0
            file.mux([*sound.encode(frame), *sound.encode(None)])
        if video:
            black = np.zeros((32, 32, 3), np.uint8)
            for _ in range(2 * (SECONDS + 2)):  # longer than the sound
                file.mux(picture.encode(av.VideoFrame.from_ndarray(black)))
            file.mux(picture.encode(None))
    return out.getvalue()


def id3v2(picture=NOISE, padding=300):
    body = b"APIC" + len(picture).to_bytes(4) + bytes(2) + picture + bytes(padding)
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0)) + body


def apev2(header=True):
    item = struct.pack("<II", 20_000, 2) + b"Cover Art (Front)\0" + NOISE[:20_000]
    fields = b"APETAGEX" + struct.pack("<III", 2000, len(item) + 32, 1)
    first, last = (fields + struct.pack("<I8x", flags) for flags in (0xA000_0000, header << 31))
    return first * header + item + last


ID3V1 = b"TAG" + b"caf\xe9".ljust(125)
LYRICS3 = b"LYRICSBEGINLYR03000" + b"la " * 1000 + b"003019LYRICS200"
