import numpy as np
import pytest

from bpmbench.datasets import DataError
from bpmbench.datasets.labels.label_files import read_beats, read_label, read_reference, read_tempi
from bpmbench.datasets.labels.tempi import Tempi
from support.files import beat_lines, write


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


@pytest.mark.parametrize(
    ("text", "bpm"),
    [
        *((text, 140) for text in ("140.00\tnan\t1.00", "140 NaN nan", "nan 140 0", "140,0,1", "140 0.9")),
        *((text, 140) for text in ("[140.]", "tempo 0 140", "bpm\n140")),
        *((text, 0) for text in ("nan", "0", "None", "unknown bpm", "0.0 0.0 0.0", "nan nan nan")),
    ],
)
def test_a_tempo_that_a_program_did_not_find_is_none(text, bpm):
    assert read_tempi(write("a.bpm", text))[0] == Tempi(bpm)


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


def test_a_whole_second_before_a_comma_is_no_decimal():
    assert read_beats(write("a.beats", "0.5,1\n1,2\n1.5,3")) == (0.5, 1, 1.5)


def test_one_beat_with_its_place_in_the_bar_is_not_two_beats():
    assert read_label(write("a.beats", "0.52\t1\n"), None, []).beats == (0.52,)


def test_beats_out_of_order_are_refused():
    with pytest.raises(DataError, match="line 3"):
        read_beats(write("a.beats", "1\n2\n1.5"))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", "{time}\n"),
        ("time,beat\n", "{time},{position}\n"),
        ('"TIME","LABEL"\n', '"{time}","{position}"\n'),
        ("beat,time (s)\n", "{position},{time}\n"),
        ("", "{time:.18e},{position:.18e}\n"),
        (",0\n", "{index},{time}\n"),
        ("", "{index}\t{time}\n"),
        ("", "{time}\t{time}\tbeat\n"),
    ],
)
@pytest.mark.parametrize("name", ["a.beats", "a.txt", "a.csv"])
def test_a_trackers_output_is_beats_whatever_its_columns(name, header, form):
    label = read_label(write(name, header + beat_lines(120, 5, form)), None, [])
    assert (label.tempi, label.beats) == (None, (0.25, 0.75, 1.25, 1.75, 2.25))


@pytest.mark.parametrize("text", ["0.1\n0.3\n1.2\n1.3\n2.9\n3.4", "0 intro\n16 verse\n32 chorus\n48 end"])
def test_other_times_in_a_text_file_are_not_taken_for_beats(text):
    with pytest.raises(DataError, match="neither a tempo nor steady beats"):
        read_label(write("a.txt", text), None, [])


@pytest.mark.parametrize("name", ["a.beats", "a.txt"])
@pytest.mark.parametrize("separator", [" ", ", "])
def test_beats_that_numpy_printed_over_several_lines(name, separator):
    beats = np.arange(1, 60) * 0.46439909
    text = np.array2string(beats, separator=separator)
    assert text.count("\n") > 5
    assert read_label(write(name, text), None, []).beats == pytest.approx(beats)


def test_a_line_of_beats_for_each_listener_is_refused():
    with pytest.raises(DataError, match="line 2: each line is a list of beats"):
        read_beats(write("a.beats", "0.1 0.6 1.1 1.6 2.1\n0.6 1.1 1.6 2.1 2.6"))


@pytest.mark.parametrize("text", ["0.45", "1.5\n2.0", "0.05\n0.5\n0.95"])
def test_a_few_beats_in_a_text_file_are_not_taken_for_a_tempo(text):
    with pytest.raises(DataError, match="it may be a time"):
        read_label(write("a.txt", text), None, [])
