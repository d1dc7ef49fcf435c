"""The runs of published systems that a sweep stands for: `algo.system=all`, and a paper's rivals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from omegaconf import DictConfig

from ...datasets.archives import catalogue
from ...datasets.audio.degradation import Clean
from ...datasets.systems import systems
from ...datasets.versioned import VersionedDataset
from .composing import Compose, read_settings_at
from .published import ALL

Job = tuple[list[str], DictConfig]
# A rival is scored on the whole dataset, as it was published, and compared on the tracks that the runs share.
OF_OUR_RUNS = ("algo", "limit", "seed", "tempo_range", "name", "folds", "repeat", "shards")


def with_published(jobs: Iterable[Job], compose: Compose, given: Mapping[str, object]) -> Iterator[Job]:
    """Each job as its overrides and config. The rivals come last, and only if their estimates are at hand."""
    rivals: dict[tuple[str, ...], None] = {}
    for overrides, config in jobs:
        wanted = catalogue()["rivals"].get(config.hydra.runtime.choices.get("experiment"), ())
        every = "algo" not in given and config.algo.get("system") == ALL
        settings = read_settings_at(config, given)[0] if wanted or every else None
        if not (settings and isinstance(settings.dataset, VersionedDataset)):
            yield overrides, config
            continue
        known = systems(settings.dataset.ABOUT.name, settings.dataset.archive_home)
        if every:
            for name in known:
                each = [*_without(overrides, ["algo.system"]), f"algo.system={name}"]
                yield each, compose(each)
            continue
        yield overrides, config
        if "algo" not in given and isinstance(settings.degrade, Clean):
            for name in (name for name in wanted if name in known and known[name].place.path.exists()):
                rivals[*_without(overrides, OF_OUR_RUNS), "algo=published", f"algo.system={name}"] = None
    yield from ((list(overrides), compose(overrides)) for overrides in rivals)


def _without(overrides: Sequence[str], keys: Sequence[str]) -> list[str]:
    starts = tuple(key + mark for key in keys for mark in "=.")
    return [text for text in overrides if not text.lstrip("+~").startswith(starts)]
