"""Wei against the output of the author's program."""

import numpy as np

from bpmbench.algorithms import Wei
from bpmbench.datasets import read_audio
from support.commands import rows
from support.contract import configured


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
