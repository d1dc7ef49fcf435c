"""The real library, on miniature copies with indexes that are written here."""

import importlib
import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from bpmbench.datasets import DataError, Mirdata
from bpmbench.datasets.mirdata import SETS, UNFIT
from support.files import beat_lines, jams, notices, tempi, write, write_music

mirdata = pytest.importorskip("mirdata")


@pytest.fixture
def copy(monkeypatch):
    """Makes a set from {track id: {index key: (file name, content)}}; a key that is not given has no file."""

    def make(name, tracks):
        module = importlib.import_module(f"mirdata.datasets.{name}")
        keys = re.findall(r'get_path\(\s*"([^"]+)"', Path(module.__file__).read_text(encoding="utf-8"))
        entries = {}
        for track_id, files in tracks.items():
            entries[track_id] = {key: [None, None] for key in keys} | {"tracks": []}
            for key, (file, content) in files.items():
                entries[track_id][key] = [file, None]
                if content is not None:
                    write(f"home/{file}", content)
        index = mirdata.core.Index(str(Path("indexes", f"{name}.json").absolute()))
        monkeypatch.setitem(module.INDEXES, "sample", index)
        write(index.get_path(), json.dumps({"tracks": entries, "multitracks": entries}))
        return Mirdata(name, "home", "sample")

    return make


def beats(form, key="beats"):
    return {key: ("a.beats", beat_lines(120, form=form))}


def midi():
    """A 4/4 file at 120 BPM with one note of 24 beats."""
    events = bytes.fromhex("00ff5804 04021808 00ff5103 07a120 00992440 18892400 00ff2f00")
    return b"MThd\0\0\0\6\0\0\0\1\0\1MTrk" + len(events).to_bytes(4) + events


TABS, COMMAS = beats("{time}\t{position}\n"), beats("{time},{position}\n")
BPM = {"tempo": ("a.bpm", "1.4e+02\n")}
RWC = {"beats": ("a.TXT", "".join(f"{50 * i}\t{50 * i}\t{(384, 48, 96, 144)[i % 4]}\n" for i in range(24)))}
RWC_TABLE = "".join(f"No. {n},M01,Tr. 01,Title,Artist,Male,03:29,140,Gt,Live\n" for n in (1, 2))
BEATPORT = {"meta": ("a.json", json.dumps({"bpm": 140, "genres": [{"name": "Dub"}], "sub_genres": []}))}
SECTIONS = {"sections": ("a.lab", "")}
POSITIONS = ("beat_position", [(i / 2, 0, {"position": i % 4 + 1}, None) for i in range(24)])
# name: the track's id, its files, and its expected tempo, number of beats and genre
MINIATURES = {
    "ballroom": ("a", TABS | BPM, 140, 24, "Waltz"),
    "beatles": ("a", beats("{time}\t{position}\n", "beat") | SECTIONS, 120, 24, "unknown"),
    "beatport_key": ("a", BEATPORT, 140, 0, "Dub"),
    "brid": ("a", TABS | BPM, 140, 24, "unknown"),
    "candombe": ("a", beats("{time},1.{position}\n"), 120, 24, "unknown"),
    "compmusic_carnatic_rhythm": ("a", COMMAS, 120, 24, "unknown"),
    "compmusic_hindustani_rhythm": ("a", COMMAS, 120, 24, "unknown"),
    "cuidado": ("a", beats("{time}\n") | BPM, 140, 24, "unknown"),
    "dagstuhl_choirset": (
        "a",
        {"beat": ("a.csv", "".join(f"{i / 2},{1 + i / 4}\n" for i in range(24)))},
        120,
        24,
        "unknown",
    ),
    "giantsteps_key": ("a", BEATPORT, 140, 0, "Dub"),
    "giantsteps_tempo": (
        "a",
        {
            "annotation_v1": (
                "1.jams",
                jams(("tempo", [(0.0, 9.0, 70.0, 1.0)]), ("tag_open", [(0, 9, "dub", 1)])),
            ),
            "annotation_v2": ("2.jams", jams(("tempo", [(0.0, 9.0, 70.0, 0.3), (0.0, 9.0, 140.0, 0.7)]))),
        },
        *(140, 0, "dub"),
    ),
    "groove_midi": (
        "d/1",
        {"midi": ("a.mid", midi()), "table": ("info.csv", "id,style,bpm,duration\nd/1,funk/groove1,140,9\n")},
        *(140, 24, "funk"),
    ),
    "gtzan_genre": ("blues.00000", TABS | BPM, 140, 24, "blues"),
    "guitarset": ("03_BN3-140-G_solo", {"jams": ("a.jams", jams(POSITIONS))}, 140, 24, "Bossa Nova"),
    "hainsworth": ("a", TABS | BPM, 140, 24, "unknown"),
    "jtd": (
        "a",
        {
            "beats": ("a.csv", "header\n" + beat_lines(120, form="{index},{time},,,,{position}\n")),
            "metadata": ("a.json", '{"tempo": 140}'),
        },
        *(140, 24, "unknown"),
    ),
    "rwc_classical": ("a", RWC, 120, 24, "unknown"),
    "rwc_jazz": ("a", RWC, 120, 24, "unknown"),
    "rwc_popular": ("RM-P001", RWC | {"table": ("metadata-master/rwc-p.csv", RWC_TABLE)}, 140, 24, "unknown"),
    "saraga_carnatic": ("a", {"tempo": ("a.tempo-manual.txt", "280, 140, 3.4, 32, 4")}, 140, 0, "unknown"),
    "saraga_hindustani": (
        "a",
        {
            "tempo": ("a.tempo-manual.txt", "140, 0.4, 5.1, 12, 10, 400\n200, 0.3, 4.8, 16, 400, 500\n"),
            "sections": ("a.sections-manual-p.txt", "10,1,390,slow\n400,2,100,fast\n"),
        },
        *(140, 0, "unknown"),
    ),
    "simac": ("a", beats("{time}\n") | BPM, 140, 24, "unknown"),
}
AUDIO_KEYS = {"dagstuhl_choirset": "audio_stm", "guitarset": "audio_mic", "saraga_carnatic": "audio-mix"}


@pytest.mark.parametrize("name", SETS)
def test_every_set_gives_its_tempo_beats_genre_and_audio(copy, name):
    track_id, files, *expected = MINIATURES[name]
    corpus = copy(name, {track_id: files | {AUDIO_KEYS.get(name, "audio"): ("Waltz/a.wav", "")}}).load()
    [track] = corpus.tracks
    assert [track.bpm, len(track.beats or ()), track.genre] == expected
    has_bars = track.beats and name not in ("cuidado", "simac")
    assert track.downbeats == (track.beats[::4] if has_bars else None)
    assert (track.id, track.audio) == (track_id, Path("home/Waltz/a.wav"))
    assert ("from the beat labels" in corpus.about.remark) == (track.bpm == 120)
    assert corpus.about.licence and corpus.about.name == f"mirdata_{name}"


def test_no_set_whose_tracks_have_a_tempo_or_beats_is_overlooked():
    folder = Path(mirdata.__file__).parent / "datasets"
    attribute = re.compile(r"def (tempo|bpm|beats?)\(self\)|self\.(tempo|bpm|beats?) =")
    found = {path.stem for path in folder.glob("*.py") if attribute.search(path.read_text(encoding="utf-8"))}
    assert found == {*SETS, *UNFIT}


@pytest.mark.parametrize(
    ("name", "fault"), [("orchset", "no mirdata set with"), ("filosax", "only bar lines")]
)
def test_a_set_without_either_is_refused_with_those_that_work(call, name, fault):
    message = call("run", "dataset=mirdata", f"dataset.name={name}").refusal
    assert fault in message and "ballroom, beatles" in message and "hainsworth" not in message


def test_a_partial_copy_runs_and_lists_what_it_lacks(copy, call):
    tracks = {
        "a": {"audio": ("a.wav", None), **BPM, **TABS},
        "b": {"audio": ("b.wav", None), "tempo": ("b.bpm", "99"), "beats": ("b.beats", "oops")},
        "c": {"audio": ("c.wav", ""), "tempo": ("c.bpm", None)},
    }
    dataset = copy("hainsworth", tracks)
    corpus = dataset.load()
    assert (tempi(corpus), corpus.about.full_size) == ({"a": 140, "b": 99}, 3)
    assert "unusable beat file: b" in notices(corpus) and "c.bpm is missing" in notices(corpus)
    assert tempi(replace(dataset, labels="beats").load()) == {"a": 120}
    write_music("home/a.wav", 140, seconds=3)
    result = call(
        "run",
        "algo=constant",
        "jobs=1",
        "dataset=mirdata",
        "dataset.name=hainsworth",
        "dataset.root=home",
        "dataset.version=sample",
    )
    assert result.predictions["a"]["status"] == "ok" and "1 of 3" in result.out


def test_a_track_that_no_copy_has_a_label_for_does_not_make_a_set_partial(copy):
    def track(name, bpm):
        return {
            "audio": (f"{name}.wav", ""),
            "annotation_v1": MINIATURES["giantsteps_tempo"][1]["annotation_v1"],
            "annotation_v2": (f"{name}.jams", jams(("tempo", [(0.0, 9.0, bpm, 0.0), (0.0, 9.0, bpm, 1.0)]))),
        }

    corpus = copy("giantsteps_tempo", {"a": track("a", 140.0), "b": track("b", 0.0)}).load().with_audio()
    assert (len(corpus.tracks), corpus.about.full_size) == (1, 1)
    assert "b: it has no tempo" in notices(corpus)


def test_nor_does_one_for_which_the_index_names_no_audio_or_no_label(copy):
    tracks = {"a": {"audio": ("a.wav", ""), **BPM}, "b": BPM, "c": {"audio": ("c.wav", "")}}
    corpus = copy("brid", tracks).load().with_audio()
    assert (len(corpus.tracks), corpus.about.full_size) == (1, 1)


def test_labels_pass_the_common_check_and_the_reading_is_stated(copy):
    milliseconds = {"beats": ("b.beats", "500\t1\n1000\t2\n1500\t3\n")}
    corpus = copy(
        "brid", {"a": BPM | TABS, "b": BPM | milliseconds, "c": {"tempo": ("c.bpm", "14000")}}
    ).load()
    assert [(track.id, bool(track.beats)) for track in corpus.tracks] == [("a", True), ("b", False)]
    assert "milliseconds" in notices(corpus) and "14000" in notices(corpus)
    assert corpus.readings == (
        "tracks read by mirdata: 2 with a stated tempo, 1 with beats, 1 with downbeats",
    )


def test_ballroom_has_its_eight_published_styles(copy):
    folders = ["ChaChaCha", "Jive", "Quickstep", "Samba", "Tango", "VienneseWaltz", "Waltz"]
    rumbas = ["Rumba-American", "Rumba-International", "Rumba-Misc"]
    corpus = copy(
        "ballroom", {name: {"audio": (f"{name}/a.wav", ""), **BPM} for name in folders + rumbas}
    ).load()
    assert {track.genre for track in corpus.tracks} == {*folders, "Rumba"} == set(corpus.about.genre_order)


def test_a_missing_index_or_copy_says_how_to_get_it(copy):
    dataset = copy("beatles", {"a": {"beat": ("a.txt", None), **SECTIONS}})
    how = r"mirdata\.initialize\('beatles', 'home', 'sample'\)\.download\(\)"
    with pytest.raises(DataError, match=rf"(?s)no labels.*dataset\.root.*{how}"):
        dataset.load()
    next(Path("indexes").iterdir()).unlink()
    with pytest.raises(DataError, match=r"(?s)index of beatles is missing.*\.download\(\['index'\]\)"):
        dataset.load()


def test_a_version_that_mirdata_lacks_is_named(monkeypatch):
    with pytest.raises(DataError, match=r"dataset\.version: .*9\.9"):
        Mirdata("ballroom", version="9.9").load()
    monkeypatch.setitem(importlib.import_module("mirdata.datasets.simac").INDEXES, "default", "9.9")
    with pytest.raises(DataError, match=r"no index of simac.*dataset=folder"):
        Mirdata("simac").load()


def test_hainsworth_without_an_index_points_to_our_own_loader(copy):
    dataset = copy("hainsworth", {})
    next(Path("indexes").iterdir()).unlink()
    with pytest.raises(DataError, match=r"no index of hainsworth.*dataset=hainsworth"):
        dataset.load()


def test_without_the_library_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "mirdata", None)
    with pytest.raises(DataError, match=r"bpmbench\[mirdata\]"):
        Mirdata("ballroom").load()
