"""What makes two runs the same method, and what makes them two."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from bpmbench.algorithms import Command, Estimate, Estimator, Function
from bpmbench.algorithms.peers.function import PythonFunction
from bpmbench.datasets import Folder
from bpmbench.harness import evaluate
from bpmbench.harness.cache.files import content, meaning, source_meaning
from bpmbench.harness.cache.identity import identity_of
from bpmbench.harness.cache.method import Method
from bpmbench.harness.planning.external import External
from support.commands import record
from support.files import tree, write

SOURCE = "def tempo(x, sr):\n    return 120 if len(x) in {1, 2} else None\n"
REMARKED = '"""A model."""\n\n# Why.\ndef tempo(x,  sr):\n    """Doc."""\n    return (120 if len(x) in {1, 2}\n        else None)  # so\n'  # noqa: E501
OTHERS = [
    SOURCE.replace(old, new)
    for old, new in (("120", "121"), ("120", "120.0"), ("None", "0"), ("x, sr", "sr, x"))
]


def digest_of(run):
    return record(run.folder)["identity"]["digest"]


def planned(estimator):
    return identity_of(Method.of(estimator, None).ingredients).digest


def of_a_cell(source):
    cell = {"__name__": "__main__"}
    exec(compile(source, f"<cell {len(source)}>", "exec"), cell)
    return planned(PythonFunction(cell["tempo"]))


def of_a_program(source):
    return planned(Command(f"{sys.executable} {write('program.py', source)} {{file}}"))


@pytest.mark.parametrize("digest", [lambda source: source_meaning(source.encode()), of_a_cell, of_a_program])
def test_code_counts_without_its_comments_docstrings_and_layout(digest):
    assert digest(SOURCE) == digest(REMARKED)
    assert len({digest(source) for source in (SOURCE, *OTHERS)}) == 1 + len(OTHERS)


def test_a_folder_counts_through_its_links_and_without_what_python_writes():
    tree("model", {"v1/w": "1", "v2/w": "2"})
    Path("model/circle").symlink_to(".")
    Path("model/best").symlink_to("v1")
    before = content(Path("model")), meaning(Path("model"))
    write("model/__pycache__/a.pyc", "")
    assert (content(Path("model")), meaning(Path("model"))) == before
    Path("model/best").unlink()
    Path("model/best").symlink_to("v2")
    assert content(Path("model")) != before[0] and meaning(Path("model")) != before[1]


def test_estimates_made_elsewhere_are_known_by_their_content(music):
    def digest(bpm):
        return digest_of(evaluate(External(write("theirs.csv", f"file,bpm\na_104bpm,{bpm}")), Folder(music)))

    assert digest(100) == digest(100) != digest(101)


def test_retraining_makes_another_method_even_undeclared_and_a_sweep_or_a_dataset_does_not(music):
    source = (
        "import os\nopen('imports', 'a').write(f'{os.getpid()} ')\ndef tempo(x, sr):\n    import NAME_part\n"
    )
    source += "    return NAME_part.BPM + int(open('weights').read())"
    for name, bpm in (("first", 100), ("second", 110)):
        tree(".", {f"{name}.py": source.replace("NAME", name), f"{name}_part.py": f"BPM = {bpm}"})
    write("weights", "0")
    alone = evaluate(Function("second.tempo"), Folder(music / "rock"), jobs=2)
    imports = Path("imports").read_text().split()
    assert len(set(imports)) == len(imports) == 2 and str(os.getpid()) not in imports
    write("second_part.py", "BPM = 110  # as before")
    swept = evaluate([Function("first.tempo"), Function("second.tempo", "weights")], Folder(music), jobs=1)
    assert digest_of(swept[0]) != digest_of(swept[1]) == digest_of(alone)
    write("weights", "1")
    retrained = evaluate(Function("second.tempo"), Folder(music / "rock"), jobs=1)
    assert digest_of(retrained) != digest_of(alone)
    assert list(record(retrained.folder)["identity"]["files"]) == [str(Path("weights").absolute())]


def test_two_versions_of_one_module_do_not_meet_in_a_sweep(music):
    @dataclass
    class Versioned(Estimator):
        folder: str
        log: str = "log"

        def warm_up(self):
            sys.path.insert(0, self.folder)
            self.model = __import__("versioned_model")
            with Path(self.log).open("a") as log:
                log.write(f"{self.folder} ")

        def estimate(self, samples, sample_rate):
            return Estimate(self.model.BPM)

    tree(".", {"v1/versioned_model.py": "BPM = 101", "v2/versioned_model.py": "BPM = 102", "log": ""})
    runs = evaluate([Versioned("v1"), Versioned("v2")], Folder(music), jobs=1)
    assert [set(run.predictions.estimated_bpm) for run in runs] == [{101}, {102}]
    assert Path("log").read_text() == "v1 v2 "
    assert [record(run.folder)["identity"]["files"] for run in runs] == [{}, {}]
