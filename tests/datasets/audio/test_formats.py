"""A file is read whole or refused, whatever was cut from it, added to it or joined to it."""

import io
import os
import struct
import wave
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from scipy import signal

from bpmbench.datasets import AudioError, read_audio
from bpmbench.datasets.audio.decoding import duration_seconds
from support.encoding import ID3V1, LYRICS3, NOISE, SECONDS, apev2, encoded, id3v2, music
from support.files import write

PCM = {
    "wav": ("wav", "pcm_s16le", {}),
    "rf64": ("wav", "pcm_s24le", {"rf64": "always"}),
    "w64": ("w64", "pcm_s16le", {}),
    "aiff": ("aiff", "pcm_s16be", {}),
    "au": ("au", "pcm_s16be", {}),
    "caf": ("caf", "pcm_s16le", {}),
}
# These say how long they are, and show damage.
CODED = {
    "flac": ("flac", "flac", {}),
    "mp3": ("mp3", "libmp3lame", {"vbr": True}),
    "vorbis": ("ogg", "vorbis", {"layout": "stereo"}),
    "opus": ("ogg", "libopus", {}),
    "ogg flac": ("ogg", "flac", {}),
    "m4a": ("mp4", "aac", {}),
    "alac": ("mp4", "alac", {}),
    "webm": ("webm", "libopus", {}),
    "wma": ("asf", "wmav2", {}),
    "wavpack": ("wv", "wavpack", {}),
    "tta": ("tta", "tta", {}),
    "mov video": ("mov", "aac", {"video": True}),
    "mkv video": ("matroska", "aac", {"video": True}),
    "avi video": ("avi", "mp2", {"video": True}),
}
LIVE = {
    "fragmented mp4": ("mp4", "aac", {"movflags": "empty_moov", "frag_duration": "900000", "piped": True}),
    "live webm": ("webm", "libopus", {"piped": True}),
    "flv video": ("flv", "aac", {"video": True}),
    "piped flac": ("flac", "flac", {"piped": True}),
}
BARE = {
    "vbr mp3": ("mp3", "libmp3lame", {"vbr": True, "write_xing": "0"}),
    "cbr mp3": ("mp3", "libmp3lame", {"rate": 44100, "write_xing": "0"}),
    "mp2": ("mp2", "mp2", {}),
    "adts": ("adts", "aac", {}),
    "ac3": ("ac3", "ac3", {"rate": 44100}),
}
KINDS = PCM | CODED | LIVE | BARE | {"mp3 in wav": ("wav", "libmp3lame", {"vbr": True})}


def made(kind, **more):
    container, codec, options = KINDS[kind]
    return encoded(container, codec, **options | more)


def read(content):
    """Under a name that says nothing true."""
    return read_audio(write("file.au", content))


def assert_holds(content, *tempi):
    """Each piece is there, in its place and to its end, and the duration agrees."""
    audio = read(content)
    rate, slack = audio.sample_rate, 0.2 * len(tempi)
    assert len(audio.samples) / rate == pytest.approx(SECONDS * len(tempi), abs=slack)
    assert duration_seconds(Path("file.au")) == pytest.approx(len(audio.samples) / rate, abs=0.15)
    for index, bpm in enumerate(tempi):
        heard = audio.samples[index * SECONDS * rate : int(((index + 1) * SECONDS + slack) * rate)]
        source = music(rate, bpm)
        assert signal.correlate(heard, source).max() / np.sum(source**2) == pytest.approx(1, abs=0.3)
    return audio


def assert_refused(content, reason="truncated"):
    with pytest.raises(AudioError, match=reason):
        read(content)


@pytest.fixture(autouse=True)
def no_chatter(capfd):
    yield
    os.write(2, b"still open")
    assert capfd.readouterr().err == "still open"


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_is_read_whole_under_any_name(kind):
    assert assert_holds(made(kind), 126).note == ""


@pytest.mark.parametrize("kind", KINDS)
def test_tags_around_the_sound_change_no_sample(kind):
    plain = read(made(kind)).samples
    for before, after in [(b"", ID3V1), (b"", apev2() + LYRICS3 + ID3V1), (id3v2(), apev2(header=False))]:
        audio = read(before + made(kind) + after)
        assert np.array_equal(audio.samples, plain) and audio.note == ""


@pytest.mark.parametrize("kind", [*PCM, *CODED, *LIVE, "mp3 in wav"])
def test_a_cut_file_is_refused_even_behind_tags(kind):
    content = made(kind)
    for share in (0.4, 0.85):
        assert_refused(content[: int(share * len(content))])
    assert_refused(id3v2() + content[: len(content) // 2] + ID3V1)


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_cut_inside_its_header_is_refused(kind):
    for length in (4, 9, 13, 21, 30, 41):
        assert_refused(made(kind)[:length], "truncated|damaged|no samples")


@pytest.mark.parametrize("kind", [*CODED, *LIVE, *BARE])
@pytest.mark.parametrize("filling", [bytes(4000), NOISE[:4000], b""], ids=["zeros", "noise", "lost"])
def test_damage_in_the_middle_is_refused(kind, filling):
    content = made(kind)
    middle = len(content) // 2
    assert_refused(content[:middle] + filling + content[middle + 4000 :], "damaged")


@pytest.mark.parametrize("kind", ["vbr mp3", "cbr mp3", "adts"])
def test_frames_that_nothing_counts_get_a_note_where_they_may_be_cut(kind):
    content = made(kind)
    assert "may be truncated" in read(content[:-7]).note
    assert "may be truncated" in read(content + bytes(len(content))).note


@pytest.mark.parametrize("kind", [*PCM, *BARE, "flac", "mp3", "vorbis", "opus", "m4a", "webm", "wma", "tta"])
@pytest.mark.parametrize("between", [b"", ID3V1 + id3v2()], ids=["bare", "tags"])
def test_joined_files_are_read_to_the_end(kind, between):
    assert_holds(made(kind, bpm=90) + between + made(kind), 90, 126)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("mp3", "mp3"),
        ("vbr mp3", "mp3"),
        ("mp3", "vbr mp3"),
        ("vorbis", "opus"),
        ("opus", "vorbis"),
        ("adts", "adts"),
    ],
)
@pytest.mark.parametrize("change", [{}, {"rate": 48000, "layout": "stereo"}], ids=["alike", "unlike"])
def test_joined_files_may_differ_in_header_codec_rate_and_channels(first, second, change):
    bare = {"id3v2_version": "0"} if "mp3" in second else {}
    audio = assert_holds(made(first, bpm=90) + made(second, **change, **bare), 90, 126)
    assert not change or "2 recordings" in audio.note


def test_a_quiet_flac_before_another_of_its_length_does_not_hide_it():
    soundfile.write("quiet.flac", np.zeros(SECONDS * 16000), 16000)
    assert len(read(Path("quiet.flac").read_bytes() + made("flac")).samples) == 2 * SECONDS * 16000


def test_a_cut_file_is_refused_though_another_is_joined_to_it():
    for kind in ("mp3", "opus", "flac"):
        assert_refused(made(kind)[: len(made(kind)) // 2] + made(kind))


def test_a_download_that_reserved_its_space_and_broke_off_between_fragments_is_refused():
    content = made("fragmented mp4")
    cut = content.rindex(b"moof") - 4
    assert_refused(content[:cut].ljust(len(content), b"\0"))
    assert_holds(content + bytes(100), 126)


def test_a_headerless_mp3_is_read_past_the_length_that_its_first_frame_suggests():
    content = made("cbr mp3", rate=16000) + made("vbr mp3", id3v2_version="0")
    guessed = soundfile.read(io.BytesIO(content), dtype="float32")[0]
    samples = assert_holds(content, 126, 126).samples
    assert len(guessed) < 0.9 * len(samples)
    np.testing.assert_allclose(samples[: len(guessed)], guessed, atol=1e-6)


def test_an_mp3_may_start_inside_a_frame_or_behind_junk():
    content = made("cbr mp3", id3v2_version="0")
    assert assert_holds(content[100:], 126).note == ""
    assert "20000 bytes before" in assert_holds(NOISE[:20_000] + content, 126).note
    assert "20000 bytes before" in assert_holds(bytes(20_000) + content, 126).note


def test_a_chain_whose_second_link_lost_its_start_is_refused():
    assert_refused(made("opus") + made("opus")[10:], "breaks off")
    assert "20000 bytes after" in assert_holds(made("opus") + NOISE[:20_000], 126).note


def test_bytes_between_an_mp3s_frames_are_harmless_if_every_counted_frame_is_there():
    content = made("mp3")
    with av.open(io.BytesIO(content)) as file:
        position = [packet.pos for packet in file.demux()][40]
    assert np.array_equal(
        read(content[:position] + NOISE[:999] + content[position:]).samples, read(content).samples
    )


def test_joined_mp3s_under_a_new_header_that_counts_them_all():
    first, second = (made("mp3", bpm=bpm, id3v2_version="0") for bpm in (90, 126))
    field = first.index(b"Xing") + 8
    total = 2 * int.from_bytes(first[field : field + 4]) + 1
    assert_holds(first[:field] + total.to_bytes(4) + first[field + 4 :] + second, 90, 126)


def test_a_free_format_mp3():
    content = bytearray(made("cbr mp3", rate=48000, id3v2_version="0"))
    plain = read(bytes(content)).samples
    content[2::192] = bytes(byte & 15 for byte in content[2::192])  # 64 kbit/s at 48 kHz: 192 bytes a frame
    assert np.array_equal(read(bytes(content)).samples, plain)


def free_mp2(rate, kbps, extra_bytes):
    """FFmpeg's MP2 at a high rate, whose table the free format shares, and the same as free format."""
    codec = av.CodecContext.create("mp2", "w")
    codec.sample_rate, codec.layout, codec.format, codec.bit_rate = rate, "mono", "s16", 1000 * kbps
    frame = av.AudioFrame.from_ndarray(music(rate)[None], "fltp", "mono")
    frame.sample_rate, frame.pts = rate, 0
    out = [bytes(packet) for packet in (*codec.encode(frame), *codec.encode(None))]
    return b"".join(out), b"".join(f[:2] + bytes([f[2] & 15]) + f[3:] + bytes(extra_bytes) for f in out)


@pytest.mark.parametrize(
    ("rate", "kbps", "extra_bytes"),
    [(44100, 96, 7), (44100, 384, 0), (32000, 128, 0), (48000, 384, 99), (22050, 64, 7)],
)
def test_a_free_format_mp2(rate, kbps, extra_bytes):
    plain, free = free_mp2(rate, kbps, extra_bytes)
    assert np.array_equal(read(id3v2() + free + ID3V1).samples, read(plain).samples)
    assert_refused(free[:20_000] + free[20_100:], "damaged")


@pytest.mark.parametrize(("rate", "kbps", "extra_bytes"), [(44100, 384, 99), (16000, 160, 2200)])
def test_a_free_format_mp2_that_no_decoder_reads_is_named(rate, kbps, extra_bytes):
    assert_refused(free_mp2(rate, kbps, extra_bytes)[1], "free-format MP2")


def test_an_ogg_cut_or_shortened_between_pages_is_refused():
    pages = [b"OggS" + page for page in made("opus").split(b"OggS")[1:]]
    assert_refused(b"".join(pages[:-1]), "last page is missing")
    assert_refused(b"".join(pages[:3] + pages[4:]), "pages are missing")


def remuxed(container, shift):
    """The WebM's packets, each moved by `shift(index)` milliseconds."""
    out = io.BytesIO()
    with av.open(io.BytesIO(made("webm"))) as source, av.open(out, "w", container) as target:
        stream = target.add_stream_from_template(source.streams[0])
        for index, packet in enumerate(packet for packet in source.demux() if packet.size):
            packet.pts = packet.dts = packet.pts + shift(index)
            packet.stream = stream
            target.mux(packet)
    return out.getvalue()


def test_opus_with_uneven_timestamps_is_read_but_a_gap_is_refused():
    assert_holds(remuxed("ogg", lambda index: -(index // 10)), 126)
    assert_refused(remuxed("webm", lambda index: 500 * (index > 100)), "no sound from 2.0 to 2.5 s")


def plain_wave():
    out = io.BytesIO()
    with wave.open(out, "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes((32767 * music(16000)).astype("<i2").tobytes())
    return out.getvalue()


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


@pytest.mark.parametrize("kind", PCM)
def test_a_file_written_to_a_pipe_is_read_to_its_end(kind):
    assert np.array_equal(read(made(kind, piped=True)).samples, read(made(kind)).samples)


@pytest.mark.parametrize(
    ("size", "noted"), [(0, True), (32000, True), (0x7FFF_F000, False), (2**32 - 1, False)]
)
def test_a_wav_whose_sizes_were_never_finished(size, noted):
    content = bytearray(plain_wave())
    content[4:8] = content[40:44] = struct.pack("<I", size)
    audio = read(bytes(content))
    assert np.array_equal(audio.samples, read(plain_wave()).samples)
    assert ("cut off" in audio.note) == noted


def test_a_wavs_other_chunks_are_not_sound_and_hide_no_cut():
    whole, comments = plain_wave(), chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"la " * 67) * 30)
    content = whole[:36] + comments + chunk(b"odd ", b"abc") + whole[36:]
    for tail in (chunk(b"id3 ", id3v2()), chunk(b"id3 ", id3v2())[:50_000], bytes(50_000)):
        audio = read(content + tail)
        assert np.array_equal(audio.samples, read(whole).samples) and audio.note == ""
    assert_refused(content[:-5000])
    assert_refused(whole[:36] + chunk(b"data", b"") + comments, "no samples")


@pytest.mark.parametrize("stated", [0, 1000])
def test_a_flac_whose_header_understates_its_length(stated):
    content = bytearray(made("flac"))
    content[22:26] = stated.to_bytes(4)
    assert np.array_equal(assert_holds(bytes(content), 126).samples, read(made("flac")).samples)


@pytest.mark.parametrize("kind", ["m4a", "webm", "flac", "wav", "mp3"])
def test_a_title_that_is_not_utf_8(kind):
    assert b"cafe" in made(kind)
    assert_holds(made(kind).replace(b"cafe", b"caf\xe9"), 126)


@pytest.mark.parametrize("container", ["mp4", "matroska"])
def test_a_video_without_sound(container):
    assert_refused(encoded(container, None, video=True), "no sound track")


def test_a_format_that_cannot_be_checked_says_so():
    soundfile.write("a.sph", music(8000), 8000, format="NIST")
    assert "cut would not show" in assert_holds(Path("a.sph").read_bytes(), 126).note


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 9\n", "Git LFS"),
        (b"/annex/objects/MD5E-s9--ab.wav\n", "git-annex"),
        (b"../../.git/annex/objects/Xx/Yy/MD5E-s9--ab.wav/MD5E-s9--ab.wav", "git-annex"),
        (b"#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\nother.wav\n#EXT-X-ENDLIST\n", "playlist"),
        (b"ffconcat version 1.0\nfile other.wav\n", "playlist"),
        (id3v2()[:9000], "truncated"),
        (NOISE, "not in a known audio format"),
        (bytes(9000), "not in a known audio format"),
    ],
    ids=["lfs", "annex", "annex link", "hls", "concat", "tag", "noise", "zeros"],
)
def test_what_stands_in_for_audio_is_named(content, reason):
    write("other.wav", plain_wave())
    assert_refused(content, reason)


def test_a_link_to_annexed_audio_that_is_not_there():
    Path("a.wav").symlink_to(".git/annex/objects/Xx/key")
    with pytest.raises(AudioError, match="git-annex"):
        read_audio(Path("a.wav"))


def test_the_limit_on_length_needs_no_decoding():
    content = bytearray(made("flac"))
    content[22:26] = (13 * 3600 * 16000).to_bytes(4)
    with pytest.raises(AudioError, match=r"13\.0 hours"):
        duration_seconds(write("a.flac", bytes(content)))
