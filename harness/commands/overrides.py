"""Overrides as a user types them, rewritten in Hydra's grammar."""

import os
from collections.abc import Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from ..errors import UsageError
from ..planning.composing import quoted

INPUTS = (
    *("dataset.root", "dataset.path", "dataset.label_root", "algo.path", "algo.depends_on"),
    *("data_dir", "tracks", "folds"),
)
OUTPUTS = ("runs_dir", "cache_dir", "dataset.store", "hydra.run.dir", "hydra.sweep.dir")
VERBATIM = ("dataset.pattern", "dataset.url", "algo.command", "name")
NAMES = ("algo.column", "algo.file_column", "dataset.column", "dataset.file_column")


def for_hydra(text: str, multirun: bool) -> str:
    """Quote the values that Hydra's grammar would reject, split or read as numbers."""
    key, equals, value = text.partition("=")
    if not equals and not key.startswith("~"):
        raise UsageError(
            f"{text!r} is not key=value. Write settings like dataset=ballroom, and quote a path with spaces."
        )
    if key == "experiment":
        return f"+{text}"
    name = key.lstrip("+")
    if name == "algo.depends_on":  # which any method may be given, whatever its YAML file lists
        key = f"++{name}"
        text = f"{key}={value}"
        if value.startswith("[") and value.endswith("]") and not os.path.lexists(value):
            paths = [path.strip() for path in value[1:-1].split(",") if path.strip()]
            return text if _parses(text) else f"{key}=[{','.join(map(quoted, paths))}]"
    if name not in (*INPUTS, *OUTPUTS, *VERBATIM, *NAMES) or value == "null":
        return text
    if value.startswith(("'", '"', "choice(")) and _parses(text) and not os.path.lexists(value):
        return text
    values = value.split(",") if multirun and name not in (*OUTPUTS, *VERBATIM) else [value]
    if name in (*INPUTS, *OUTPUTS):
        whole, *values = (os.path.expanduser(path) for path in (value, *values))  # noqa: PTH111
        # A comma makes a sweep only if each part is a path and the whole is not.
        if os.path.lexists(whole) or not all(map(os.path.lexists, values)):
            values = [whole]
    return f"{key}={','.join(map(quoted, values))}"


def _parses(text: str) -> bool:
    try:
        parse([text])
    except UsageError:
        return False
    return True


def parse(overrides: Sequence[str]) -> list[Override]:
    parser = OverridesParser.create()
    parsed = []
    for text in overrides:
        try:
            parsed += parser.parse_overrides([text])
        except HydraException as error:
            key, _, value = text.partition("=")
            raise UsageError(
                f"cannot read {text} ({str(error).splitlines()[0]}).\n"
                f'If the value is plain text, quote it twice: "{key}={quoted(value)}"'
            ) from error
    return parsed


def left_to_each_job(override: Override) -> str:
    """`algo.x=1` as `++algo.x=1`, which the sweeper undoes for each job.

    Hydra also applies plain overrides to a sweep's own config, which has the default algorithm and dataset:
    `-m dataset=ballroom,songs dataset.download=true` would fail there, on a key that `demo` lacks.
    """
    text = override.input_line or ""
    return (
        f"++{text}"
        if text.startswith(("algo.", "dataset.", "degrade.")) and not override.is_sweep_override()
        else text
    )
