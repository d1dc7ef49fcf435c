"""Manifests and tables of estimates, as spreadsheets and Windows save them."""

import sqlite3
import unicodedata
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from bpmbench.datasets import DataError, Manifest, Track
from bpmbench.datasets.corpus import HOW_READ
from bpmbench.datasets.labels import tables
from bpmbench.datasets.labels.estimates import match_estimates, read_estimates
from support.files import notices, tempi, tree, write

PLAIN = "file,bpm,genre\nsub/Música.wav,92.5,NA\n007.wav,120,Rock\n"
SAVED = {
    "plain": PLAIN,
    **{
        encoding: PLAIN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
    },
    "semicolons": "sep=;\r\n" + PLAIN.replace(",", ";").replace("92.5", "92,5").replace("\n", "\r\n"),
    "quoted decimal comma": PLAIN.replace("92.5", '"92,5"'),
    "tabs": PLAIN.replace(",", "\t"),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "synonyms": PLAIN.replace("file,bpm,genre", " File Name ,Tempo (BPM),GENRE"),
    "title and blank rows": "My tracks, 2024\n\n" + PLAIN.replace("\n", "\n,,\n\n"),
    "backslashes": PLAIN.replace("sub/", ".\\sub\\"),
    "decomposed accents": unicodedata.normalize("NFD", PLAIN),
    "fenced": f"```csv\n{PLAIN}```\n",
    "units": PLAIN.replace("120", "120 BPM"),
    "no suffixes": PLAIN.replace(".wav", ""),
    "an index column": ",file,bpm,genre\n0,sub/Música.wav,92.5,NA\n1,007.wav,120,Rock\n",
}
EXPECTED = [("007", 120, "Rock", True), ("sub/Música", 92.5, "NA", True)]


def loaded(path, **options):
    tree(".", {unicodedata.normalize("NFD", "sub/Música.WAV"): "", "007.wav": ""})
    return [(t.id, t.bpm, t.genre, t.audio is not None) for t in Manifest(path, **options).load().tracks]


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_tracks_and_estimates(form):
    path = write("t.csv", SAVED[form])
    assert loaded(path) == EXPECTED
    assert Manifest(path).load().about.full_size is None
    matched = match_estimates(Manifest(path).load().tracks, read_estimates(path, None, None, []), [])
    assert {name: entry.tempi for name, entry in matched.items()} == {"007": (120,), "sub/Música": (92.5,)}


def test_a_workbook_whose_table_is_on_its_second_sheet():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (
        ["Tracks"],
        [],
        ["filename", "tempo", "genre"],
        ["sub/Música.wav", 92.5, "NA"],
        ["007", 120, "Rock"],
    ):
        sheet.append(row)
    book.save("t.xlsx")
    assert loaded("t.xlsx") == EXPECTED


def test_a_guessed_code_page_is_reported_and_can_be_named():
    path = write("t.csv", "file,bpm\nПесня.wav,100".encode("cp1251"))
    assert "encoding" in notices(Manifest(path).load())
    assert Manifest(path, encoding="cp1251").load().tracks[0].id == "Песня"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b.wav,fast", "'fast' is not a tempo"),
        (",100", "the file name is missing"),
        ("a.wav,101", "other labels on line 2"),
        ("Total,100", "looks like a summary"),
        ("b.wav,92,5", "3 cells under 2 headers"),
        ('"b.wav,92\nc.wav,93', "unclosed quote"),
    ],
)
def test_a_bad_row_is_named_with_its_file_and_line(row, message):
    with pytest.raises(DataError, match=rf"t\.csv, line 4: .*{message}"):
        Manifest(write("t.csv", f"file,bpm\na.wav,100\n\n{row}\n")).load()


def test_utf_8_with_a_stray_byte_is_not_taken_for_a_code_page():
    with pytest.raises(DataError, match="line 4: this is not UTF-8"):
        Manifest(write("t.csv", PLAIN.encode() + b"caf\xe9.wav,100")).load()


def test_one_nul_does_not_make_a_table_utf_16():
    assert len(Manifest(write("t.csv", PLAIN.replace("Rock", "Ro\0ck"))).load().tracks) == 2


def test_a_no_break_space_matches_a_space():
    audio = write("a b.wav", "").absolute()
    assert Manifest(write("t.csv", "file,bpm\na\xa0b.wav,100")).load().tracks[0].audio == audio
    assert matching(["a b"], "a\xa0b,1")[0] == {"a b": (1,)}


def test_one_file_spelt_two_ways_is_one_track():
    write("a.wav", "")
    assert len(Manifest(write("t.csv", "file,bpm\na.wav,100\nA,100")).load().tracks) == 1
    with pytest.raises(DataError, match="other labels"):
        Manifest(write("t.csv", "file,bpm\na.wav,100\nA,110")).load()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("file;speed\na;1", "file, speed"),
        ("file,bpm", "no rows"),
        ("file,bpm,bpm\na,1,2", "two columns"),
        (b"PK\3\4oops", "workbook"),
        ("file,bpm\na,0\nb,", "no tempo in its column 'bpm'"),
        ("Title,BPM\na,100", "dataset.file_column"),
        ('<?xml version="1.0"?>\n<DJ_PLAYLISTS/>'.encode("utf-16"), "is XML.*Export the tracks as CSV"),
        ("<html><table>", "is an HTML page"),
        ('[\n {"file": "a", "bpm": 100},]', "not valid JSON.*line 2"),
        ('{"a": 100, "a": 90}', "'a' has two values"),
        *(('{"a": ' * n + "1" + "}" * n, "limit of 20 levels") for n in (21, 2000)),
        ("a.wav,92,5\nb.wav,120,25", r"no header.*\n.*dataset\.column"),
        ("a.wav\t120\t118\nb.wav\t96\t97", r"no header.*\n.*dataset\.column"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls.*Excel.*CSV"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(content, message):
    with pytest.raises(DataError, match=message):
        Manifest(write("t.csv", content)).load()


def test_a_database_is_named_as_one():
    with closing(sqlite3.connect("library.db")) as database:
        database.execute("create table library (location, bpm)")
    with pytest.raises(DataError, match=r"SQLite.*CSV"):
        Manifest("library.db").load()


@pytest.mark.parametrize("cell", ["0", "0.00", "nan", "NaN", "", "-", "N/A"])
def test_a_track_that_was_not_analysed_is_left_out_and_counted(cell):
    corpus = Manifest(write("t.csv", f"file,bpm\na.wav,100\nb.wav,{cell}\n")).load()
    assert (tempi(corpus), corpus.about.full_size) == ({"a": 100}, 2)
    assert notices(corpus) == "audio without a usable label: b.wav: no tempo in t.csv, line 3"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Name\tBPM\tLocation", "Title {n}\t{bpm}\tmusic/{file}"),
        ("Name\tBPM\tOrt", '"Title {n}\t{bpm}\t{here}/music/{file}'),
        ("Track Title,BPM,Location", "Title,{bpm},file://localhost{here}/music/{url}"),
        ("#,Name,BPM,File Location", "{n},Title,{bpm},file:///C:/Users/dj/music/{url}"),
        ("Name\tBPM\tLocation", "Title\t{bpm}\tMacintosh HD:Users:dj:music:{file}"),
        ("Title;Path;Filename;BPM", "Title;D:\\old\\music\\;{file};{bpm}"),
        ("Filename,Location,BPM", "{file},music/{file},{bpm}"),
    ],
)
def test_a_dj_programs_export_finds_its_files(header, row):
    files = {"a b.mp3": 140, "c.mp3": 97}
    tree("music", dict.fromkeys(files, ""))
    rows = [
        row.format(n=n, bpm=bpm, file=file, url=file.replace(" ", "%20"), here=Path.cwd())
        for n, (file, bpm) in enumerate(files.items())
    ]
    path = write("t.txt", "\r".join([header, *rows]).encode("utf-16"))
    tracks = Manifest(path).load().tracks
    assert {t.id: (t.bpm, t.audio.is_file()) for t in tracks} == {
        "music/a b": (140, True),
        "music/c": (97, True),
    }
    matched = match_estimates(tracks, read_estimates(path, None, None, []), [])
    assert {name: entry.tempi for name, entry in matched.items()} == {"music/a b": (140,), "music/c": (97,)}


def test_any_column_can_be_named_as_the_file():
    path = write("t.csv", "name,Fichier,bpm\nTitle,a.wav,100")
    assert tempi(Manifest(path, file_column="fichier").load()) == {"a": 100}
    assert read_estimates(path, None, None, [], file_column="Fichier")[0].name == "a.wav"


def test_a_location_that_is_a_place_does_not_displace_the_name():
    write("a.wav", "")
    assert tempi(Manifest(write("t.csv", "id,location,bpm\na,Berlin,100")).load()) == {"a": 100}


def test_paths_are_moved_only_as_a_whole_and_only_one_way():
    write("01.wav", "")
    moved = Manifest(write("t.csv", "file,bpm\n/old/01.wav,100")).load()
    assert moved.tracks[0].audio and "/old/ is taken to be" in notices(moved)
    either = Manifest(write("t.csv", "file,bpm\nx/01.wav,100\ny/01.wav,110")).load()
    assert [track.audio for track in either.tracks] == [None, None]
    partly = Manifest(write("t.csv", "file,bpm\n01.wav,100\nx/01.wav,110")).load()
    assert [track.audio is not None for track in partly.tracks] == [True, False]


def test_an_unclosed_quote_in_a_column_that_is_not_read_swallows_no_rows():
    path = write("t.csv", 'file,bpm,note\na.wav,100,"7 inch\nb.wav,110,x\nc.wav,120,"two\nlines"')
    assert tempi(Manifest(path).load()) == {"a": 100, "b": 110, "c": 120}


def test_a_second_tempo_and_its_weight_belong_to_the_main_column():
    path = write("t.csv", "file,reference_bpm,estimated_bpm,second_bpm,weight\na,70,100,140,0.2")
    assert tempi(Manifest(path).load()) == {"a": 140}
    assert tempi(Manifest(path, column="estimated_bpm").load()) == {"a": 100}
    assert read_estimates(path, None, None, [])[0].tempi == (100,)


def test_the_row_limit(monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 1)
    with pytest.raises(DataError, match="limit of 1 rows"):
        Manifest(write("t.csv", PLAIN)).load()


def test_a_workbook_is_measured_unpacked():
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(60_000_000))
    with pytest.raises(DataError, match="past the limit of 50 MB"):
        Manifest("t.xlsx").load()


def matching(ids, table):
    found = []
    entries = read_estimates(write("e.csv", f"file,bpm\n{table}"), None, None, found)
    matched = match_estimates([Track(name, Path(f"/m/{name}.wav"), 100) for name in ids], entries, found)
    return {name: entry.tempi for name, entry in matched.items()}, [
        notice.kind for notice in found if notice.kind != HOW_READ
    ]


def test_estimates_match_by_id_path_or_unambiguous_base_name():
    ids = ["x/a", "y/a", "x/b.00001", "x/c", "x/d"]
    matched, listed = matching(ids, "x/a,1\nC:\\music\\y\\a.mp3,2\nb.00001,3\n/m/x/c.wav,0\nz,5")
    assert matched == {"x/a": (1,), "y/a": (2,), "x/b.00001": (3,), "x/c": ()}
    assert listed == ["estimate that matches no track"]


def test_an_ambiguous_base_name_matches_nothing():
    assert matching(["x/a", "y/a"], "a,1") == ({}, ["estimate that fits several tracks"])
    assert matching(["x/a"], "p/a,1\nq/a,2")[0] == {}


def test_a_namesake_from_another_folder_does_not_displace_the_right_row():
    assert matching(["x/s/a"], "y/s/a,1\nx/s/a,2")[0] == {"x/s/a": (2,)}
    assert matching(["x/s/a"], "y/s/a,1")[1] == ["estimate matched by base name alone"]


@pytest.mark.parametrize("table", ["a,100\na.wav,110", "b,1\na,fast"])
def test_bad_estimates_are_named_with_their_line(table):
    with pytest.raises(DataError, match=r"e\.csv, line 3"):
        matching(["a"], table)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("s1", "0.25"),
        ("weight2", "0.75"),
        ("strength1,strength2", "2,6"),
        ("Confidence 1,Confidence 2", "0.1,0.3"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_stronger_tempo_counts_however_the_strengths_are_given(headers, cells, order):
    weak, strong = [70, 140][::order]
    (track,) = Manifest(write("t.csv", f"file,t1,t2,{headers}\na,{weak},{strong},{cells}")).load().tracks
    assert (track.bpm, track.second_bpm, track.weight) == (strong, weak, pytest.approx(0.75))


def test_two_strengths_are_compared_with_each_other_not_with_a_half():
    path = write("t.csv", "file,tempo1,tempo2,strength1,strength2\na,140,70,0.3,0.1")
    assert read_estimates(path, None, None, [])[0].tempi == (140, 70)


def test_two_tempi_without_a_known_weight_get_a_notice():
    corpus = Manifest(write("t.csv", "file,t1,t2,ratio\na,70,140,0.3")).load()
    assert tempi(corpus) == {"a": 70} and "two tempi and no weight" in notices(corpus)


def test_a_tempo_that_pandas_wrote_as_an_array():
    entries = read_estimates(write("t.csv", "file,tempo\na,[117.45]\nb,[120.]\nc,[]"), None, None, [])
    assert [entry.tempi for entry in entries] == [(117.45,), (120,), ()]


@pytest.mark.parametrize("headers", ["id,name", "Track,audio_filename", "id,url", "#,SourceFile"])
def test_the_column_of_files_counts_before_one_of_numbers(headers):
    write("a.wav", "")
    (track,) = Manifest(write("t.csv", f"{headers},bpm\n1,a.wav,100")).load().tracks
    assert (track.id, track.audio.name) == ("a", "a.wav")


@pytest.mark.parametrize(
    "text",
    [
        "/data/a b.wav\t92.5\n/data/007.wav\t120\n",
        "# made by hand\na b.wav 92,5\n007.wav 120\n",
        "a b,92.5,Rock\n007,120,Jazz",
        "0;92,5;a b.wav\n1;120;007.wav",
        "a b\t46\t92.5\t0.2\n007\t120\t60\t0.9",
        '{"path": "a b.wav", "tempo": 92.5}\n\n{"path": "007.wav", "tempo": [120.0], "note": null}\n',
        '[{"id": "a b", "rhythm": {"bpm": 92.5}}, {"id": "007", "rhythm": {"bpm": "120"}}]',
        '{"a b.wav": 92.5, "007.wav": [60, 120, 0.1]}',
        '{"a b": 92.5}\n{"007": 120}',
        '{"a b": {"bpm": 92.5}, "007": {"bpm": 120}}',
        '{"model": "x", "results": [{"file": "a b", "bpm": 92.5}, {"file": "007", "bpm": 120}]}',
        '{"model": "x", "predictions": {"a b": 92.5, "007": 120}}',
        '{"file": {"0": "a b", "1": "007"}, "bpm": {"0": 92.5, "1": 120}}',
        '{"bpm": {"a b": 92.5, "007": 120}}',
        '{"0": {"file": "a b", "bpm": 92.5}, "1": {"file": "007", "bpm": 120}}',
        '{"columns": ["file", "bpm"], "index": [0, 1], "data": [["a b", 92.5], ["007", 120]]}',
        '[["a b", 92.5], ["007", 120]]',
    ],
)
def test_json_and_tables_without_a_header(text):
    tracks = Manifest(write("t.txt", text)).load().tracks
    assert {track.id.removeprefix("/data/"): track.bpm for track in tracks} == {"a b": 92.5, "007": 120}


def test_a_column_of_a_table_without_a_header_is_named_by_its_number():
    corpus = Manifest(write("t.mf", "a\t3\t118\t120\nb\t2\t97\t96"), column="3").load()
    assert tempi(corpus) == {"a": 118, "b": 97}
    assert corpus.readings == ("2 labels in t.mf read from column 3, with names from column 1",)


def test_lists_in_a_table_are_beats_and_downbeats():
    row = '{"file": "a", "bpm": null, "beats": [0.5, 1, 1.5, 2], "beat_positions": [2, 3, 1, 2]}'
    [track], [entry] = (
        Manifest(write("t.json", row)).load().tracks,
        read_estimates(Path("t.json"), None, None, []),
    )
    assert (track.bpm, track.beats, track.downbeats) == (120, (0.5, 1, 1.5, 2), (1.5,))
    assert (entry.tempi, entry.beats, entry.downbeats) == ((120,), track.beats, track.downbeats)


def test_a_base_name_is_found_in_a_subfolder_where_it_is_unique():
    tree("m", {"x/a.mp3": "", "x/y/B.flac": "", "x/c.wav": "", "z/c.wav": ""})
    corpus = Manifest(write("t.csv", "file,bpm\na.mp3,100\nb,110\nc.wav,120"), root="m").load()
    assert [track.audio and track.audio.name for track in corpus.tracks] == ["a.mp3", "B.flac", None]
    assert "name that fits several audio files: c.wav" in notices(corpus)


@pytest.mark.parametrize("title", ["Track Title", "Name"])
def test_a_playlist_without_files_is_matched_by_artist_and_title(title):
    tree("m", {"x/Nobody - Mr. A.mp3": "", "Somebody - Mr. A.mp3": ""})
    path = write("t.txt", f"#\t{title}\tArtist\tBPM\n1\tMr. A\tNobody\t100\n2\tMr. A\tSomebody\t110")
    tracks = Manifest(path, root="m").load().tracks
    assert [(track.audio.stem, track.bpm) for track in tracks] == [
        ("Nobody - Mr. A", 100),
        ("Somebody - Mr. A", 110),
    ]


def test_a_manifests_names_may_have_a_prefix_that_the_audio_lacks():
    tree("m", {"x/a.wav": "", "y/b.wav": ""})
    tracks = Manifest(write("t.csv", "file,bpm\nset_a,100\nset_b.wav,110"), root="m").load().tracks
    assert [track.audio.name for track in tracks] == ["a.wav", "b.wav"]
