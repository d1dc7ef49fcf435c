"""BibTeX for the methods and the datasets of a report."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from ...records.formats import latex_text
from ...records.run import Request, Run

BIBTEX_KEY = re.compile(r"\s*@\w+\s*\{\s*([\w:./+-]+)\s*,", re.ASCII)


@functools.cache
def _known() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_name("references.yaml").read_text(encoding="utf-8"))


def _listed_keys(request: Request, group: str) -> list[str]:
    # A user's own config of one of our classes has another name.
    own_class = re.fullmatch(r"bpmbench\..*\.(\w+)", str(request.config[group].get("_target_")))
    names = [getattr(request, group), *([own_class[1].lower()] if own_class else [])]
    return next((_known()[group][name] for name in names if name in _known()[group]), [])


def _credited(run: Run) -> dict[str, str]:
    """A published system's own entries, by key."""
    entries = re.split(r"(?m)^(?=[ \t]*@)", run.credit.bibtex if run.credit else "")
    return {key[1]: entry.strip() + "\n" for entry in entries if (key := BIBTEX_KEY.match(entry))}


def citation_keys(run: Run) -> list[str]:
    """What a table cites for a run's method."""
    return [*_credited(run)] or _listed_keys(run.request, "algo")


def bibliography(runs: Sequence[Run]) -> str:
    """A dataset that is not in references.yaml is cited in its own words, if it has any."""
    entries: dict[str, str] = {}
    others: dict[str, str] = {}
    for run in runs:
        request = run.request
        data = _listed_keys(request, "dataset")
        labels = _known()["labels"].get(str(request.config["dataset"].get("labels")), []) if data else []
        ours = {key: _known()["entries"][key] for key in (*_listed_keys(request, "algo"), *data, *labels)}
        entries = _credited(run) | entries | ours
        if run.about.citation and (not data or request.dataset == "mirdata"):
            others[run.about.name] = run.about.citation
    own_words = [_own_words(i, name, others[name]) for i, name in enumerate(sorted(others), 1)]
    known = [entries[key] for key in sorted(entries)]
    return "\n".join(["% The methods and datasets of this report.\n", *known, *own_words])


def _own_words(count: int, name: str, citation: str) -> str:
    def text(words: str) -> str:
        # BibTeX counts braces even after a backslash.
        escaped = latex_text(words.replace("{", "(").replace("}", ")"))
        return f"{{{{{escaped}}}}}"

    key = f"dataset{count}_" + re.sub(r"[^a-z0-9]", "", name.lower())
    return f"@misc{{{key},\n  key = {{{key}}},\n  title = {text(name)},\n  note = {text(citation)}\n}}\n"
