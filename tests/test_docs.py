"""The examples of docs/reference/estimators.md, typed in as they stand."""

import re
import shlex

import pytest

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
