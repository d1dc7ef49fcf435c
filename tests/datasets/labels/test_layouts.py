"""A folder's files are judged together."""

import pytest

from bpmbench.datasets.labels.hints import Hints
from bpmbench.datasets.labels.label_files import read_labels
from support.files import beat_lines, write

BPMS = (132, 96, 150)


def read(texts, suffix=".csv", **keys):
    notices = []
    paths = [write(f"{i}{suffix}", text) for i, text in enumerate(texts)]
    return list(read_labels(paths, notices, Hints("algo", **keys)).values()), [n.item for n in notices]


def table(header, row, count=16):
    """`row` makes a line from the beat's number, its time, and the track's tempo."""
    return [
        header + "\n".join(row(i, round(0.3 + i * 60 / bpm, 3), bpm) for i in range(count)) for bpm in BPMS
    ]


def are_the_beats(labels):
    expected = (pytest.approx([0.3 + i * 60 / bpm for i in range(16)], abs=0.012) for bpm in BPMS)
    return [label.beats for label in labels] == list(expected)


@pytest.mark.parametrize(
    ("header", "row", "how"),
    [
        ("beatid,melid,onset,bar,beat\n", "{n},70,{t},{bar},{place}", 'downbeats, from the column "onset"'),
        ("id;Takt;Schlag;Zeit\n", "{n};{bar};{place};{t}", 'downbeats, from the column "Zeit"'),
        ("time_signature,position,beat\n", "4,{place},{t}", 'downbeats, from the column "beat"'),
        ("# bar beat time\n", "{bar} {place} {t}", 'downbeats, from the column "time"'),
        ("", "{n} {bar} {place} {t}", "downbeats, from column 4"),
        ("frame,time\n", "{ms},{t}", 'beats, from the column "time"'),
        ("timestep,position\n", "{n},{t}", 'beats, from the column "position"'),
        ("", "{ms}\t{t}", "beats, from column 2"),
        ("time_ms,downbeat\n", "{ms},{flag}", 'downbeats, from the column "time_ms", in units of 0.001 s'),
        ("time,bpm\n", "{t},{bpm}", 'beats, from the column "time"'),
        ("", "{t}\t{end}\tbeat", "beats, from column 1"),
        ("Beats of my song\n\ntime\n", "{t}", 'beats, from the column "time"'),
        ("", '{t},"{bar}.{place}"', "beats, from column 1"),
        ("file,time\n", "a.wav,{t}", 'beats, from the column "time"'),
    ],
)
def test_the_times_are_found_in_any_column(header, row, how):
    def line(i, t, bpm):
        bars = {"bar": i // 4 + 1, "place": i % 4 + 1, "flag": int(i % 4 == 0)}
        return row.format(n=i + 1, t=t, end=t + 0.1, ms=round(1000 * t), bpm=bpm, **bars)

    labels, [reading] = read(table(header, line))
    assert are_the_beats(labels) and reading.startswith("3 label files") and reading.endswith(how)
    assert labels[0].downbeats == (labels[0].beats[::4] if "downbeats" in how else None)


@pytest.mark.parametrize(
    ("header", "row", "key", "value"),
    [
        ("anna,ben\n", lambda i, t, _: f"{t + 0.01 * (i % 3):.3f},{t}", "beat_column", "ben"),
        ("", lambda i, t, _: f"{t} {t + 0.01 * (i % 3):.3f}", "beat_column", "1"),
        ("", lambda i, t, _: f"{t} 64", "beat_column", "1"),
        (",0\n", lambda i, t, _: f"{i},{round(t * 22050 / 512)}", "beat_unit", "512/22050"),
        ("", lambda i, t, _: f"{i},{round(t * 100)}", "beat_unit", "0.01"),
        ("", lambda i, t, _: f"{round(t * 100)}\t{round(t * 100)}\t{48 * (i % 4 + 1)}", "beat_unit", "0.01"),
        ("time\n", lambda i, t, _: f"{t * 1000:.1f}", "beat_unit", "ms"),
        ("", lambda i, t, _: f"{round(t * 44100):.18e}", "beat_unit", "1/44100"),
        ("", lambda i, t, _: f"{t / 60:.6f}", "beat_unit", "60"),
    ],
)
def test_an_open_question_names_the_key_that_settles_it(header, row, key, value):
    assert all(f"algo.{key}" in str(label.error) for label in read(table(header, row))[0])
    assert are_the_beats(read(table(header, row), **{key: value})[0])


@pytest.mark.parametrize("row", ["{}", "{}.000", "{}.5", "{},x", "{}\t1"])
def test_a_folder_at_exactly_60_bpm_is_questioned_but_one_such_track_is_not(row):
    counted = "\n".join(map(row.format, range(1, 9)))
    assert "algo.beat_unit=seconds" in str(read([counted] * 3, ".beats")[0][0].error)
    assert len(read([counted] * 3, ".beats", beat_unit="seconds")[0][0].beats) == 8
    others = table("", lambda i, t, _: row.replace(".000", "").replace(".5", "").format(t))
    assert len(read([counted, *others], ".beats")[0][0].beats) == 8


@pytest.mark.parametrize("suffix", [".csv", ".bpm", ".tempo.txt"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,bpm\n", lambda i, _, bpm: f"{i / 2},{bpm if i > 3 else 70}"),
        ("", lambda i, _, bpm: f"{i},{bpm if i > 3 else 0}"),
        ("", lambda i, _, bpm: f"{i * 0.372:.3f}\t{bpm}\t0.9"),
        ('"TIME","VALUE"\n', lambda i, _, bpm: f'"{i * 0.7:.1f}","{bpm}"'),
        ("tempo;seconds\n", lambda i, _, bpm: f"{bpm if i > 3 else 70};{i * 5}"),
        ("start,end,tempo\n", lambda i, _, bpm: f"{i},{i + 1 if i < 15 else 99},{70 if i < 15 else bpm}"),
    ],
)
def test_a_tempo_curve_gives_the_tempo_that_lasts_longest(header, row, suffix):
    labels, _ = read(table(header, row), suffix)
    assert [(label.tempi.bpm, label.beats, len(label.remarks)) for label in labels] == [
        (b, None, 1) for b in BPMS
    ]


def test_an_uneven_or_nearly_empty_track_is_read_like_its_siblings():
    uneven = "0.1\n0.3\n1.2\n1.3\n2.9\n3.4"
    labels, _ = read(
        [*(beat_lines(bpm, form="{time:.3f}\n") for bpm in (*BPMS, 80)), uneven, "12.5", ""], ".txt"
    )
    assert [len(label.beats) for label in labels] == [24, 24, 24, 24, 6, 1, 0]
    assert all(label.error for label in read([uneven] * 3, ".txt")[0])


@pytest.mark.parametrize(
    ("texts", "expected", "remarks"),
    [
        (["120,60", "70,140"], [(120, 60), (70, 140)], 2),
        (["120,60", "92,5", "98,00"], [(120.6, None), (92.5, None), (98, None)], 0),
        (["120,60"], [(120.6, None)], 1),
        (["T1,T2,w\n60,120,0.3", "bpm1,strength1,bpm2,strength2\n70,0.3,140,0.1"], [(120, 60), (70, 140)], 0),
        (
            ["0.046,132.0", "time,tempo\n12.5,96", "bpm,beats\n150,57"],
            [(132, None), (96, None), (150, None)],
            0,
        ),
    ],
)
def test_two_numbers_in_a_tempo_file(texts, expected, remarks):
    labels, _ = read(texts, ".bpm")
    assert [(label.tempi.bpm, label.tempi.second_bpm) for label in labels] == expected
    assert sum(len(label.remarks) for label in labels) == remarks


def test_a_count_under_a_heading_is_no_tempo():
    assert read(["Beats found:\n57"], ".txt")[0][0].error


@pytest.mark.parametrize("text", ["1,nan\n2,0.8\n3,1.3\n4,1.8\n5,2.3", "1,0.3\n2,0.8\n3,1.3\nTotal,2.4"])
def test_a_row_without_a_time_is_no_beat(text):
    assert "is not a number" in str(read([f"id,time\n{text}"], ".beats")[0][0].error)
