"""The layout's rules, and docs that must follow the code."""

import ast
import re
import tomllib
from importlib import import_module
from importlib.util import resolve_name

import pytest

from bpmbench import algorithms
from bpmbench.compat import MOVED, still_exists
from bpmbench.harness.planning.config import plain
from bpmbench.harness.report.analysis.settings import flat
from support.commands import CHECKOUT

LAYERS = ("algorithms", "datasets", "metrics")
BASE = (*LAYERS, "harness.errors", "harness.records")
MAKING_RUNS = ("harness.cache", "harness.planning", "harness.execution")
REPORT = ("harness.report.analysis", "harness.report.sections", "harness.report.output", "harness.report")
# What each part may import, besides itself, `compat` and `pulse`. The most specific entry applies.
MAY_IMPORT = {
    **dict.fromkeys((*LAYERS, "compat", "pulse", "harness.errors"), ()),
    "harness.records": (*LAYERS, "harness.errors"),
    "harness.cache": BASE,
    "harness.planning": (*BASE, "harness.cache"),
    "harness.execution": (*BASE, "harness.cache", "harness.planning"),
    "harness.report.analysis": BASE,
    "harness.report.sections": (*BASE, *REPORT[:1]),
    "harness.report.output": (*BASE, *REPORT[:2]),
    "harness.report": (*BASE, *REPORT),
    "harness": (*BASE, *MAKING_RUNS, *REPORT),
    "harness.commands": (*BASE, *MAKING_RUNS, *REPORT, "harness"),
    "conf": ("harness.planning",),
}


def part_of(module):
    return max(
        (part for part in MAY_IMPORT if f"{module}.".startswith(f"bpmbench.{part}.")), key=len, default=None
    )


def imports():
    """Each source module with each name that it imports, inside functions too."""
    for path in (
        p for top in (*LAYERS, "compat", "pulse", "conf", "harness") for p in (CHECKOUT / top).rglob("*.py")
    ):
        module = ".".join(["bpmbench", *path.relative_to(CHECKOUT).with_suffix("").parts])
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
                yield from ((module, f"{base}.{alias.name}") for alias in node.names)


def test_imports_run_one_way():
    edges = {(part_of(module), part_of(name), module) for module, name in imports() if part_of(name)}
    assert len(edges) > 100
    assert [edge for edge in edges if edge[1] not in (edge[0], "compat", "pulse", *MAY_IMPORT[edge[0]])] == []


def test_the_three_layers_know_nothing_of_hydra_or_figures():
    assert [
        e for e in imports() if part_of(e[0]) in LAYERS and e[1].startswith(("hydra", "matplotlib"))
    ] == []


def test_the_source_uses_no_path_that_only_compat_serves():
    gone = [f"bpmbench.{old}." for old in MOVED if not still_exists(old)]
    assert [edge for edge in imports() if f"{edge[1]}.".startswith(tuple(gone))] == []


@pytest.mark.parametrize("old", MOVED)
def test_each_old_path_gives_the_names_of_its_new_homes(old):
    names = {}
    exec(f"from bpmbench.{old} import *", names)
    for home in (import_module(f"bpmbench.{name}") for name in MOVED[old]):
        own = {
            n: v
            for n, v in vars(home).items()
            if getattr(v, "__module__", "") == home.__name__ and n[0] != "_"
        }
        own.pop("blocks", None)  # every section has one, and no release had
        assert own and own.items() <= names.items()


@pytest.mark.parametrize("name", ["Alonso", "Tryfou", "Dixon", "Nava", "Wei", "Scheirer"])
def test_an_algorithms_page_lists_every_parameter_with_its_default(name):
    page = (CHECKOUT / "docs" / "algorithms" / f"{name.lower()}.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"\| `([a-z_]+\.\w+)` \| `?([^|`]+?)`? \|", page))
    for key, value in flat(plain(getattr(algorithms, name)())).items():
        assert documented[key].lower() == (f"{value:g}" if type(value) is float else str(value).lower()), key


def test_links_in_the_docs_lead_somewhere():
    for page in [
        CHECKOUT / "README.md",
        *CHECKOUT.glob("docs/**/*.md"),
        CHECKOUT / "reports/sample/README.md",
    ]:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page}: {link}"


def test_the_wheel_holds_every_package():
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["setuptools"]
    tops = [CHECKOUT / folder for folder in listed["package-dir"].values()]
    found = [path.parent.relative_to(CHECKOUT).parts for top in tops for path in top.rglob("*.py")]
    assert set(listed["packages"]) == {".".join(["bpmbench", *parts]) for parts in found}
