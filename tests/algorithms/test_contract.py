"""What every algorithm promises, whatever its paper."""

import dataclasses
import pickle

import numpy as np
import pytest

from bpmbench.algorithms import Estimate
from support.contract import under_contract
from support.music import beat_times, drum, drum_pattern

ALGORITHMS = under_contract()
RATE = 22050
# With its author's values, Wei's method misreads plain drums: see docs/algorithms/wei.md. It is excused from
# the clauses that take the fixture `accurate`, and from no other.
INACCURATE = ("wei",)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=ALGORITHMS)
def algorithm(request):
    return ALGORITHMS[request.param]


@pytest.fixture(params=[name for name in ALGORITHMS if name not in INACCURATE])
def accurate(request):
    return ALGORITHMS[request.param]


def octave_deviation(estimate, bpm):
    return min(abs(estimate / (factor * bpm) - 1) for factor in (0.5, 1, 2))


@pytest.mark.parametrize("sample_rate", [8000, 22050, 44100, 96000])
def test_steady_drums_give_their_tempo_or_its_octave(accurate, sample_rate):
    found = {
        bpm: accurate.estimate(drum_pattern(bpm, sample_rate), sample_rate).bpm
        for bpm in (62, 74, 87, 100, 113.5, 120, 131, 144, 158, 176, 195)
    }
    assert {bpm: e for bpm, e in found.items() if e is None or octave_deviation(e, bpm) > 0.01} == {}
    assert all(type(estimate) is float for estimate in found.values())


@pytest.mark.parametrize("sample_rate", [8000, 22050, 44100, 96000])
@pytest.mark.parametrize("name", INACCURATE)
def test_an_excused_method_reads_slow_drums_and_needs_its_excuse(name, sample_rate):
    def deviation(bpm):
        return octave_deviation(
            ALGORITHMS[name].estimate(drum_pattern(bpm, sample_rate), sample_rate).bpm, bpm
        )

    assert max(map(deviation, (62, 74, 87, 100))) < 0.02
    assert deviation(176) > 0.04


def test_neighbouring_tempi_stay_apart(algorithm):
    found = [algorithm.estimate(drum_pattern(bpm), RATE).bpm for bpm in range(118, 130, 2)]
    assert len({round(estimate, 1) for estimate in found}) == len(found)


def test_the_last_bits_flicker_in_the_pauses_is_not_rhythm(accurate):
    for bpm in (103, 109, 112, 118):
        truncated = np.floor(drum_pattern(bpm) * 32767)
        assert octave_deviation(accurate.estimate(truncated, RATE).bpm, bpm) < 0.01


def silence(seconds):
    return np.zeros(int(seconds * RATE), np.float32)


CHANGES = {
    "-40 dB": lambda x: x * 0.01,
    "16-bit integers": lambda x: (x * 32767).round().astype(np.int16),
    "offset": lambda x: x + 0.15,
    "silence before": lambda x: np.concatenate([silence(5.3), x]),
    "silence after": lambda x: np.concatenate([x, silence(7)]),
    "all together": lambda x: np.concatenate([silence(6), 0.01 * x + 0.1, silence(6)]),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("bpm", [93, 128])
def test_level_offset_and_outer_silence_do_not_change_the_answer(algorithm, change, bpm):
    music = drum_pattern(bpm)
    expected = algorithm.estimate(music, RATE).bpm
    assert algorithm.estimate(CHANGES[change](music), RATE).bpm == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "name", [n for n, a in ALGORITHMS.items() if a.estimate(drum_pattern(110), RATE).beats]
)
def test_beats_fall_on_the_drums_without_a_filters_delay(name):
    music = np.concatenate([silence(3), drum_pattern(110, hats=False)])
    beats = np.array(ALGORITHMS[name].estimate(music, RATE).beats)
    truth = beat_times(110) + 3
    errors = (beats[:, None] - truth)[np.arange(len(beats)), np.abs(beats[:, None] - truth).argmin(axis=1)]
    assert np.all(np.diff(beats) > 0)
    assert len(beats) >= len(truth) // 2 - 1
    assert np.abs(np.median(errors)) < 0.015


NO_TEMPO = {
    "silence": silence(10),
    "a constant": silence(10) + 0.3,
    "one drum hit": np.concatenate([silence(4), drum("snare", RATE), silence(6)]),
    "one long cymbal": np.concatenate([silence(1), drum("crash", RATE, 5), silence(4)]),
    "one sample": np.concatenate([silence(5), [1.0], silence(5)]),
    "nothing": silence(0),
    "half a second": drum_pattern(120)[: RATE // 2],
}


@pytest.mark.parametrize("case", NO_TEMPO)
def test_audio_without_a_tempo_gives_no_estimate(algorithm, case):
    assert algorithm.estimate(NO_TEMPO[case], RATE) == Estimate()


@pytest.mark.parametrize("seconds", [2.3, 2.6, 3.3, 4.4, 5.1])
def test_a_short_clip_gives_its_tempo_or_none(accurate, seconds):
    bpm = accurate.estimate(drum_pattern(126)[: int(seconds * RATE)], RATE).bpm
    assert bpm is None or octave_deviation(bpm, 126) < 0.04


def test_a_long_gap_inside_the_music_does_no_harm(accurate):
    music = np.concatenate([drum_pattern(126), silence(13), drum_pattern(126)])
    assert octave_deviation(accurate.estimate(music, RATE).bpm, 126) < 0.02


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_samples_that_are_not_finite_are_refused(algorithm, bad):
    music = drum_pattern(120)
    music[-5] = bad
    with pytest.raises(ValueError, match="NaN or infinite"):
        algorithm.estimate(music, RATE)


def test_stereo_and_impossible_rates_are_refused(algorithm):
    with pytest.raises(ValueError, match="mono"):
        algorithm.estimate(np.zeros((RATE * 5, 2)), RATE)
    with pytest.raises(ValueError, match="sample rate"):
        algorithm.estimate(drum_pattern(120), 0)


def test_no_state_is_kept_and_the_input_is_unchanged(algorithm):
    music = drum_pattern(104, 44100)
    original = music.copy()
    first = algorithm.estimate(music, 44100)
    algorithm.estimate(drum_pattern(150), RATE)
    assert algorithm.estimate(music, 44100) == first
    assert pickle.loads(pickle.dumps(algorithm)).estimate(music, 44100) == first
    assert np.array_equal(music, original)
    with pytest.raises(dataclasses.FrozenInstanceError):
        algorithm.onset = None


def test_stages_can_be_drawn(algorithm):
    for stage in algorithm.stages(drum_pattern(120), RATE):
        assert stage.values.shape[-1] == len(stage.x)
        assert np.isfinite(stage.values).all()
