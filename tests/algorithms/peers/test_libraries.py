"""Each library's peer against the library itself, which loads the file in its own way."""

import inspect
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import librosa
import numpy as np
import pytest

from bpmbench.algorithms import Aubio, Essentia, EssentiaDegara, Estimate, Librosa, LibrosaBeats, Madmom
from bpmbench.algorithms.peers.madmom import import_madmom
from bpmbench.datasets import read_audio
from support.files import write_music
from support.music import drum_pattern

EXTRAS = {Aubio: "aubio", Essentia: "essentia", EssentiaDegara: "essentia", Madmom: "madmom"}


def needs(extra):
    return pytest.mark.skipif(find_spec(extra) is None, reason=f"needs the {extra} extra")


PEERS = [Librosa, LibrosaBeats, *(pytest.param(peer, marks=needs(extra)) for peer, extra in EXTRAS.items())]


@pytest.fixture
def file():
    return str(write_music("a.wav", 133, 44100, seconds=6))


def answer(peer, file):
    audio = read_audio(Path(file))
    return peer.estimate(audio.samples, audio.sample_rate)


def test_librosa_gives_what_librosa_gives(file):
    assert answer(Librosa(), file).bpm == librosa.feature.tempo(y=librosa.load(file)[0])[0]


def test_librosas_range_follows_from_its_defaults():
    defaults = inspect.signature(librosa.feature.tempo).parameters
    assert Librosa().searched_range() == (60 / defaults["ac_size"].default, defaults["max_tempo"].default)


def test_librosa_beats_gives_what_beat_track_gives(file):
    bpm, frames = librosa.beat.beat_track(y=librosa.load(file)[0])
    estimate = answer(LibrosaBeats(), file)
    assert estimate.bpm == bpm == pytest.approx(133, rel=0.04)
    assert estimate.beats == pytest.approx(librosa.frames_to_time(frames))


@needs("aubio")
def test_aubio_gives_the_beats_that_its_command_prints(file):
    words = [sys.executable, "-c", "import aubio.cmd; aubio.cmd.main()", "beat", file]
    beats = np.array(subprocess.check_output(words).split(), float)
    estimate = answer(Aubio(), file)
    assert estimate.beats == pytest.approx(beats, abs=1e-5)
    assert estimate.bpm == pytest.approx(np.median(60 / np.diff(beats)), rel=1e-4)


@needs("essentia")
def test_essentia_gives_what_percival_gives(file):
    from essentia.standard import MonoLoader, PercivalBpmEstimator

    percival = PercivalBpmEstimator()
    assert answer(Essentia(), file).bpm == percival(MonoLoader(filename=file)())
    assert Essentia().searched_range() == (percival.paramValue("minBPM"), percival.paramValue("maxBPM"))


@needs("essentia")
def test_degara_gives_what_the_rhythm_extractor_gives(file):
    from essentia.standard import MonoLoader, RhythmExtractor2013

    rhythm = RhythmExtractor2013(method="degara")
    bpm, beats, *_ = rhythm(MonoLoader(filename=file)())
    assert answer(EssentiaDegara(), file) == Estimate(bpm, beats=beats)
    assert EssentiaDegara().searched_range() == (rhythm.paramValue("minTempo"), rhythm.paramValue("maxTempo"))


@needs("essentia")
def test_degara_searches_the_range_that_it_is_given(file):
    slow = EssentiaDegara().with_searched_range(49.5, 100.5)
    assert slow.searched_range() == (50, 100)
    assert answer(slow, file).bpm == pytest.approx(133 / 2, rel=0.02)


@needs("essentia")
@pytest.mark.parametrize(
    "bounds", [(40, 60), (40, 59), (39, 100), (100, 120), (100, 119), (180, 250), (181, 250), (60, 251)]
)
def test_degara_takes_just_the_ranges_that_essentia_takes(bounds):
    from essentia.standard import RhythmExtractor2013

    try:
        RhythmExtractor2013(method="degara", minTempo=bounds[0], maxTempo=bounds[1])
    except (RuntimeError, ValueError):
        assert EssentiaDegara().with_searched_range(*bounds) is None
    else:
        assert EssentiaDegara().with_searched_range(*bounds).searched_range() == bounds


@needs("madmom")
@pytest.mark.filterwarnings("ignore:Usage of `method`")
def test_madmom_gives_what_its_processors_give():
    file, features = str(write_music("a.wav", 133, 44100, seconds=4)), import_madmom().features
    activations = features.beats.RNNBeatProcessor()(file)
    tempo = features.tempo.TempoEstimationProcessor(fps=100)
    estimate = answer(Madmom(), file)
    assert estimate.candidates == pytest.approx(tempo(activations)[:, 0])
    assert estimate.bpm == pytest.approx(133, rel=0.02)
    assert estimate.beats == pytest.approx(features.beats.DBNBeatTrackingProcessor(fps=100)(activations))
    assert Madmom().searched_range() == (tempo.min_bpm, tempo.max_bpm)


@needs("madmom")
def test_madmom_stays_inside_a_range_whose_ends_fall_between_its_frames():
    estimate = Madmom().with_searched_range(70, 140).estimate(drum_pattern(143, seconds=4), 22050)
    assert estimate.candidates and all(70 <= bpm <= 140 for bpm in estimate.candidates)


@needs("madmom")
def test_madmom_refuses_a_range_narrower_than_its_smoothing():
    assert Madmom().with_searched_range(120, 130) is None
    with pytest.raises(ValueError, match=r"^min_bpm"):
        Madmom(min_bpm=300)


@needs("madmom")
@pytest.mark.parametrize(
    "bounds",
    [(None, 43), (None, 50), (None, 55), (185, None), (30, None), (None, 3000), (30, 45), (500, 3000)],
)
def test_madmom_searches_every_range_that_it_accepts(monkeypatch, bounds):
    pulses = np.where(np.arange(1200) % 140 == 5, 0.9, 0.01).astype(np.float32)  # 42.9 BPM
    monkeypatch.setattr("bpmbench.algorithms.peers.madmom._networks", lambda: lambda _: pulses)
    low, high = Madmom(*bounds).searched_range()
    estimate = Madmom(*bounds).estimate(drum_pattern(120, 44100, 4), 44100)
    assert estimate.beats and all(low <= bpm <= high for bpm in estimate.candidates)
    if high < 55:
        assert estimate.bpm == pytest.approx(60 / 1.4, rel=0.02)  # smoothing moves a peak at the range's end
        assert np.diff(estimate.beats) == pytest.approx(1.4)


@needs("madmom")
@pytest.mark.parametrize(("bounds", "key"), [((2, 200), "min_bpm"), ((40, 1e5), "max_bpm")])
def test_madmom_refuses_tempi_beyond_its_frames_and_its_memory(bounds, key):
    assert Madmom().with_searched_range(*bounds) is None
    with pytest.raises(ValueError, match=f"^{key} must be from 10 to 3000"):
        Madmom(*bounds)


@needs("madmom")
def test_importing_madmom_leaves_the_import_system_as_it_was():
    assert import_madmom().__version__
    assert not [finder for finder in sys.meta_path if type(finder).__module__ == import_madmom.__module__]


@pytest.mark.parametrize("peer", PEERS)
def test_the_audios_rate_does_not_change_the_tempo(peer):
    assert peer().estimate(drum_pattern(124, 16000, 8), 16000).bpm == pytest.approx(124, rel=0.02)


@pytest.mark.parametrize("peer", PEERS)
def test_silence_has_no_tempo_and_broken_samples_are_refused(peer):
    assert peer().estimate(np.zeros(100_000), 22050) == Estimate()
    with pytest.raises(ValueError, match="NaN"):
        peer().estimate(np.full(100_000, np.nan), 22050)


@pytest.mark.parametrize(("peer", "extra"), EXTRAS.items())
def test_a_missing_extra_is_named(monkeypatch, peer, extra):
    monkeypatch.setitem(sys.modules, extra, None)
    with pytest.raises(ImportError, match=rf'pip install ".\[{extra}\]"'):
        peer()
