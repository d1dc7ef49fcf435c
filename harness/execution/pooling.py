"""Pooling the results of a run's parts, whether folds or shards, into those of one ordinary run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...datasets import Notice
from ..cache.identity import CODE, LIBRARY, Ingredient, changed, identity_of, joined
from ..cache.loaded import Record
from ..records.prediction import Outcome
from ..records.run import Identity

CHANGED = "file that changed during the run, so the results may mix two versions"


@dataclass(frozen=True)
class Piece:
    """The results of one Part: the outcome at each of its positions, and what was behind them."""

    fold: str
    positions: Sequence[int]
    outcomes: Sequence[Outcome]
    ingredients: frozenset[Ingredient]
    records: Sequence[Record] = ()


@dataclass(frozen=True)
class Pooled:
    """A run's outcomes in the order of its tracks. `libraries` are those that a user's method loaded."""

    outcomes: list[Outcome]
    identity: Identity | None
    libraries: dict[str, str]
    notices: list[Notice]


def pooled(pieces: Iterable[Piece], count: int) -> Pooled:
    """The pieces must hold each of the `count` tracks once."""
    outcomes: dict[int, Outcome] = {}
    ingredients: dict[str, set[Ingredient]] = defaultdict(set)
    failures: dict[str, list[str]] = defaultdict(list)
    for piece in pieces:
        outcomes.update(zip(piece.positions, piece.outcomes, strict=True))
        ingredients[piece.fold] |= piece.ingredients
        failures[piece.fold] += [outcome.error for outcome in piece.outcomes]
    everything = set().union(*ingredients.values())
    # A fold that has no track in this dataset has loaded no code, and is the same model all the same.
    code = {ingredient for ingredient in everything if ingredient.kind == CODE}
    notices = [Notice(CHANGED, name) for own in ingredients.values() for name in changed(own | code)]
    notices += [
        Notice("fold in which every track failed, and counts as wrong", f"{fold}: {errors[0]}")
        for fold, errors in failures.items()
        if fold and errors and all(errors)
    ]
    return Pooled(
        [outcomes[position] for position in range(count)],
        joined({fold: identity_of(own | code) for fold, own in ingredients.items()}),
        {i.name: i.version for i in sorted(everything) if i.kind == LIBRARY},
        list(dict.fromkeys(notices)),
    )
