"""How to repeat each run, and whether the runs came from the same code."""

import re
import shlex
from collections.abc import Iterator, Sequence

from ...records.run import STUDIES, Run, counted
from ...records.table import Cell, Code, Table
from ..analysis.identity import CORRECTED, GIVEN, mixed_rows, repeats_of
from ..analysis.naming import algo_today, as_clean, listed, run_labels
from ..analysis.settings import flat
from .blocks import Attachment, Material, Part, Section
from .references import bibliography

# Where and how fast a run is made does not change it.
EXECUTION_KEYS = re.compile(r"jobs|shards|verbose|runs_dir|cache(_dir|_megabytes)?|hydra[./](?!searchpath).*")
COMMIT_DIGITS = 10


def sections(material: Material) -> Iterator[Section]:
    table = provenance_table(material.runs)
    references = bibliography(material.runs)
    blocks = [
        Part(f"{table.title} ({table.data})", [table]),
        Attachment(material.bibliography, "BibTeX for the methods and datasets", references),
    ]
    yield Section("", None, blocks, "Provenance")


def command(run: Run) -> str | None:
    """A shell command that makes this one run again; None if it was made of Python objects."""
    request = run.request
    if not request.repeatable:
        return None
    words = {text.lstrip("+~").partition("=")[0]: text for text in request.overrides}
    if request.experiment in STUDIES:
        words.pop("experiment", None)  # the overrides name the variation, and the study would make them all
    chosen = {"algo": f"algo={request.algo}", "dataset": f"dataset={request.dataset}"}
    words = {key: text for key, text in chosen.items() if text != f"{key}=custom"} | words
    if algo_today(run) != request.algo:
        words["algo"] = f"algo={algo_today(run)}"
    kept = (text for key, text in words.items() if not EXECUTION_KEYS.fullmatch(key))
    return " ".join(["python run.py", *map(_shell_word, kept)])


def _shell_word(text: str) -> str:
    """As `shlex.quote` would, but legible where Hydra's own quotes are inside."""
    text = re.sub(r"^([\w.+]+=)'([\w.-]*/[\w./-]*)'$", r"\1\2", text, flags=re.ASCII)
    return f'"{text}"' if "'" in text and not re.search(r'["$`\\!]', text) else shlex.quote(text)


def _commit(run: Run) -> str | None:
    return run.git_commit and run.git_commit[:COMMIT_DIGITS] + "-dirty" * run.git_commit.endswith("-dirty")


def provenance_table(runs: Sequence[Run]) -> Table:
    datasets: dict[str, list[Run]] = {}
    for run in sorted(runs, key=lambda run: (run.about.name, run.request.algo, run.started)):
        datasets.setdefault(run.about.name, []).append(run)
    rows: list[list[Cell]] = [
        [
            name,
            label if len(repeats_of(whole)) == 1 else f"{label}, repeat {run.request.repeat}",
            Code(text) if (text := command(run)) else "none: it was made of Python objects",
            run.versions.get("bpmbench"),
            _commit(run),
            run.identity and run.identity.digest[:COMMIT_DIGITS],
            run.started[:16].replace("T", " "),
        ]
        for name, own in datasets.items()
        for label, whole in zip(_labels(own), own, strict=True)
        for run in repeats_of(whole)
    ]
    columns = ["Dataset", "Run", "Command", "Version", "Commit", "Digest", "Date (UTC)"]
    note = (
        "A commit that ends in -dirty had uncommitted edits. The digest stands for the method's code and "
        "files. Each run.json has every parameter and version."
    )
    return Table("provenance", "How to repeat each run", counted(len(rows), "run"), columns, rows, note)


def _labels(runs: list[Run]) -> list[str]:
    """A study's runs are named by what they vary: among a hundred, every key differs."""
    ordinary = [run for run in runs if run.request.experiment not in STUDIES]
    labels = dict(zip(ordinary, run_labels(ordinary), strict=True))
    for run in set(runs) - set(ordinary):
        request = run.request
        varied = request.degradation or request.variation
        if varied in (values := flat(request.config["algo"])):  # a key, which two runs move
            varied += f"={values[varied]}"
        what = ": ".join(filter(None, [request.experiment, varied]))
        labels[run] = f"{request.algo} ({what})"
    return [labels[run] for run in runs]


def code_warnings(runs: Sequence[Run]) -> list[str]:
    """Estimates made elsewhere owe nothing to our code, and every report scores them anew."""
    ours = [run for whole in runs for run in repeats_of(whole) if run.request.algo not in GIVEN]
    code: dict[str, list[Run]] = {}
    for run in ours:
        version = f"version {run.versions.get('bpmbench', 'unknown')}"
        code.setdefault(" at ".join(filter(None, [version, _commit(run)])), []).append(run)
    warnings = []
    if len(code) > 1:
        origins = [f"{name} ({listed(sorted({r.request.algo for r in own}))})" for name, own in code.items()]
        warnings.append(
            f"These runs came from different code, which may explain a difference: {listed(origins)}. "
            "To rule that out, repeat the older ones."
        )
    packages = {name for run in ours for name in run.versions} - {"bpmbench", "platform"}
    if changed := sorted(p for p in packages if len({r.versions[p] for r in ours if p in r.versions}) > 1):
        warnings.append(f"These runs used different versions of {listed(changed)}.")
    for old, today in sorted({(run.request.algo, algo_today(run)) for run in runs}):
        if old != today:
            warnings.append(f"An earlier release's {old} is the method that is now called {today}.")
    old = {run.request.algo for run in runs if not run.identity and algo_today(run) == run.request.algo}
    if corrected := sorted(old & {*CORRECTED}):
        warnings.append(
            f"Some runs of {listed(corrected)} are from before a correction that changed the answers. "
            "New runs do not replace them: to leave them out, move their folders away."
        )
    return warnings


def mixed_row_warnings(runs: Sequence[Run]) -> list[str]:
    """One for each row in which a name, or repeats, have joined runs that are not of one model."""
    return [
        f"The row {run_labels([as_clean(run)])[0]} joins runs with different {listed(differences)}. "
        "If they are not meant to be one method, repeat the outdated runs or give each a name of its own."
        for run, differences in mixed_rows(runs)
    ]
