"""The algorithms under contract: each two-step method that has a YAML file, found unasked."""

from dataclasses import replace

from hydra import compose, initialize_config_module
from hydra.utils import get_class
from omegaconf import OmegaConf

from bpmbench.algorithms import Algorithm
from bpmbench.harness.execution.config import build

from .commands import CHECKOUT


def under_contract():
    found = {}
    with initialize_config_module("bpmbench.conf", version_base="1.3"):
        for path in sorted((CHECKOUT / "conf" / "algo").glob("*.yaml")):
            node = compose("config", [f"algo={path.stem}"]).algo
            if issubclass(get_class(node._target_), Algorithm):
                found[path.stem] = build(OmegaConf.to_container(node), "algo")
    found["tryfou voting"] = replace(
        found["tryfou"], onset=replace(found["tryfou"].onset, vote_over_frames=True)
    )
    return found
