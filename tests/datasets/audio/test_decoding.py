import os
import struct
import sys
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile

from bpmbench.algorithms import Alonso
from bpmbench.datasets import AudioError, read_audio
from support.files import write, write_music
from support.music import drum_pattern

FORMATS = {
    "u8.wav": (8000, 1, "WAV", "PCM_U8"),
    "16.WAV": (44100, 2, "WAV", "PCM_16"),
    "24.wav": (96000, 6, "WAVEX", "PCM_24"),
    "32.wav": (192000, 1, "WAV", "PCM_32"),
    "float.Wav": (22050, 2, "WAV", "FLOAT"),
    "a.flac": (48000, 6, "FLAC", "PCM_16"),
    "a.MP3": (44100, 2, "MP3", "MPEG_LAYER_III"),
    "a.ogg": (32000, 2, "OGG", "VORBIS"),
    "a.opus": (48000, 2, "OGG", "OPUS"),
    "a.aiff": (11025, 1, "AIFF", "PCM_16"),
    "a.au": (22050, 1, "AU", "PCM_16"),
    "flac_named.mp3": (16000, 1, "FLAC", "PCM_24"),
}


def encoded(name):
    if name in FORMATS:
        rate, channels, kind, subtype = FORMATS[name]
        return write_music(name, 126, rate, channels=channels, format=kind, subtype=subtype)
    with av.open(name, "w", options={"movflags": "faststart"} if name.endswith("m4a") else {}) as container:
        stream = container.add_stream("aac", rate=44100, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.tile(drum_pattern(126, 44100, 8), (2, 1)), "fltp", "stereo")
        frame.sample_rate = 44100
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return Path(name)


@pytest.mark.parametrize("name", [*FORMATS, "a.m4a", "a.aac"])
def test_the_same_music_gives_the_same_tempo_in_every_format(name):
    audio = read_audio(encoded(name))
    assert len(audio.samples) / audio.sample_rate == pytest.approx(8, abs=0.1)
    assert np.abs(audio.samples).max() == pytest.approx(0.8, rel=0.25)
    assert Alonso().estimate(audio.samples, audio.sample_rate).bpm == pytest.approx(126, rel=0.005)
    assert audio.note == ""


@pytest.mark.parametrize("name", FORMATS)
def test_reading_in_blocks_equals_reading_at_once(name):
    whole = soundfile.read(encoded(name), always_2d=True)[0].mean(axis=1)
    np.testing.assert_allclose(read_audio(Path(name)).samples, whole, atol=1e-6)


@pytest.mark.parametrize("name", [*FORMATS, "a.m4a"])
@pytest.mark.parametrize("share", [0.5, 0.85])
def test_a_truncated_file_is_refused(name, share):
    content = encoded(name).read_bytes()
    with pytest.raises(AudioError, match="truncated"):
        read_audio(write(name, content[: int(share * len(content))]))


def test_a_streamed_wav_with_no_size_in_its_header_is_ordinary():
    content = bytearray(write_music("a.wav", 120).read_bytes())
    content[4:8] = content[40:44] = struct.pack("<I", 0xFFFFFFFF)
    assert len(read_audio(write("a.wav", bytes(content))).samples) == 64000


def test_a_streamed_flac_with_no_length_in_its_header_is_ordinary():
    content = bytearray(write_music("a.flac", 120).read_bytes())
    content[22:26] = bytes(4)
    assert len(read_audio(write("a.flac", bytes(content))).samples) == 64000


def test_tags_around_an_mp3_do_no_harm():
    plain = read_audio(encoded("a.MP3")).samples
    tagged = b"ID3\3\0\0\0\0\x10\0" + bytes(2048) + Path("a.MP3").read_bytes() + b"TAG" + bytes(125)
    assert np.array_equal(read_audio(write("b.mp3", tagged)).samples, plain)


@pytest.mark.parametrize("suffix", ["wav", "mp3", "au", "m4a", "aac"])
@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"", "empty"), (b"\n<!DOCTYPE html><html>", "web page"), (b"plain words " * 9000, "damaged")],
    ids=["empty", "page", "text"],
)
def test_what_is_not_audio_is_refused_with_its_reason(suffix, content, reason):
    with pytest.raises(AudioError, match=reason):
        read_audio(write(f"a.{suffix}", content))


def test_channels_that_cancel_are_noticed_and_one_is_used():
    music = drum_pattern(126)
    soundfile.write("a.wav", np.stack([0.98 * music, -music], axis=1), 22050)
    audio = read_audio(Path("a.wav"))
    assert "cancel" in audio.note
    np.testing.assert_allclose(audio.samples, -music, atol=1e-4)


def test_one_silent_channel_is_not_cancellation():
    soundfile.write("a.wav", drum_pattern(126)[:, None] * [0, 0, 1, 0, 0, 0], 22050)
    assert read_audio(Path("a.wav")).note == ""


def test_m4a_without_its_extra_names_the_extra(monkeypatch):
    path = encoded("a.m4a")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(AudioError, match=r"\[aac\]"):
        read_audio(path)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_not_utf_8():
    path = write_music("a.wav", 120).rename(os.fsdecode(b"caf\xe9.wav"))
    assert len(read_audio(path).samples) == 64000
