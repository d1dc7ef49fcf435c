"""BibTeX for the methods and the datasets of a report."""

import re
from collections.abc import Sequence
from pathlib import Path

import yaml

from ...records.formats import latex_text
from ...records.run import Run


def bibliography(runs: Sequence[Run]) -> str:
    """A dataset that is not in references.yaml is cited in its own words, if it has any."""
    known = yaml.safe_load(Path(__file__).with_name("references.yaml").read_text(encoding="utf-8"))
    keys: set[str] = set()
    others: dict[str, str] = {}
    for run in runs:
        request = run.request
        for group, name in (("algo", request.algo), ("dataset", request.dataset)):
            # A user's own config of one of our classes has another name.
            own_class = re.fullmatch(r"bpmbench\..*\.(\w+)", str(request.config[group].get("_target_")))
            names = [name, *([own_class[1].lower()] if own_class else [])]
            cited = next((known[group][n] for n in names if n in known[group]), [])
            keys.update(cited)
            if group == "dataset" and run.about.citation and (not cited or name == "mirdata"):
                others[run.about.name] = run.about.citation
    entries = [known["entries"][key] for key in sorted(keys)]
    entries += [_own_words(i, name, others[name]) for i, name in enumerate(sorted(others), 1)]
    return "\n".join(["% The methods and datasets of this report.\n", *entries])


def _own_words(count: int, name: str, citation: str) -> str:
    def text(words: str) -> str:
        # BibTeX counts braces even after a backslash.
        escaped = latex_text(words.replace("{", "(").replace("}", ")"))
        return f"{{{{{escaped}}}}}"

    key = f"dataset{count}_" + re.sub(r"[^a-z0-9]", "", name.lower())
    return f"@misc{{{key},\n  key = {{{key}}},\n  title = {text(name)},\n  note = {text(citation)}\n}}\n"
