"""Pairing two sets of names that differ throughout by a prefix or a tail, such as `gtzan_blues_00000`."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from ..corpus import Notice
from ..files import match_key

Words = tuple[str, ...]
MOST_WORDS = 6  # in a prefix or a tail
# A last word may say what a file holds: a form of label, of which a track may have several, or no label.
_FORM = re.compile(r"(?i)(.+)[ ._-](bpm|tempo|mirex|beats?|taps|downbeats?)")
_NO_LABEL = re.compile(r"(onset|chord|key|section|segment|note|lyric|bar|meter|tatum)s?")


class _Cut(NamedTuple):
    """A set's names without one prefix and one tail. Each is listed under what is left of it."""

    prefix: Words
    tail: Words
    names: Mapping[Words, list[str]]


def counterparts(names: Iterable[str], known: Iterable[str], notices: list[Notice]) -> dict[str, str]:
    """Which of the `known` base names each of `names` means, where it is not among them as it stands."""
    names, known = set(names), set(known)
    if names <= known:
        return {}
    stems = _stems(names, known)
    pairs = _best_pairs(set(stems.values()), known)
    meant = {name: pairs.get(stem, stem) for name, stem in stems.items() if name not in known}
    if found := {name: other for name, other in meant.items() if other in known}:
        name, more = min(found), f", and {len(found) - 1:,} more likewise" * (len(found) > 1)
        notices.append(Notice("names matched without a prefix or tail", f"{name} as {found[name]}{more}"))
    return found


def _stems(names: set[str], known: set[str]) -> dict[str, str]:
    """`a_beats` and `a_bpm` both stand for `a`, if most tracks have such files. `a_onsets` is dropped."""
    own = {word for name in known for word in _words(name)[-1:]}
    odd = {name: word for name in names - known for word in _words(name)[-1:] if word not in own}
    kept = [name for name in names if not _NO_LABEL.fullmatch(odd.get(name, ""))]
    stems = {name: form[1] if name in odd and (form := _FORM.fullmatch(name)) else name for name in kept}
    counts, tracks = Counter(odd.values()), len(set(stems.values()))
    return {name: stem if 2 * counts[odd.get(name, "")] > tracks else name for name, stem in stems.items()}


def _best_pairs(names: set[str], known: set[str]) -> dict[str, str]:
    """A prefix or tail counts if most of its set have it, and it pairs most of the smaller set one to one."""
    if names <= known or known <= names:
        return {}
    theirs, ours = ({name: _words(name) for name in sorted(side)} for side in (names, known))
    cuts = itertools.product(_cuts(theirs), _cuts(ours))
    rivals = [_paired(a.names, b.names) for a, b in cuts if not _are_other_sets(a, b)]
    uncut = rivals[0]  # these differ at most in their spaces, dots and dashes
    best, smaller = max(rivals, key=len), min(len(names), len(known))
    if any(len(pairs) == len(best) > len(uncut) and pairs != best for pairs in rivals):
        best = uncut
    elif len(best) < smaller:
        backwards = {name: other for other, name in _by_start(ours, theirs).items()}
        best = max(best, _by_start(theirs, ours), backwards, key=len)
    if len(best) <= max(2 * len(uncut), smaller / 2) or len(names) == 1 < len(known):
        best = uncut
    return {name: other for name, other in best.items() if name not in known and other not in names}


def _are_other_sets(a: _Cut, b: _Cut) -> bool:
    """`train_1` is not `test_1`, and `a_v1` is not `a_v2`."""
    return bool(a.prefix and b.prefix) or bool(a.tail and b.tail and any(map(str.isdigit, a.tail + b.tail)))


def _words(name: str) -> Words:
    return tuple(re.findall(r"\d+|[^\d\s_.-]+", match_key(name)))


def _cuts(names: Mapping[str, Words]) -> Iterator[_Cut]:
    """The names as they are, and then without each prefix and tail that most of them share."""
    tails = [tail[::-1] for tail in _shared_starts([words[::-1] for words in names.values()])]
    for prefix, tail in itertools.product(_shared_starts(names.values()), tails):
        left = defaultdict(list)
        for name, words in names.items():
            start, end = len(prefix), len(words) - len(tail)
            if start < end and words[:start] == prefix and words[end:] == tail:
                left[words[start:end]].append(name)
        yield _Cut(prefix, tail, left)


def _shared_starts(names: Collection[Words]) -> Iterator[Words]:
    yield ()
    for length in range(1, MOST_WORDS + 1):
        common = Counter(words[:length] for words in names if len(words) > length).most_common(1)
        if not common or 2 * common[0][1] <= len(names):
            return
        yield common[0][0]


def _paired(first: Mapping[Words, list[str]], second: Mapping[Words, list[str]]) -> dict[str, str]:
    shared = first.keys() & second.keys()
    return {first[key][0]: second[key][0] for key in shared if len(first[key]) == len(second[key]) == 1}


def _by_start(longer: Mapping[str, Words], shorter: Mapping[str, Words]) -> dict[str, str]:
    """Pairs whose tails differ from name to name, as in `SMC_001_2_1_1_a`. One such pair proves nothing."""
    whole, starts = next(_cuts(shorter)).names, defaultdict(list)
    for name, words in longer.items():
        if start := next((words[:end] for end in range(len(words), 0, -1) if words[:end] in whole), None):
            starts[start].append(name)
    pairs = _paired(starts, whole)
    return pairs if len(pairs) > 1 else {}
