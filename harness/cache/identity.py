"""A method's identity: a digest of the code and files behind its answers, whatever the tracks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..records.run import Identity
from .files import digest

CODE, FILE, LIBRARY = "code", "file", "library"


@dataclass(frozen=True, order=True)
class Ingredient:
    """CODE or another FILE, with its path and a digest, or a LIBRARY, with its name and version."""

    kind: str
    name: str
    version: str


def identity_of(ingredients: Collection[Ingredient]) -> Identity:
    """Libraries do not count, and nor do the folders that files are in, so a project can move."""

    def digest_of(kind: str) -> str:
        return digest(sorted({(Path(i.name).name, i.version) for i in ingredients if i.kind == kind}))

    files = {i.name: i.version for i in sorted(ingredients) if i.kind == FILE}
    return Identity(digest(digest_of(CODE), digest_of(FILE)), digest_of(CODE), files)


def joined(folds: Mapping[str, Identity]) -> Identity:
    """The identity of a cross-validated method, from that of each fold's model."""
    if len({identity.digest for identity in folds.values()}) == 1:
        return next(iter(folds.values()))
    codes = sorted({identity.code for identity in folds.values()})
    return Identity(
        digest(sorted((fold, identity.digest) for fold, identity in folds.items())),
        codes[0] if len(codes) == 1 else digest(codes),
        {name: version for identity in folds.values() for name, version in identity.files.items()},
    )


def changed(ingredients: Collection[Ingredient]) -> list[str]:
    """The files that were seen in more than one version."""
    seen = Counter((i.kind, i.name) for i in ingredients if Path(i.name).is_absolute())
    return sorted({name for (_, name), count in seen.items() if count > 1})
