"""Small shell programs that answer with a track's number of samples, so that a shifted answer shows."""

import os
import pickle
import signal
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

from bpmbench.algorithms import Command
from bpmbench.algorithms.peers.command import ProgramError, served
from bpmbench.algorithms.peers.command.process import end_programs
from support.files import write
from support.processes import ends

TRACKS = (100, 101, 102, 103)


@pytest.fixture(autouse=True)
def nothing_is_left(tmp_path, monkeypatch):
    scratch = tmp_path / "temporary files"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield
    assert list(scratch.iterdir()) == []
    assert all(map(ends, logged("starts") + logged("children")))


def logged(name):
    return Path(name).read_text().splitlines() if Path(name).exists() else []


def program(at_101="echo $n", loading=":"):
    write(
        "program",
        f"""#!/bin/sh
        echo $$ >> starts; {loading}
        while read -r path; do
            echo "$path" >> paths; n=$(( ($(wc -c < "$path") - 44) / 2 ))
            if [ $n = 101 ]; then {at_101}
            else echo $n; fi
        done""",
    ).chmod(0o755)
    return Command("./program", serve=True)


def answers(command, tracks=TRACKS):
    results = []
    for size in tracks:
        try:
            results.append(command.estimate(np.zeros(size), 8000).bpm)
        except ProgramError as error:
            results.append(str(error))
        except KeyboardInterrupt as interruption:
            results += interruption.__notes__
    command.close()
    return results


def test_one_start_answers_every_track_and_each_file_is_new_nameless_and_removed():
    command = program('ls "$TMPDIR" > others; echo $n')
    assert answers(command) == list(TRACKS)
    assert len(logged("starts")) == len(logged("others")) == 1
    assert len(set(logged("paths"))) == 4 and {Path(path).name for path in logged("paths")} == {"audio.wav"}


FAULTS = {
    "a crash": ('echo "no $path" >&2; exit 3', "exit status 3; stderr: no audio.wav"),
    "a signal": ("kill -KILL $$", "signal 9"),
    "a quiet end": ("exit 0", "ended without an answer"),
    "a crash after the answer": ("echo $n; exit 1", "exit status 1"),
    "a log before": ("echo thinking; echo $n", "2 lines"),
    "a number before": ("echo 77; echo $n", "2 lines"),
    "a number long before": ("echo 77; sleep 0.3; echo $n", "2 lines"),
    "a number long after": ("echo $n; sleep 0.3; echo 77", "2 lines"),
    "half a line after": ("echo $n; printf 7", "2 lines"),
    "words alone": ("echo oops", "printed 'oops'"),
    "the answer for another file": ("""echo '{"tempo": 77, "file": "/a/audio.wav"}'""", "not the path"),
    "a flood": ("yes 77", "more than 10 MB"),
    "a closed stdout": ("exec >&-", "closed its stdout"),
    "a hang": ("echo stuck >&2; sleep 0.1; kill -USR1 $PPID; sleep 99", "read the next; stderr: stuck"),
    "a hang after the answer": ("echo $n; sleep 0.1; kill -USR1 $PPID; sleep 99", "read the next"),
}


@pytest.mark.parametrize("case", FAULTS)
def test_a_fault_fails_its_track_alone_and_restarts_the_program(case):
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)  # as a worker is told of a timeout
    try:
        first, failed, *rest = answers(program(FAULTS[case][0]))
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert [first, *rest] == [100, 102, 103] and FAULTS[case][1] in failed
    assert len(logged("starts")) == 2


@pytest.mark.parametrize(
    ("at_101", "bpm", "starts"),
    [
        ("seq 300000 >&2; echo $n", 101, 1),
        ("echo '# working'; sleep 0.1; echo $n; echo", 101, 1),
        ("printf 10; sleep 0.1; echo 1", 101, 1),
        ("""echo '{"tempo": 101, "file": "'$path'"}'""", 101, 1),
        ("echo none", None, 1),
        ("echo", None, 2),
        ("printf $n; exit 0", 101, 2),
    ],
)
def test_what_is_harmless_fails_nothing(at_101, bpm, starts):
    assert answers(program(at_101)) == [100, bpm, 102, 103]
    assert len(logged("starts")) == starts


def test_a_line_between_two_tracks_is_no_answer():
    os.mkfifo("now")
    os.mkfifo("done")
    command = program(loading="if [ -p now ]; then { cat now; rm now; : > done; } & fi")
    assert command.estimate(np.zeros(100), 8000).bpm == 100
    Path("now").write_text("77\n")
    Path("done").read_text()
    failed, *rest = answers(command, TRACKS[1:])
    assert "'77' between two tracks" in failed and rest == [102, 103]


def test_warming_up_waits_for_the_load_and_what_is_printed_then_is_no_answer():
    command = program(loading="echo 77; sleep 0.2; echo 'model 2 loaded'; touch loaded")
    assert not command.ready
    command.warm_up()
    assert command.ready and Path("loaded").exists() and not logged("paths")
    assert answers(command) == list(TRACKS)


def test_a_program_that_cannot_load_is_tried_three_times_and_never_on_a_tracks_clock():
    command = program(loading="echo no weights >&2; exit 1")
    for starts in (1, 2, 3, 3, 3):
        command.warm_up()
        with pytest.raises(ProgramError, match=r"status 1 before it read a path; stderr: no weights$"):
            command.estimate(np.zeros(100), 8000)
        assert len(logged("starts")) == starts


def test_one_failed_start_costs_one_track():
    failed, *rest = answers(program(loading="[ -e tried ] || { touch tried; exit 1; }"))
    assert "before it read a path" in failed and rest == [101, 102, 103]


def test_a_program_that_never_reads_is_waited_for_once(monkeypatch):
    monkeypatch.setattr(served, "LOAD_SECONDS", 0.5)
    assert all("did not read its stdin" in failed for failed in answers(program(loading="sleep 99")))
    assert len(logged("starts")) == 1


def test_a_script_without_an_interpreter_is_explained():
    write("program", "echo 120").chmod(0o755)
    assert all("cannot start" in failed for failed in answers(Command("./program", serve=True)))


def test_a_placeholder_is_refused():
    with pytest.raises(ValueError, match=r"^command.*without \{file\}"):
        Command("sh {file}", serve=True)


CHILDREN = "sleep 99 & echo $! >> children; (env -i sleep 99 & echo $! >> children)"


def test_a_copy_has_its_own_program_which_ends_with_it():
    command = program(loading=CHILDREN)
    unused = pickle.dumps(command)
    command.warm_up()
    assert pickle.dumps(command) == unused
    copy = pickle.loads(unused)
    copy.warm_up()
    del copy
    assert ends(logged("starts")[1]) and command.ready


def test_a_program_is_found_by_its_folder_when_its_owner_is_gone():
    command = program(loading=CHILDREN)
    command.warm_up()
    end_programs(Path(tempfile.gettempdir(), "another"))
    assert command.ready
    end_programs(tempfile.gettempdir())
    assert all(map(ends, logged("starts") + logged("children")))


RUN = (
    "algo=command",
    "algo.command=./program",
    "algo.serve=true",
    "dataset=folder",
    "dataset.root=music",
    "jobs=1",
)


@pytest.fixture
def folder():
    Path("music").mkdir()
    for size in (*TRACKS, 104):
        soundfile.write(f"music/secret_{size}bpm.wav", np.zeros(size), 8000)


def test_in_a_run_no_load_is_charged_and_a_hang_a_crash_and_a_killed_worker_leave_nothing(call, folder):
    faults = "[ $n = 102 ] && exit 3; [ $n = 103 ] && mkdir killed && kill -KILL $PPID && sleep 99; echo $n"
    program("sleep 99", loading=f"{CHILDREN}; sleep 1.2")
    write("program", Path("program").read_text().replace("else echo $n", f"else {faults}"))
    rows = list(call("run", *RUN, "timeout=1").predictions.values())
    assert [row["status"] == "ok" for row in rows] == [True, False, False, True, True]
    assert [float(row["estimated_bpm"]) for row in rows if row["status"] == "ok"] == [100, 103, 104]
    assert all(float(row["seconds"]) < 1 for row in rows if row["status"] == "ok")
    assert "timed out" in rows[1]["error"] and "flush" in rows[1]["error"] and "status 3" in rows[2]["error"]
    assert len(logged("starts")) == 4 and "secret" not in Path("paths").read_text()


def test_each_run_starts_its_own_program_which_may_have_new_weights(call, folder):
    program("echo $weights", loading="weights=$(cat weights)")
    for bpm in (90, 95):
        write("weights", str(bpm))
        assert float(call("run", *RUN).predictions["secret_101bpm"]["estimated_bpm"]) == bpm
        assert ends(logged("starts")[-1])
    assert len(logged("starts")) == 2
