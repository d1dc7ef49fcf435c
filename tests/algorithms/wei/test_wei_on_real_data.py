"""Wei against the output of the author's program."""

import numpy as np

from bpmbench.algorithms import Wei
from bpmbench.datasets import Gtzan, read_audio
from bpmbench.metrics.accuracy import FACTORS_1, within
from support.commands import rows
from support.contract import configured


def test_nine_gtzan_tempi_in_ten_are_the_programs_where_the_labels_seldom_are(real_data):
    """The program ran in Octave, with stand-ins for MATLAB's `stft` and `islocalmax`."""
    program = {row["file"]: float(row["bpm"]) for row in rows(real_data / "published/gtzan_wei_octave.csv")}
    tracks = Gtzan(real_data / "gtzan").load().with_audio().tracks
    theirs = [program[track.audio.stem] for track in tracks]
    ours = [Wei().estimate(a.samples, a.sample_rate).bpm for a in (read_audio(t.audio) for t in tracks)]
    assert within(theirs, ours, 0.01, FACTORS_1).sum() >= 90
    assert within(theirs, [track.bpm for track in tracks], 0.01, FACTORS_1).sum() <= 20


def test_half_of_the_previews_get_the_authors_tempo(real_data):
    authors = {
        row["file"][:-4]: float(row["Wei"]) for row in rows(real_data / "published/edm_tr9_wei_2025.csv")
    }
    previews = {path.stem: read_audio(path) for path in (real_data / "edm_tr9").rglob("*.mp3")}
    theirs = np.array([authors[name] for name in previews])

    def errors(algorithm):
        return np.abs([algorithm.estimate(a.samples, a.sample_rate).bpm for a in previews.values()] - theirs)

    ours = errors(Wei())
    assert len(ours) == 14
    assert (ours <= 0.01 * theirs).sum() >= 6
    # To the printed decimals, which a method that is merely accurate does not reach.
    assert (ours <= 0.005).sum() >= 3 > (errors(configured("wei_tuned")) <= 0.005).sum()
