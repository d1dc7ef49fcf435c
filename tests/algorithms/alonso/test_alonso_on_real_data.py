"""Alonso against the estimates that its authors entered in the ISMIR 2004 contest."""

import pytest

from bpmbench.datasets import Songs, read_audio
from bpmbench.metrics import accuracy1, accuracy2
from support.commands import rows
from support.contract import configured


@pytest.mark.parametrize(
    ("name", "entry", "same", "related"), [("alonso", "AlonsoACF", 7, 7), ("alonso_sp", "AlonsoSP", 9, 10)]
)
def test_most_songs_get_the_contest_entrys_tempo(real_data, name, entry, same, related):
    contest, algorithm = rows(real_data / "published/songs_contest_2004.csv"), configured(name)
    theirs, ours = [], []
    for track in Songs(real_data / "songs").load().tracks:
        [row] = [row for row in contest if row["file"].endswith(f"{track.id}.wav")]
        audio = read_audio(track.audio)
        theirs.append(float(row[entry]))
        ours.append(algorithm.estimate(audio.samples, audio.sample_rate).bpm)
    assert len(ours) == 12
    assert accuracy1(theirs, ours).sum() >= same and accuracy2(theirs, ours).sum() >= related
