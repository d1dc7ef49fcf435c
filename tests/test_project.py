"""The layout's rules, and docs that must follow the code."""

import ast
import re

import pytest

from bpmbench import algorithms
from bpmbench.harness.config import plain
from bpmbench.harness.report.naming import flat
from support.commands import CHECKOUT


@pytest.mark.parametrize("package", ["algorithms", "datasets", "metrics"])
def test_the_three_layers_import_neither_one_another_nor_the_harness(package):
    for path in (CHECKOUT / package).glob("*.py"):
        imports = [
            n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.Import | ast.ImportFrom)
        ]
        assert not [
            line
            for line in map(ast.unparse, imports)
            if re.search(r"from \.\.|bpmbench|hydra|matplotlib", line)
        ]


@pytest.mark.parametrize("name", ["Alonso", "Tryfou", "Dixon", "Nava", "Wei"])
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
