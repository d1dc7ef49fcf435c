import json

import pytest

from bpmbench.datasets import DataError
from bpmbench.datasets.labels.label_files import (
    NAME_PATTERN,
    Tempi,
    read_beats,
    read_reference,
    tempo_in_name,
)
from support.files import write

NAMES = {
    "120bpm": 120, "120 BPM": 120, "bpm120": 120, "92.5bpm": 92.5, "92,5 bpm": 92.5, "loop_BPM_128": 128,
    "01 bpm120": 120, "45 bpm120": 120, "track03_bpm120": 120, "12 bpm 120": 120, "01.120bpm": 120,
    "07 - Song (128 BPM)": 128, "120bpm_01": 120, "120bpm_101": 120, "120 bpm 03": 120, "090bpm": 90,
    "120bpm_tr9_drm_id_001_0001": 120, "2019_174-bpm": 174, "90bpm (90 BPM)": 90,
}  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_the_default_pattern_finds_the_tempo(name):
    assert tempo_in_name(f"{name}.wav", NAME_PATTERN) == NAMES[name]


@pytest.mark.parametrize(
    "name", ["101 Dalmatians", "07 bpm test", "bpm_03", "2019bpm", "90bpm to 120bpm", "101_bpm_120"]
)
def test_the_default_pattern_does_not_guess(name):
    with pytest.raises(DataError, match="its name holds"):
        tempo_in_name(f"{name}.wav", NAME_PATTERN)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text", ["92.5", "92,5\r\n", "\n 92.5 BPM \n\n", "BPM: 92.5", "# café\n9.25e+01", '"92,5"']
)
def test_a_tempo_file_as_people_save_it(text, encoding):
    assert read_reference(write("a.bpm", text.encode(encoding))) == Tempi(92.5)


@pytest.mark.parametrize(
    "text", ["60\t120\t0.25", "60,120,0.25", "60.0, 120.0, 0.25", "60;120;0,25", "60,0 120,0 0,25"]
)
def test_in_mirex_form_the_first_tempo_is_the_slower_not_the_stronger(text):
    assert read_reference(write("a.bpm", text)) == Tempi(120, 60, 0.75)


def test_jams_gives_its_most_confident_tempo():
    data = [{"time": 0, "duration": 30, "value": v, "confidence": c} for v, c in ((60, 0.25), (120, 0.75))]
    annotations = [{"namespace": "beat", "data": []}, {"namespace": "tempo", "data": data}]
    assert read_reference(write("a.jams", json.dumps({"annotations": annotations}))) == Tempi(120, 60, 0.75)
    with pytest.raises(DataError, match="not valid JAMS"):
        read_reference(write("b.jams", "[1]"))


@pytest.mark.parametrize(
    "text", ["0", "-120", "fast", "nan", "120 or so", "60,120", "60 120 70", "1 2 0.5 4", "12050"]
)
def test_a_bad_tempo_is_named_with_its_file_and_line(text):
    with pytest.raises(DataError, match=r"a\.bpm, line 2: "):
        read_reference(write("a.bpm", f"\n{text}\n"))


def test_an_empty_tempo_file_is_named():
    with pytest.raises(DataError, match=r"a\.bpm, line 1: the tempo is missing"):
        read_reference(write("a.bpm", ""))


@pytest.mark.parametrize(
    "text", ["0.5\n1.25", "0,5\r\n1,25", "0.5,1\n1.25,2", '0.5\t0.5\ttap\n1.25\t1.25\t"b"', "0.5 1.25"]
)
def test_beat_files(text):
    assert read_beats(write("a.beats", text)) == (0.5, 1.25)


def test_beats_out_of_order_are_refused():
    with pytest.raises(DataError, match="line 3"):
        read_beats(write("a.beats", "1\n2\n1.5"))
