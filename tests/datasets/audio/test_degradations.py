"""Each degradation against its own definition."""

import io
import math
import re
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

from bpmbench.datasets import Audio, AudioError, Excerpt, Track, read_audio
from bpmbench.datasets.audio.distortions import Clip, Mp3, Noise, Reverb, Telephone
from bpmbench.datasets.audio.retiming import Crop, Speed
from support.commands import CHECKOUT
from support.files import write
from support.music import drum_pattern

KINDS = {
    "noise": Noise,
    "reverb": Reverb,
    "mp3": Mp3,
    "telephone": Telephone,
    "clip": Clip,
    "speed": Speed,
    "excerpt": Crop,
}
RATE = 16000
BEATS = tuple(np.cumsum(np.random.default_rng(0).uniform(0.4, 0.6, 22)))  # uneven, so that a shift shows


def white(rate=RATE, seconds=2.0):
    return Audio(0.1 * np.random.default_rng(9).standard_normal(int(seconds * rate), np.float32), rate)


def clicks(rate=RATE, seconds=12):
    times = np.arange(seconds * rate) / rate
    pulses = sum(0.8 * np.exp(-(((times - beat) / 0.0004) ** 2)) for beat in BEATS if beat < seconds)
    return Audio(np.float32(pulses), rate)


def click_times(audio):
    found = signal.find_peaks(audio.samples, 0.5 * audio.samples.max(), distance=audio.sample_rate // 20)[0]
    return found / audio.sample_rate


def click_track(**more):
    soundfile.write("a.wav", clicks().samples, RATE)
    return Track("a", Path("a.wav"), 120, **{"beats": BEATS} | more)


def decibels(a, b):
    return 10 * math.log10(np.sum(np.float64(a) ** 2) / np.sum(np.float64(b) ** 2))


@pytest.mark.parametrize("name", KINDS)
def test_every_strength_is_repeatable_changes_the_audio_and_leaves_the_input(name):
    kind, audio = KINDS[name], Audio(drum_pattern(120, 8000, 16), 8000, "a note")
    audio.samples.flags.writeable = False
    field, values = kind.STRENGTHS
    results = [kind(**{field: value}).apply(audio, 3) for value in values]
    assert len({result.samples.tobytes() for result in [audio, *results]}) == len(values) + 1
    assert {(r.samples.dtype.name, r.sample_rate, r.note) for r in results} == {("float32", 8000, "a note")}
    assert np.array_equal(kind(**{field: values[0]}).apply(audio, 3).samples, results[0].samples)
    other_seed = kind(**{field: values[0]}).apply(audio, 4).samples
    assert np.array_equal(other_seed, results[0].samples) == (name not in ("noise", "reverb", "excerpt"))
    assert f"/schema/{kind.__name__}@" in (CHECKOUT / f"conf/degrade/{name}.yaml").read_text()


@pytest.mark.parametrize("kind", KINDS.values())
@pytest.mark.parametrize("length", [1, 50, 8000])
def test_silence_stays_silent_at_any_length(kind, length):
    samples = kind().apply(Audio(np.zeros(length, np.float32), 44100), 0).samples
    assert len(samples) == pytest.approx(length / (1.1 if kind is Speed else 1), abs=0.6)
    assert np.abs(samples).max() < 1e-6


@pytest.mark.parametrize(("kind", "field"), [(k, f.name) for k in KINDS.values() for f in fields(k)])
@pytest.mark.parametrize("value", [-1000, math.nan, math.inf, "loud", True])
def test_a_bad_value_is_refused_by_its_fields_name(kind, field, value):
    with pytest.raises(ValueError, match=f"^{field} must be"):
        kind(**{field: value})


@pytest.mark.parametrize("snr_db", [30, 0, -10])
def test_noise_has_its_ratio_and_is_white(snr_db):
    music = drum_pattern(120, RATE, 4)
    added = Noise(snr_db).apply(Audio(music + 0.1, RATE), 1).samples - (music + 0.1)
    assert decibels(music - music.mean(), added) == pytest.approx(snr_db, abs=0.01)
    spectrum = signal.welch(added, nperseg=64)[1][2:-1]
    assert spectrum.max() / spectrum.min() < 1.25


@pytest.mark.parametrize(("decay", "direct_db"), [(0.5, 0), (2, -6)])
def test_reverb_has_its_decay_time_by_schroeders_integral(decay, direct_db):
    impulse = np.float32(np.arange(3 * RATE) == 100)
    heard = Reverb(decay, direct_db).apply(Audio(impulse, RATE), 1).samples
    assert np.abs(heard[:100]).max() < 1e-6
    assert decibels(heard[100], heard[101:]) == pytest.approx(direct_db, abs=0.01)
    assert decibels(heard, impulse) == pytest.approx(0, abs=0.01)
    left = np.cumsum(np.float64(heard[:100:-1]) ** 2)[::-1]
    start, end = (np.argmax(left < left[0] * 10 ** (-db / 10)) for db in (5, 35))
    assert 2 * (end - start) / RATE == pytest.approx(decay, rel=0.05)


@pytest.mark.parametrize(("rate", "kbps"), [(44100, 8), (44100, 128), (8000, 320), (8000, 144), (96000, 32)])
def test_another_decoder_reads_the_mp3_at_its_bit_rate(rate, kbps):
    content = b"".join(Mp3(kbps).encoded(white(rate)))
    samples, coded_rate = soundfile.read(io.BytesIO(content))
    assert len(samples) / coded_rate == pytest.approx(2.1, abs=0.1)
    assert 8 * len(content) / (len(samples) / coded_rate) == pytest.approx(1000 * kbps, rel=0.01)


@pytest.mark.parametrize("rate", [6000, 8000, 22050, 37800, 44100, 96000])
@pytest.mark.parametrize("kbps", [16, 128])
def test_mp3_delays_nothing(rate, kbps):
    audio = Audio(drum_pattern(120, rate, 1.3), rate)
    coded = Mp3(kbps).apply(audio, 0).samples
    assert len(coded) == len(audio.samples)
    lag = signal.correlate(coded, audio.samples).argmax() - (len(coded) - 1)
    assert abs(lag) <= rate // 40000


def test_mp3_loses_more_at_a_lower_bit_rate_and_refuses_what_lame_cannot_take():
    audio = white()
    low, high = (decibels(audio.samples, Mp3(k).apply(audio, 0).samples - audio.samples) for k in (8, 128))
    assert low + 5 < high < 60
    with pytest.raises(AudioError, match="not numbers"):
        Mp3().apply(replace(audio, samples=audio.samples * np.nan), 0)


@pytest.mark.parametrize("rate", [6000, 8000, 44100])
def test_telephone_keeps_its_band_alone_and_in_place(rate):
    heard = Telephone().apply(Audio(np.float32(np.arange(rate) == rate // 2), rate), 0).samples
    gain = np.abs(np.fft.rfft(heard))  # a bin a hertz
    np.testing.assert_allclose(gain[350:3350], 1, atol=0.005)
    assert gain[300] == pytest.approx(0.5, abs=0.01)
    assert max([*gain[:250], *gain[3450:]]) < 10 ** (-55 / 20)
    assert heard.argmax() == rate // 2


def test_a_band_above_the_audio_is_an_error():
    with pytest.raises(AudioError, match="low_hz"):
        Telephone(5000, 6000).apply(white(8000), 0)


@pytest.mark.parametrize("share", [0.01, 0.3, 0.9])
def test_clip_flattens_its_share_of_the_sound_and_scales_the_rest(share):
    sound = white().samples
    heard = Clip(share).apply(Audio(np.pad(sound, (0, 9 * len(sound))), RATE), 0).samples[: len(sound)]
    flat = np.abs(heard) == np.abs(sound).max()
    assert flat.mean() == pytest.approx(share, abs=0.001)
    np.testing.assert_allclose(heard[~flat] / sound[~flat], np.median(heard[~flat] / sound[~flat]), 1e-5)


@pytest.mark.parametrize("factor", [0.8, 1, 1.037, 1.5])
def test_speed_moves_clicks_beats_and_both_tempi_alike(factor):
    track = Speed(factor).relabelled(Track("a", None, 120, beats=BEATS, second_bpm=60, weight=0.7))
    assert (track.bpm, track.second_bpm, track.weight) == (120 * factor, 60 * factor, 0.7)
    np.testing.assert_allclose(click_times(Speed(factor).apply(clicks(), 0)), track.beats, atol=1e-4)
    assert Speed(factor).relabelled(Track("a", None, 100)) == Track("a", None, 100 * factor)


@pytest.mark.parametrize("excerpt", [None, Excerpt(2, 6, 8000), Excerpt(7, 20, 8000)])
@pytest.mark.parametrize("seed", range(4))
def test_an_excerpts_beats_are_where_its_clicks_are(excerpt, seed):
    offset = excerpt.start_seconds if excerpt else 0
    track = click_track(excerpt=excerpt, beats=tuple(beat - offset for beat in BEATS if beat > offset))
    crop = Crop(4).fixed_for(track, seed)
    heard = crop.apply(read_audio(track.audio, excerpt), 99)
    assert (len(heard.samples), heard.note) == (4 * heard.sample_rate, "")
    np.testing.assert_allclose(click_times(heard), crop.relabelled(track).beats, atol=2e-4)
    assert replace(crop.relabelled(track), beats=track.beats) == track


def test_an_excerpts_position_depends_on_the_track_and_the_seed_and_covers_the_track():
    track = click_track()
    starts = [Crop(4).fixed_for(replace(track, id=i), s).start_seconds for i in "abcde" for s in range(8)]
    assert len(set(starts)) == 40 and 0 <= min(starts) < 1 and 7 < max(starts) <= 8
    assert Crop(4).fixed_for(track, 0).start_seconds == starts[0]
    assert Crop(4, 2.5).fixed_for(track, 0) == Crop(4, 2.5)


def test_a_short_track_is_used_whole_with_a_note_and_a_late_start_fails():
    track = click_track()
    crop = Crop(30).fixed_for(track, 1)
    assert crop.relabelled(track) == track
    assert crop.apply(clicks(), 1).note == "the excerpt has only 12.00 s"
    assert Crop(4, 13).relabelled(track).beats is None
    with pytest.raises(AudioError, match="start_seconds"):
        Crop(4, 13).apply(clicks(), 1)


@pytest.mark.parametrize("audio", [None, Path("missing.wav"), Path("text.wav")])
def test_planning_an_excerpt_needs_no_readable_audio(audio):
    write("text.wav", "words")
    track = Track("a", audio, 120, beats=(1.0, 5.0))
    assert Crop(4).fixed_for(track, 1).relabelled(track).beats == (1.0,)


@pytest.mark.parametrize("name", KINDS)
def test_the_page_gives_each_default_and_strength(name):
    page = (CHECKOUT / "docs/reference/experiments.md").read_text(encoding="utf-8")
    [row] = re.findall(rf"^\| `{name}` .*", page, re.MULTILINE)
    field, values = KINDS[name].STRENGTHS
    assert f"`{field}` {', '.join(f'{value:g}' for value in values)} |" in row
    for f in fields(KINDS[name]):
        assert f"`{f.name}={'null' if f.default is None else format(f.default, 'g')}`" in row
