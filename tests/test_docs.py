"""The examples of docs/reference/estimators.md, typed in as they stand."""

import re
import shlex
import sys

import numpy as np
import pytest

from bpmbench.algorithms import Command
from support.commands import CHECKOUT, score
from support.files import write, write_music

PAGE = (CHECKOUT / "docs" / "reference" / "estimators.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("word", "more"), [("algo=envelope", "dataset=takes"), ("dataset=takes", "algo=alonso")]
)
def test_the_example_algorithm_and_dataset_work(run, word, more):
    for name, content in re.findall(r"```\w+\n# (my_[\w/.]+).*?\n(.*?)```", PAGE, re.DOTALL):
        write(name, content)
    write_music("data/takes/126/a.wav", 126)
    [command] = re.findall(rf"python run\.py (.*{word}.*)", PAGE)
    result = run(*shlex.split(command), more)
    assert result.folders and all(score(folder, "accuracy2") == 100 for folder in result.folders)


def test_the_example_wrapper_keeps_to_the_protocol_with_a_stand_in_that_prints_as_keras_does(monkeypatch):
    write("tempocnn/feature.py", "from os.path import getsize as read_features")
    write(
        "tempocnn/classifier.py",
        "class TempoClassifier(str):\n"
        "    def estimate_tempo(self, size):\n"
        "        print('1/1 [====] - 0s 20ms/step')\n"
        "        return size if self == 'fcn' else 0\n",
    )
    monkeypatch.setenv("PYTHONPATH", ".")
    command = Command(shlex.join([sys.executable, str(CHECKOUT / "examples/serve_tempocnn.py")]), serve=True)
    assert [command.estimate(np.zeros(size), 8000).bpm for size in (20, 30)] == [84, 104]
