"""The three experiments that vary a method or its audio. What they vary is declared by each of those."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from omegaconf import DictConfig

from ...algorithms import Estimator
from ...datasets.audio.degradation import Clean
from ..errors import UsageError
from .composing import Compose, choices, make_importable
from .config import Settings, load_class
from .given import Given


@dataclass(frozen=True)
class Variation:
    """One run of a study: the config keys that it sets, and its name in the run's record."""

    name: str
    keys: Mapping[str, object]


@dataclass
class Study:
    """One of STUDIES. `config` and `compose` show it which methods and degradations there are."""

    name: str
    config: DictConfig
    compose: Compose

    def methods(self) -> list[str]:
        """The `algo=` choices that it covers unasked: each method that declares what can be varied."""
        declared = {"ablation": ["SWITCHES"], "sensitivity": ["OPEN_VALUES"]}
        return list(self._classes("algo", declared.get(self.name, ["SWITCHES", "OPEN_VALUES"])))

    def variations(self, settings: Settings) -> list[Variation]:
        """The runs that it adds to the plain run of `settings`."""
        if isinstance(algo := settings.algo, Given):
            raise UsageError(
                f"the {self.name} experiment runs a method again, "
                "which algo=external and algo=published cannot do"
            )
        if self.name != "robustness":
            return list(method_variations(self.name, algo))
        if not isinstance(settings.degrade, Clean):
            raise UsageError("the robustness experiment chooses its own degradations: leave degrade out")
        return self._degradations

    @functools.cached_property
    def _degradations(self) -> list[Variation]:
        return [
            Variation(cls.STRENGTHS[0], {"degrade": name, f"degrade.{cls.STRENGTHS[0]}": value})
            for name, cls in self._classes("degrade", ["STRENGTHS"]).items()
            for value in cls.STRENGTHS[1]
        ]

    def _classes(self, group: str, declarations: list[str]) -> dict[str, Any]:
        """Each class of a group that makes one of `declarations`, under the name that is no variant's."""
        names = defaultdict(list)
        for name in choices(group, self.config):
            make_importable(config := self.compose([f"{group}={name}"]))
            cls = load_class(config[group].get("_target_"), group)
            if any(getattr(cls, declaration, None) for declaration in declarations):
                names[cls].append(name)
        plain = {
            min(own, key=lambda n: (n != cls.__name__.lower(), len(n))): cls for cls, own in names.items()
        }
        return dict(sorted(plain.items()))


def method_variations(study: str, algo: Estimator) -> Iterator[Variation]:
    if study == "ablation":
        declared, changes = "SWITCHES", [(switch.stage, switch.off) for switch in algo.SWITCHES]
    else:
        declared = "OPEN_VALUES"
        changes = [(v.key, {v.key: other}) for v in algo.OPEN_VALUES for other in v.alternatives]
    if not changes:
        raise UsageError(
            f"{type(algo).__name__} declares no {declared}, so the {study} experiment has nothing to vary: "
            "leave it out, or see docs/reference/estimators.md"
        )
    for name, keys in changes:
        # A variant of a method may have this stage off already.
        if any(functools.reduce(getattr, key.split("."), algo) != value for key, value in keys.items()):
            yield Variation(name, {f"algo.{key}": value for key, value in keys.items()})
