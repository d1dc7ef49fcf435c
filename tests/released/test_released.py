"""What was released keeps working: each surface (see support/surface.py) and its run folders.

Release 1 is commit 77c973f and release 2 is 7d5762a. Each is numbered by the run format that it wrote.
"""

import functools
import importlib
import json
from pathlib import Path

import pytest
from hydra.utils import get_class

from support import surface
from support.commands import CHECKOUT, rows

HERE = Path(__file__).parent
RELEASES = {n: json.loads((HERE / f"surface_{n}.json").read_text(encoding="utf-8")) for n in (1, 2)}
for_each_release = pytest.mark.parametrize("release", RELEASES)


def accepts(now, then):
    """Whether every call that fitted the arguments `then` fits the arguments `now`."""
    now, then = now.split(), then.split()
    positional = [word.strip("=") for word in then if word[0] != "*"]
    return (
        [word.strip("=") for word in now[: len(positional)]] == positional
        and {word.strip("*=") for word in then} <= {word.strip("*=") for word in now}
        and {w.strip("*") for w in now if w[-1] != "="} <= {w.strip("*") for w in then if w[-1] != "="}
    )


def test_the_check_of_arguments_tells_an_addition_from_a_break():
    assert accepts("a b= c= *d=", "a b") and accepts("a b=", "a *b=")
    assert not any(accepts(now, "a b=") for now in ("a", "a b", "b= a", "a c= b=", "a *b=", "a b= *c"))


def test_every_released_module_imports():
    assert all(importlib.import_module(name) for name in RELEASES[2]["modules"])


@for_each_release
def test_every_name_imports_from_its_released_path_and_takes_its_released_arguments(release):
    broken = {}
    for entry, then in RELEASES[release]["names"].items():
        module, name = entry.split(":")
        thing = functools.reduce(
            lambda a, b: getattr(a, b, None), name.split("."), importlib.import_module(module)
        )
        if thing is None or not accepts(surface.arguments(thing), then):
            broken[entry] = then
    assert broken == {}


@pytest.mark.parametrize(("release", "choice"), [(n, key) for n in RELEASES for key in RELEASES[n]["keys"]])
def test_every_config_key_stays_and_every_target_names_the_same_class(release, choice):
    keys, target = surface.config_keys(*choice.partition("=")[::2])
    assert set(RELEASES[release]["keys"][choice].split()) <= set(keys)
    if target:
        assert get_class(RELEASES[release]["targets"][choice]) is get_class(target)


@for_each_release
def test_every_experiment_and_flag_stays(release):
    assert set(RELEASES[release]["experiments"]) <= {
        path.stem for path in CHECKOUT.glob("conf/experiment/*.yaml")
    }
    for command, flags in RELEASES[release]["flags"].items():
        assert set(flags.split()) <= set(surface.flags(command))


@for_each_release
def test_released_run_folders_give_the_same_leaderboard_files_and_columns(call, release):
    assert call("report", HERE / f"format_{release}", "--out", "out").code == 0
    for name, header in RELEASES[release]["report"].items():
        assert Path("out", name).is_file()
        if header:
            now = Path("out", name).read_text(encoding="utf-8").splitlines()[0]
            assert set(header.split(",")) <= set(now.split(",")), name
    then, now = rows(HERE / f"leaderboard_{release}.csv"), rows("out/tables/demo_leaderboard.csv")
    assert [{column: row[column] for column in then[0]} for row in now] == then
