"""One tempo range, a list of tracks, degraded audio, and the experiments that vary them."""

import inspect
from collections import Counter
from dataclasses import dataclass, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bpmbench import algorithms
from bpmbench.algorithms import Estimate, Estimator, OpenValue, Switch, WindowTempo
from bpmbench.datasets import Folder
from bpmbench.harness import evaluate
from bpmbench.harness.planning.arguments import jobs_of
from bpmbench.harness.planning.composing import composer
from bpmbench.harness.planning.external import External
from bpmbench.harness.planning.studies import Study, method_variations
from bpmbench.harness.planning.tempo_range import confined
from bpmbench.harness.records.run import TempoRange
from support.commands import record, rows
from support.files import write

FOLDER = ("dataset=folder", "dataset.root=music", "jobs=1")
SIX = {"alonso", "dixon", "nava", "scheirer", "tryfou", "wei"}


@given(st.floats(5, 2000), st.floats(20, 200), st.floats(1.01, 6))
def test_an_answer_takes_the_fewest_octaves_into_the_range_or_else_the_nearest_bound(bpm, low, width):
    high, octaves = low * width, [bpm * 2.0**k for k in sorted(range(-12, 12), key=abs)]
    nearest = min(octaves, key=lambda octave: max(low / octave, octave / high, 1))
    moved = confined(Estimate(bpm, windows=[WindowTempo(0, 1, bpm, bpm)]), TempoRange(low, high, "moved"))
    assert moved.bpm == moved.candidates[0] == moved.windows[0].bpm == min(max(nearest, low), high)


def test_a_search_that_lands_just_past_a_bound_is_not_halved():
    assert [confined(Estimate(141), TempoRange(70, 140, how)).bpm for how in ("searched", "moved")] == [
        140,
        70.5,
    ]


def test_every_kind_of_method_is_held_to_the_range_and_the_run_says_how(music):
    tracks = Folder(music).load().tracks
    table = write("theirs.csv", "file,bpm\n" + "".join(f"{track.id},{track.bpm}\n" for track in tracks))
    runs = evaluate(
        ["alonso", lambda x, sr: 250, External(table)], Folder(music), tempo_range=(50, 100), jobs=1
    )
    assert [record(run.folder)["tempo_range"]["how"] for run in runs] == ["searched", "moved", "moved"]
    assert all(run.predictions.estimated_bpm.between(50, 100).all() for run in runs)
    assert runs[2].predictions.estimated_bpm.tolist() == [track.bpm / 2 for track in tracks]


def test_a_list_of_tracks_makes_a_subset_that_says_so(call, music):
    write("fold 1.txt", "a_104bpm.wav\njazz/c_112bpm\nlost\n")
    write("theirs.csv", "file,bpm\na_104bpm,104\nb_126bpm,126\n")
    for algo in (["algo=constant"], ["algo=external", "algo.path=theirs.csv"]):
        result = call("run", *algo, *FOLDER, "tracks=fold 1.txt")
        assert set(result.predictions) == {"rock/a_104bpm", "jazz/c_112bpm"}
        assert "2 of 4 tracks" in result.out and "subset" in result.out and "lost" in result.out
        assert "b_126" not in result.out and "d_138" not in result.out


def test_degraded_audio_depends_on_the_track_the_seed_and_the_strength_but_not_on_jobs(music):
    def heard(**keys):
        run = evaluate(lambda x, sr: 100 + float(x[:1000].std()), Folder(music), **{"jobs": 1, **keys})
        return run.predictions.estimated_bpm.tolist()

    noisy = heard(degrade="noise")
    assert heard(degrade="noise", jobs=2, cache=False) == noisy
    others = [heard(), heard(degrade="noise", seed=1), heard(degrade="noise", **{"degrade.snr_db": 3})]
    assert len({value for tempi in (noisy, *others[1:]) for value in tempi} - set(others[0])) == 12


def test_a_degraded_run_is_named_as_one_and_its_labels_move_with_the_audio(call, music):
    result = call("run", "-m", "algo=alonso", *FOLDER, "degrade=speed", "degrade.factor=1.1")
    assert result.folder.name == "0_alonso_folder_speed" and "degraded: speed factor=1.1" in result.out
    row = result.predictions["rock/a_104bpm"]
    assert [float(row[key]) for key in ("reference_bpm", "estimated_bpm")] == pytest.approx(
        [114.4] * 2, rel=0.01
    )
    refused = call("run", "algo=external", f"algo.path={write('a.csv', '')}", *FOLDER, "degrade=noise")
    assert "none to degrade" in refused.refusal


@pytest.mark.parametrize(("study", "least"), [("ablation", 20), ("sensitivity", 80)])
def test_the_six_methods_declare_valid_and_distinct_settings(study, least):
    def changed(value, key, new):
        name, _, rest = key.partition(".")
        return replace(value, **{name: changed(getattr(value, name), rest, new) if rest else new})

    made = []
    for plain in (getattr(algorithms, name.title())() for name in SIX):
        for variation in method_variations(study, plain):
            made.append(plain)
            for key, new in variation.keys.items():
                made[-1] = changed(made[-1], key.removeprefix("algo."), new)
    assert len(set(made)) == len(made) > least


def test_robustness_has_a_clean_run_and_every_degradation_at_several_strengths():
    clean, *degraded = jobs_of({"algo": ["constant"]}, {"experiment": "robustness"}, True, None)
    counts = Counter(job.request.degrade for job in degraded)
    assert set(counts) == {"noise", "reverb", "mp3", "telephone", "clip", "speed", "excerpt"}
    assert clean.request.degrade == "none" and min(counts.values()) >= 2
    assert len({job.settings.degrade for job in degraded}) == len(degraded) > 40 / len(SIX)


@dataclass(frozen=True)
class Summed(Estimator):
    base: float = 100
    extra: float = 4
    max_base: float = 200

    SWITCHES = (Switch("the extra", {"extra": 0}),)
    OPEN_VALUES = (OpenValue("base", (90, 110)),)

    def __post_init__(self):
        if self.base > self.max_base:
            raise ValueError("base must be at most max_base")

    def estimate(self, samples, sample_rate):
        return Estimate(self.base + self.extra)


def test_a_new_method_joins_the_studies_by_its_declarations_alone(call, music):
    runs = evaluate(Summed(), Folder(music), experiment="sensitivity", jobs=1)
    assert [run.predictions.estimated_bpm[0] for run in runs] == [104, 94, 114]
    imports = "from dataclasses import dataclass\nfrom bpmbench.algorithms import *\n"
    write("mine/summed.py", imports + inspect.getsource(Summed))
    write("mine/algo/summed.yaml", "_target_: summed.Summed")
    with composer("mine") as compose:
        assert set(Study("ablation", compose([]), compose).methods()) == SIX | {"summed"}
    result = call("run", "--config-dir", "mine", "-m", "+experiment=ablation", "algo=summed", *FOLDER)
    assert [record(folder)["variation"] for folder in result.folders] == ["", "the extra"]
    assert [rows(folder / "predictions.csv")[0]["estimated_bpm"] for folder in result.folders] == [
        "104.0",
        "100.0",
    ]


def test_a_value_that_a_variant_cannot_take_is_left_out_of_a_study_by_name(capsys):
    keys = {"experiment": "sensitivity", "algo.max_base": 105}
    assert [job.settings.algo.base for job in jobs_of({"algo": [Summed()]}, keys, True, None)] == [100, 90]
    assert "algo.base=110" in capsys.readouterr().err
