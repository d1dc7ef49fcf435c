"""Tryfou against the paper's Tables 1 and 2, on the sample of Ballroom."""

import numpy as np

from bpmbench.datasets import Ballroom, read_audio
from bpmbench.datasets.resources import packaged
from bpmbench.metrics import accuracy1, accuracy2, hits_by_rank
from support.contract import configured

MARGIN = 12  # points: the 95% interval of a rate near one half on 60 tracks


def test_the_ballroom_sample_scores_near_the_published_tables(real_data):
    paper, tracks = packaged("published")["tryfou_2011"], Ballroom(real_data / "ballroom").load().tracks
    reference, perceptual = [track.bpm for track in tracks], configured("tryfou")
    features = [perceptual.features(a.samples, a.sample_rate) for a in (read_audio(t.audio) for t in tracks)]
    estimates = {name: list(map(configured(name).tempo, features)) for name in ("tryfou_simple", "tryfou")}
    ranks = hits_by_rank(reference, [estimate.candidates for estimate in estimates["tryfou_simple"]])
    np.testing.assert_allclose(100 * ranks.mean(axis=0).cumsum(), paper["table_1"]["cumulative"], atol=MARGIN)
    for row in paper["table_2"].values():
        found = [estimate.bpm for estimate in estimates[row["algo"]]]
        scores = [100 * rule(reference, found).mean() for rule in (accuracy1, accuracy2)]
        np.testing.assert_allclose(scores, row["ballroom"], atol=MARGIN)
