"""`${fold}` and `${repeat}`, which let one config stand for several models."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from omegaconf import DictConfig, OmegaConf, open_dict, read_write
from omegaconf.errors import OmegaConfBaseException

PLACEHOLDER = re.compile(r"\$\{(fold|repeat)\}")


@contextmanager
def filled(config: DictConfig, values: Mapping[str, object]) -> Iterator[None]:
    """`config` with these values meanwhile."""
    before = {key: config.get(key) for key in values}

    def put(new: Mapping[str, object]) -> None:
        with read_write(config), open_dict(config):
            config.update(new)

    put(values)
    try:
        yield
    finally:
        put(before)


def used_in(node: Any) -> set[str]:
    """Which of the two names the values of this part of a config refer to."""
    text = str(OmegaConf.to_container(node)) if OmegaConf.is_config(node) else ""
    return set(re.findall(r"(?<!\\)\$\{\s*(fold|repeat)\s*\}", text))


def templated(record: Mapping[str, Any], config: DictConfig, names: list[str]) -> dict[str, Any]:
    """A method's `record`, with each value that depends on one of `names` as it was written: m${fold}.pt."""
    with filled(config, {name: f"\\${{{name}}}" for name in names}):
        return _overlaid(record, _resolved_if_possible(config.get("algo")))


def _resolved_if_possible(node: Any) -> Any:
    if not OmegaConf.is_config(node):
        return node
    plain: Any = OmegaConf.to_container(node)
    for key in plain if isinstance(plain, dict) else range(len(plain)):
        with suppress(OmegaConfBaseException):  # such as ${algo.models.${fold}}
            plain[key] = _resolved_if_possible(node[key])
    return plain


def _overlaid(record: Any, template: Any) -> Any:
    if isinstance(record, Mapping):
        known = template if isinstance(template, Mapping) else {}
        return {key: _overlaid(value, known.get(key)) for key, value in record.items()}
    return template if PLACEHOLDER.search(str(template)) else record
