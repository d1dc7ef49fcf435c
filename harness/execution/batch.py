"""Carrying out the parts of many runs together, track by track, so that they share their work."""

from __future__ import annotations

import pickle
import tempfile
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import accumulate
from pathlib import Path

from ...datasets import Excerpt
from ..cache.files import meaning
from ..cache.identity import FILE, Ingredient
from ..cache.method import Method
from ..planning.config import unloadable
from ..planning.parts import Clip, Part
from .analysis import Step, Task
from .pool import Found, analyse_all
from .pooling import Piece
from .progress import progress_bar

SPOOL_BYTES = 16_000_000  # outcomes beyond this go to a temporary file


def check_imports(methods: Sequence[Method]) -> None:
    """Import each function that the user named, in a worker, which then stays to run the first of them."""
    firsts: dict[str, Method] = {}
    for method in methods:
        if method.named:
            firsts.setdefault(method.home, method)
    for method in reversed(firsts.values()):
        [(_, answer)] = analyse_all([method], iter([Task(None, None, [Step(0, None, 1.0, 0)])]), 1)
        if error := pickle.loads(answer).error:
            raise unloadable(method.home, error)


@contextmanager
def analysed(
    parts: Sequence[Part], workers: int, title: str, quiet_seconds: float
) -> Iterator[Callable[[Part], Piece]]:
    """Analyse all the parts, and then yield a function that fetches the results of one.

    They wait in a file, so that memory does not grow with a sweep's tracks times its runs.
    """
    starts = [0, *accumulate(len(part.clips) for part in parts)]
    first_slots, offsets = dict(zip(parts, starts, strict=False)), array("q", [0]) * starts[-1]
    methods = {method: i for i, method in enumerate(dict.fromkeys(part.method for part in parts))}
    found: Found = {}
    answers = analyse_all(list(methods), _tasks(first_slots, methods), workers, found)
    with tempfile.SpooledTemporaryFile(SPOOL_BYTES) as spool:
        with progress_bar(title, len(offsets), quiet_seconds) as advance, closing(answers):
            for step, outcome in answers:
                offsets[step.slot] = spool.tell()
                spool.write(outcome)
                advance()
        for cache in {method.cache for method in methods if method.cache}:
            cache.prune()

        def piece(part: Part) -> Piece:
            outcomes = []
            for offset in offsets[first_slots[part] : first_slots[part] + len(part.clips)]:
                spool.seek(offset)
                outcomes.append(pickle.load(spool))
            records = list(found.get(part.method.group, {}).values())
            newer = (Ingredient(FILE, str(path), meaning(path)) for path in part.method.changed_files())
            ingredients = part.method.ingredients.union(newer, *(record.ingredients for record in records))
            return Piece(part.fold, [clip.position for clip in part.clips], outcomes, ingredients, records)

        yield piece


def _tasks(first_slots: dict[Part, int], methods: dict[Method, int]) -> Iterator[Task]:
    """Group by group, a task for each piece of audio, with a step for each part that needs it.

    The users' methods go one after another, so that a worker never holds two models.
    """
    groups: dict[str, list[Part]] = defaultdict(list)
    for part in sorted(first_slots, key=lambda part: not part.method.own):
        groups[part.method.group].append(part)
    features = [method.feature_parameters for method in methods]
    for parts in groups.values():
        users: dict[int, list[tuple[int, float, int]]] = defaultdict(list)  # of each list of clips
        places: dict[tuple[Path, Excerpt | None], list[tuple[int, int, Clip]]] = defaultdict(list)
        for part in parts:
            if (key := id(part.clips)) not in users:
                for index, clip in enumerate(part.clips):
                    places[clip.audio, clip.excerpt].append((key, index, clip))
            users[key].append((methods[part.method], part.timeout, first_slots[part]))
        for (audio, excerpt), wanted in places.items():
            steps = [
                Step(method, clip.damage, timeout, first_slot + index)
                for key, index, clip in wanted
                for method, timeout, first_slot in users[key]
            ]
            steps.sort(key=lambda step: (step.damage.key if step.damage else "", features[step.method]))
            yield Task(audio, excerpt, steps)
