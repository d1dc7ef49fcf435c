"""Real programs, most of them shell scripts, which start quickly."""

import os
import pickle
import shlex
import signal
import sys
import tempfile
import wave
from pathlib import Path

import numpy as np
import pytest
import soundfile

from bpmbench.algorithms import Command
from bpmbench.algorithms.peers.command import ProgramError
from support.files import write
from support.processes import ends

PYTHON = shlex.quote(sys.executable)
NOISE = np.random.default_rng(0).uniform(-1, 1, 70_000).astype(np.float32)


@pytest.fixture(autouse=True)
def no_file_is_left(tmp_path, monkeypatch):
    scratch = tmp_path / "temporary files"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield
    assert list(scratch.iterdir()) == []


def script(body, name="program"):
    write(name, f"#!/bin/sh\n{body}\n").chmod(0o755)
    return f"./{name}"


def answer(body, samples=NOISE, arguments="{file}"):
    return Command(f"{script(body)} {arguments}").estimate(samples, 8000)


def failure(body):
    with pytest.raises(ProgramError) as caught:
        answer(body)
    return str(caught.value)


def received(samples):
    answer('cp "$1" copy.wav; echo 120', samples)
    return soundfile.read("copy.wav")[0]


def test_the_program_gets_a_plain_wav_with_a_neutral_name_and_no_input():
    assert answer('cp "$1" copy.wav; basename "$1" > name; cat > input; echo 111.5 bpm').bpm == 111.5
    with wave.open("copy.wav") as file:
        assert file.getparams()[:4] == (1, 2, 8000, len(NOISE))
    assert Path("copy.wav").stat().st_size == 44 + 2 * len(NOISE)  # no room for a tag
    assert (Path("name").read_text(), Path("input").read_text()) == ("audio.wav\n", "")


@pytest.mark.parametrize("steps", [[-32768, 32767, 1, 0], [3, -2, 0], [0, 0], []])
def test_16_bit_audio_arrives_exactly(steps):
    assert list(received(np.array(steps) / 32768) * 32768) == steps


@pytest.mark.parametrize(("level", "peak"), [(0.5, 0.5), (1.7, 1), (30000, 1), (1e-5, 1 / 16)])
def test_the_level_changes_only_to_avoid_clipping_or_rounding_away(level, peak):
    samples = np.append(NOISE, [1, -1])
    assert received(level * samples) == pytest.approx(peak * samples, abs=2**-14)


def test_no_shell_reads_the_arguments():
    with pytest.warns(UserWarning, match="no shell runs the command"):
        answer('printf "%s\\n" "$@" > seen; echo 120', arguments="'a b' $HOME * {x} ; touch it --in={file}")
    *words, last = Path("seen").read_text().splitlines()
    assert words == ["a b", "$HOME", "*", "{x}", ";", "touch", "it"]
    assert last.startswith("--in=/") and last.endswith("audio.wav")


@pytest.mark.filterwarnings("error")
def test_a_pipeline_can_ask_for_a_shell():
    script('test -f "$1" && echo "read 8 s" && echo 97')
    command = Command("""sh -c './program "$0" | tail -n 1' {file}""")
    assert command.estimate(NOISE, 8000).bpm == 97
    assert Path("program").absolute() in command.files_read()


@pytest.mark.parametrize(
    ("command", "cure"),
    [
        ("", "where the audio goes"),
        ("sh", "where the audio goes"),
        ("{file}", "where the audio goes"),
        ("sh '{file}", "open quote"),
        ("no-such-program {file}", "no program no-such-program"),
        ("./folder {file}", "no program ./folder"),
        ("./plain.py {file}", "not executable"),
        ("program {file}", "write ./program"),
    ],
)
def test_a_command_that_cannot_work_is_refused_at_once(command, cure):
    script("echo 120")
    write("plain.py", "")
    Path("folder").mkdir()
    with pytest.raises(ValueError, match=f"^command.*{cure}"):
        Command(command)


def test_a_missing_dependency_is_refused_at_once():
    with pytest.raises(ValueError, match=r"^depends_on: weights is missing"):
        Command("sh {file}", depends_on="weights")


def test_relative_paths_outlive_the_current_folder(monkeypatch, tmp_path):
    write("model", "133")
    write("weights/a", "")
    command = Command(script('cat "${1#*=}"') + " --model=model {file}", depends_on="weights")
    monkeypatch.chdir(write("elsewhere/model", "66").parent)
    command = pickle.loads(pickle.dumps(command))
    assert command.estimate(NOISE, 8000).bpm == 133
    assert command.files_read() == tuple(tmp_path / name for name in ("program", "model", "weights"))


def test_programs_on_the_path_and_at_home_are_among_the_files_read(monkeypatch, tmp_path):
    script("echo 120", "bin/tempo")
    monkeypatch.setenv("PATH", f"bin{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("HOME", str(tmp_path))
    for command in ("tempo {file}", "nice tempo {file}", "~/bin/tempo {file}", f"tempo {'x' * 999} {{file}}"):
        assert tmp_path / "bin/tempo" in Command(command).files_read()


@pytest.mark.parametrize(
    ("module", "sources"), [("single", {"single.py"}), ("mine.cli", {"mine/cli.py", "mine/model.py"})]
)
def test_the_source_of_a_python_module_is_among_the_files_read(tmp_path, module, sources):
    write("single.py", "print(101)")
    write("mine/cli.py", "from . import model")
    write("mine/model.py", "print(101)")
    command = Command(f"{PYTHON} -m {module} {{file}}")
    assert command.estimate(NOISE, 8000).bpm == 101
    assert set(command.files_read()) == {Path(sys.executable), *(tmp_path / name for name in sources)}


def test_warming_up_runs_nothing():
    Command(script("touch ran") + " {file}").warm_up()
    assert not Path("ran").exists()


def test_a_failure_ends_with_the_end_of_stderr_and_fits_a_row():
    message = failure("echo 120; seq 300000 >&2; printf '\\033[31mno \\377model\\033[0m\\n' >&2; exit 3")
    assert message.startswith("the program failed with exit status 3; stderr: ...")
    assert message.endswith("299999 300000 no \ufffdmodel")
    assert len(failure("seq 999 | sed s/^/x/ | tee log; cat log >&2")) < 500 - len("ProgramError: ")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('echo "cannot read $1" >&2; exit 1', "exit status 1; stderr: cannot read audio.wav$"),
        ("echo no licence; exit 2", "exit status 2; stdout: no licence$"),
        ("echo 120; kill -TERM 0", "ended by signal 15"),
        ("echo 60 120; echo unsure >&2", "printed '60 120'.*; stderr: unsure$"),
        ("exec yes 120", "printed more than 10 MB"),
    ],
)
def test_a_failure_names_its_cause(body, message):
    with pytest.raises(ProgramError, match=message):
        answer(body)


def test_a_script_without_an_interpreter_is_explained():
    write("program", "echo 120").chmod(0o755)
    with pytest.raises(ProgramError, match=r"cannot start.*#!"):
        Command("./program {file}").estimate(NOISE, 8000)


def test_no_estimate_keeps_the_programs_own_reason():
    assert answer("echo 0; echo too quiet >&2").reason == "the program found no tempo; stderr: too quiet"


def test_the_programs_own_temporary_files_are_removed():
    answer('touch "$1.beats" "$TMPDIR/work" && echo "$TMPDIR" > where; echo 120')
    assert not Path(Path("where").read_text().strip()).exists()


DETACH = 'from subprocess import *; print(Popen(["sleep", "99"], start_new_session=True, stdout=2).pid)'


@pytest.mark.parametrize(
    "start",
    ["sleep 99 & echo $!", "env -i sleep 99 & echo $!", f"{PYTHON} -c '{DETACH}'"],
    ids=["plain", "bare", "detached"],
)
def test_a_background_process_that_holds_a_pipe_is_ended(start):
    assert answer(f"{{ {start}; }} > pid; echo 120").bpm == 120
    assert ends(Path("pid").read_text())


def test_an_interruption_ends_a_hang_and_carries_the_end_of_stderr():
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            answer("sleep 99 & echo $! > pid; echo stuck here >&2; sleep 0.3; kill -USR1 $PPID; wait")
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert caught.value.__notes__ == ["stderr: stuck here"]
    assert ends(Path("pid").read_text())
