"""Known tempi and beats, written in random layouts, are read exactly or refused. They are never misread."""

import json
import tempfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bpmbench.datasets import DataError, Track
from bpmbench.harness.planning.external import External
from support.files import tree

NAMES = ("amber", "birch 2", "cédar", "004")
TRACKS = [Track(name, None, 77.7) for name in NAMES]
tempi = st.lists(st.integers(4500, 22000).map(lambda n: n / 100), min_size=4, max_size=4, unique=True)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
separators = st.sampled_from([",", ", ", ";", "\t", " "])
UNITS = {"seconds": 1, "ms": 0.001, "0.01": 0.01, "512/22050": 512 / 22050, "1/44100": 1 / 44100}


def text_of(rows, separator, comma, newline="\n"):
    def cell(value):
        text = str(value).replace(".", ",") if comma and isinstance(value, float) else str(value)
        return f'"{text}"' if "," in text and "," in separator else text

    return "".join(separator.join(map(cell, row)) + newline for row in rows)


def outcomes(files, target="", **keys):
    """The estimates, or None where one was refused with a message."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            found = External(tree(folder, files) / target, **keys).outcomes(TRACKS, [])
        except DataError as error:
            assert len(str(error)) > 40
            return [None] * len(TRACKS)
    return [None if found[name].error else found[name].estimate for name in NAMES]


@settings(max_examples=150)
@given(
    tempi,
    st.permutations(["time", "index", "position", "bar", "confidence", "tempo", "label"]),
    st.integers(0, 3),
    st.booleans(),
    separators,
    st.booleans(),
    st.sampled_from(list(UNITS)),
    st.booleans(),
    st.sampled_from([".beats", ".txt", ".csv", ".beats.txt"]),
    encodings,
)
def test_beats(bpms, order, extra, header, separator, comma, unit, told, suffix, encoding):
    others = [column for column in order if column != "time"][:extra]
    columns = [column for column in order if column == "time" or column in others]
    files, truths = {}, []
    for name, bpm in zip(NAMES, bpms, strict=True):
        times = 0.31 + np.arange(18) * 60 / bpm
        written = [round(t, 3) if unit == "seconds" else round(t / UNITS[unit]) for t in times.tolist()]
        cells = [
            {"time": t, "index": i, "position": i % 4 + 1, "bar": i // 4 + 1, "label": "x"}
            | {"confidence": (i * 37 % 90 + 5) / 100, "tempo": bpm}
            for i, t in enumerate(written)
        ]
        rows = [columns] * header + [[row[column] for column in columns] for row in cells]
        files[name + suffix] = text_of(rows, separator, comma, "\r\n").encode(encoding)
        truths.append(np.array(written) * UNITS[unit])
    found = outcomes(files, beat_unit=unit if told else None)
    for estimate, truth, bpm in zip(found, truths, bpms, strict=True):
        if estimate is None:
            assert not (header and (told or unit == "seconds")), "a plain layout was refused"
        else:
            assert estimate.bpm == pytest.approx(bpm, rel=0.01)
            if estimate.beats is not None or "tempo" not in columns:  # beside frames, the tempi alone count
                assert estimate.beats == pytest.approx(truth)
                assert estimate.downbeats in (None, estimate.beats[::4])
                assert estimate.downbeats or not (header and "position" in columns)


@settings(max_examples=100)
@given(
    tempi,
    st.sampled_from(["bpm", "bpm half", "half bpm weak", "bpm confidence", "time bpm", "curve"]),
    st.booleans(),
    separators,
    st.booleans(),
    st.sampled_from([".bpm", ".txt", ".csv"]),
    encodings,
)
def test_tempo_files(bpms, form, header, separator, comma, suffix, encoding):
    titles = {"half": "tempo2" if form == "bpm half" else "tempo1", "weak": "weight", "curve": "time"}
    files = {}
    for name, bpm in zip(NAMES, bpms, strict=True):
        cells = {"bpm": bpm, "half": bpm / 2, "weak": 0.25, "confidence": 0.9, "time": 0.046}
        words, rows = form.split(), [[cells.get(word) for word in form.split()]]
        if form == "curve":
            words, rows = ["time", "bpm"], [[i / 2, bpm * (1 + (i < 2) / 4)] for i in range(12)]
        rows = [[titles.get(word, word) for word in words]] * header + rows
        files[name + suffix] = text_of(rows, separator, comma).encode(encoding)
    for estimate, bpm in zip(outcomes(files), bpms, strict=True):
        assert estimate.bpm == bpm if estimate else comma or not header


@settings(max_examples=100)
@given(
    tempi,
    st.permutations(["file", "bpm", "index", "genre", "confidence", "duration"]),
    st.sets(st.sampled_from(["index", "genre", "confidence", "duration"])),
    st.sampled_from(["header", "bare", "list", "lines", "columns"]),
    st.sampled_from(["{}", "{}.wav", "/data/set/{}.mp3", "set_{}"]),
    separators,
    st.booleans(),
    encodings,
)
def test_tables(bpms, order, extra, form, spelling, separator, comma, encoding):
    columns = [column for column in order if column in {"file", "bpm", *extra}]
    records = [
        {"file": spelling.format(name), "bpm": bpm, "index": i, "genre": "Rock", "confidence": 0.8}
        | {"duration": 180.5 + 7 * i}
        for i, (name, bpm) in enumerate(zip(NAMES, bpms, strict=True))
    ]
    records = [{column: record[column] for column in columns} for record in records]
    rows = [columns] * (form == "header") + [list(record.values()) for record in records]
    text = {
        "list": json.dumps(records, indent=1),
        "lines": "\n".join(map(json.dumps, records)),
        "columns": json.dumps({column: [record[column] for record in records] for column in columns}),
    }.get(form) or text_of(rows, separator, comma)
    for estimate, bpm in zip(outcomes({"t.txt": text.encode(encoding)}, "t.txt"), bpms, strict=True):
        if estimate is None or estimate.bpm is None:
            assert form == "bare" or (form == "header" and separator == " ")
        else:
            assert estimate.bpm == bpm


@given(st.text('0123456789.,;- \t\n"[]{}:#eabpmt', max_size=40), st.sampled_from([".bpm", ".beats", ".txt"]))
def test_any_text_is_read_or_refused_without_a_crash(text, suffix):
    for estimate in outcomes({name + suffix: text for name in NAMES}) + outcomes({"t": text}, "t"):
        assert estimate is None or estimate.bpm is None or 10 <= estimate.bpm <= 1000
