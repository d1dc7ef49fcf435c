"""The algorithms under contract: each two-step method that has a YAML file, found unasked."""

from dataclasses import replace

from hydra import compose, initialize_config_module
from hydra.utils import get_class
from omegaconf import OmegaConf

from bpmbench.algorithms import Algorithm
from bpmbench.harness.planning.config import build

from .commands import CHECKOUT


def configured(name, *overrides):
    """The algorithm that `algo=name` and these overrides give on the command line."""
    with initialize_config_module("bpmbench.conf", version_base="1.3"):
        return build(OmegaConf.to_container(compose("config", [f"algo={name}", *overrides]).algo), "algo")


def changed(algorithm, values):
    """A copy with other parameters, by dotted key."""
    groups = {}
    for key, value in values.items():
        group, name = key.split(".")
        groups.setdefault(group, {})[name] = value
    return replace(algorithm, **{g: replace(getattr(algorithm, g), **new) for g, new in groups.items()})


def under_contract():
    found = {}
    with initialize_config_module("bpmbench.conf", version_base="1.3"):
        for path in sorted((CHECKOUT / "conf" / "algo").glob("*.yaml")):
            node = compose("config", [f"algo={path.stem}"]).algo
            if issubclass(get_class(node._target_), Algorithm):
                found[path.stem] = build(OmegaConf.to_container(node), "algo")
    found["tryfou voting"] = changed(found["tryfou"], {"onset.vote_over_frames": True})
    return found
