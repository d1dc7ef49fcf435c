"""Tags are written by FFmpeg, or packed here from their specifications."""

import struct

import av
import numpy as np
import pytest

from bpmbench.datasets import Alonso489, DataError, Folder
from bpmbench.datasets.audio.tags import tagged_tempo
from support.files import notices, tempi, write, write_music

CODECS = {
    "mp3": "libmp3lame",
    "flac": "flac",
    "ogg": "vorbis",
    "opus": "libopus",
    "m4a": "aac",
    "aiff": "pcm_s16be",
    "wma": "wmav2",
}


def tagged(name, tags, **options):
    with av.open(str(path := write(name, "")), "w", options=options) as container:
        container.metadata.update(tags)
        stream = container.add_stream(
            CODECS[path.suffix[1:]], rate=48000, layout="stereo", options={"strict": "-2"}
        )
        stream.bit_rate = 64000
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 9600), np.int16), format="s16", layout="mono")
        frame.sample_rate = 48000
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def wave_with(name, *chunks):
    """Four seconds of sound, followed by `chunks`."""
    body = write_music(name, 120, seconds=4).read_bytes()[8:]
    for kind, data in chunks:
        body += kind + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
    return write(name, b"RIFF" + struct.pack("<I", len(body)) + body)


def acid(bpm, beats=8, flags=0):
    return b"acid", struct.pack("<IHHfIHHf", flags, 60, 0x8000, 0, beats, 4, 4, bpm)


def id3(text):
    frame = b"TBPM" + struct.pack(">IH", len(data := b"\1" + text.encode("utf-16")), 0) + data
    return b"id3 ", b"ID3\3\0\0" + struct.pack(">I", len(frame)) + frame


@pytest.mark.parametrize(
    ("name", "tags", "options", "bpm"),
    [
        ("a.mp3", {"TBPM": "98"}, {"id3v2_version": "3"}, 98),
        ("a.mp3", {"TBPM": "98,50"}, {}, 98.5),
        ("a.mp3", {"BPM": "98"}, {}, 98),
        ("a.mp3", {"TBPM": "98", "fBPM": "97.63"}, {}, 97.63),
        ("a.aiff", {"TBPM": "98"}, {"write_id3v2": "1"}, 98),
        ("a.flac", {"BPM": "132.5", "TEMPO": "Allegro"}, {}, 132.5),
        ("a.flac", {"TBPM": "132"}, {}, 132),
        ("a.ogg", {"tempo": "132 BPM"}, {}, 132),
        ("a.opus", {"bpm": "132.5"}, {}, 132.5),
        ("a.m4a", {"tmpo": "174"}, {}, 174),
        ("a.wma", {"WM/BeatsPerMinute": "87"}, {}, 87),
        ("a.mp3", {"TBPM": "0"}, {}, None),
        ("a.flac", {"title": "120 BPM"}, {}, None),
    ],
)
def test_each_formats_tag(name, tags, options, bpm):
    assert tagged_tempo(tagged(name, tags, **options), []) == bpm


@pytest.mark.parametrize(
    ("chunks", "bpm"),
    [
        ([(b"note", b"odd"), acid(120.3)], 120.3),
        ([id3("98.5")], 98.5),
        ([id3("120"), acid(120.3)], 120.3),
        ([acid(120, flags=1)], None),
        ([acid(0)], None),
        ([(b"acid", b"cut")], None),
    ],
)
def test_a_waves_chunks(chunks, bpm):
    found = []
    assert (tagged_tempo(wave_with("a.wav", *chunks), found), found) == (bpm, [])


def test_an_acid_tempo_that_does_not_fit_the_length_is_pointed_out():
    found = []
    assert tagged_tempo(wave_with("a.wav", acid(120, beats=6)), found) == 120
    assert "does not last 6 beats at 120 BPM" in found[0].item


@pytest.mark.parametrize(
    ("chunks", "message"),
    [
        ([id3("925")], "may be 92.5"),
        ([id3("98"), acid(120)], "disagree"),
        ([id3("12800")], "not a tempo"),
        ([id3("fast")], "not a tempo"),
    ],
)
def test_a_doubtful_tag_is_refused(chunks, message):
    with pytest.raises(DataError, match=message):
        tagged_tempo(wave_with("a.wav", *chunks), [])


def test_the_content_tells_the_format():
    assert tagged_tempo(tagged("a.flac", {"BPM": "132"}).rename("a.wav"), []) == 132
    assert tagged_tempo(write("b.mp3", "not audio"), []) is None


def test_a_tag_ranks_below_a_label_file_and_above_the_name_and_only_on_request():
    for name in ("a", "b_70bpm", "c"):
        tagged(f"m/{name}.flac", {"BPM": "140"})
    write("m/c.bpm", "97")
    write("m/d_122bpm.wav", "")
    corpus = Folder("m", tags=True).load()
    assert tempi(corpus) == {"a": 140, "b_70bpm": 140, "c": 97, "d_122bpm": 122}
    assert "used the tag's 140, not the name's 70" in notices(corpus)
    assert "used the sidecar's 97, not the tag's 140" in notices(corpus)
    assert tempi(Folder("m").load()) == {"b_70bpm": 70, "c": 97, "d_122bpm": 122}
    assert tempi(Alonso489("m", tags=True).load()) == {"a": 140, "b_70bpm": 140, "c": 97}


def test_a_comma_between_related_tempi_gets_a_notice():
    assert tagged_tempo(wave_with("a.wav", id3("120,60")), found := []) == 120.6
    assert "one tempo or two" in found[0].item
