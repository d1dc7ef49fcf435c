"""The public surface of the installed bpmbench, as data.

To record a release, in its own environment: python tests/support/surface.py CHECKOUT > FILE.json
"""

import dataclasses
import functools
import importlib
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

LAYERS = ("algorithms", "datasets", "metrics", "harness")
COMMANDS = {"bpmbench": "--hydra-help", "bpmbench-report": "--help", "bpmbench-estimate": "--help"}


def arguments(thing):
    """Each argument, with a star before it if it is keyword-only and "=" after it if it has a default."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return ""
    return " ".join(
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    )


def names(checkout):
    """`module:name` and `module:Class.member`, each with its arguments."""
    docs = "".join(page.read_text(encoding="utf-8") for page in checkout.glob("docs/**/*.md"))
    named, found = set(re.findall(r"`(\w+)`", docs)), {}
    for layer in LAYERS:
        package = importlib.import_module(f"bpmbench.{layer}")
        found |= {f"{package.__name__}:{name}": arguments(getattr(package, name)) for name in package.__all__}
        for info in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for name, thing in vars(importlib.import_module(info.name)).items():
                is_group = layer == "algorithms" and dataclasses.is_dataclass(thing)
                wanted = name in package.__all__ or (name in named and layer != "harness") or is_group
                if wanted and callable(thing) and getattr(thing, "__module__", "") == info.name:
                    found[f"{info.name}:{name}"] = arguments(thing)
                    members = (
                        vars(thing).items() if name in package.__all__ and inspect.isclass(thing) else ()
                    )
                    found |= {
                        f"{info.name}:{name}.{member}": arguments(getattr(thing, member))
                        for member, value in members
                        if member[0] != "_" and (callable(value) or isinstance(value, property))
                    }
    return found


def modules():
    packages = [importlib.import_module(f"bpmbench.{layer}") for layer in LAYERS]
    return [info.name for p in packages for info in pkgutil.walk_packages(p.__path__, f"{p.__name__}.")]


@functools.cache
def config_keys(group, choice):
    """The keys of one choice, or of the top level, and the class that it names."""
    from hydra import compose, initialize_config_module
    from omegaconf import OmegaConf

    def flat(node, prefix=""):
        for key, value in node.items():
            yield from flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key]

    with initialize_config_module("bpmbench.conf", version_base="1.3"):
        config = OmegaConf.to_container(compose("config", [f"{group}={choice}"] if group else []))
    return (list(flat(config[group])), config[group]["_target_"]) if group else (list(config), None)


@functools.cache
def flags(command):
    done = subprocess.run([Path(sys.executable).with_name(command), COMMANDS[command]], capture_output=True)
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", done.stdout.decode())))


def record(checkout):
    def choices(group):
        return sorted(path.stem for path in (checkout / "conf" / group).glob("*.yaml"))

    configs = {f"{g}={c}": config_keys(g, c) for g in ("algo", "dataset", "degrade") for c in choices(g)}
    return {
        "modules": modules(),
        "names": names(checkout),
        "keys": {name: " ".join(keys) for name, (keys, _) in {"": config_keys("", ""), **configs}.items()},
        "targets": {name: target for name, (_, target) in configs.items()},
        "experiments": choices("experiment"),
        "flags": {command: " ".join(flags(command)) for command in COMMANDS},
    }


if __name__ == "__main__":
    print(json.dumps(record(Path(sys.argv[1])), indent=1))
