"""The one check of every tempo and beat that is read, as a reference or as an estimate.

Readers only infer a layout. Whether the result can be music is decided here, the same for every route.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...pulse import POSSIBLE_BPM, tempo_of_beats
from ..corpus import DataError, Notice, Track

USUAL_BPM = (20.0, 350.0)  # the public datasets run from 23 to 339
LONGEST_BAR = 4  # a bar may last this many of the slowest beats
OVERHANG_SECONDS = 1.0  # trackers and listeners may place one more beat just outside the audio
PARTIAL_SHARE, PARTIAL_SECONDS = 0.75, 5.0  # beats that cover less, and miss more, annotate only a part
IN_SECONDS = "give the times in seconds"

Times = tuple[float, ...]


class Implausible(DataError):
    """Numbers that could be read, but cannot be what they stand for."""


def is_usual(bpm: float) -> bool:
    return USUAL_BPM[0] <= bpm <= USUAL_BPM[1]


def checked_tempo(
    bpm: float | None, where: str, notices: list[Notice] | None = None, text: str = ""
) -> float:
    """`bpm`, if music can have it. A rare tempo gets a notice. `text` is how it was written."""
    low, high = POSSIBLE_BPM
    cure = f"give a number from {low:g} to {high:g} BPM"
    if bpm is None:
        raise DataError(
            f"{where}: {f'{text[:40]!r} is not a tempo' if text else 'the tempo is missing'}; {cure}"
        )
    cause = "it may have lost its decimal point" if bpm > USUAL_BPM[1] else "it may be a time or a confidence"
    if not low <= bpm <= high:
        raise Implausible(f"{where}: '{bpm:g}' is not a tempo{f' ({cause})' * (bpm > 0)}; {cure}")
    if notices is not None and not is_usual(bpm):
        notices.append(Notice("rare tempo, used as it is", f"{where}: {bpm:g} BPM; check it, since {cause}"))
    return bpm


def check_beats(
    beats: ArrayLike, where: str, seconds: float | None = None, cure: str = IN_SECONDS, bars: bool = False
) -> None:
    """Beats are rising times at a possible tempo, within `seconds` of audio. Downbeats are `bars` apart."""
    times = np.asarray(beats, float)
    if not np.isfinite(times).all() or (times < -OVERHANG_SECONDS).any():
        raise Implausible(f"{where}: some beats are negative or no numbers; count seconds from the start")
    if len(falls := np.flatnonzero((steps := times[1:] - times[:-1]) <= 0)):
        before, after = times[falls[0] : falls[0] + 2]
        raise Implausible(
            f"{where}: {after:g} s comes after {before:g} s; sort the times, and give each once"
        )
    if seconds is not None and not fits(times, seconds):
        raise Implausible(
            f"{where}: the beats run to {times[-1]:g}, beyond the audio's end at {seconds:.1f} s. They may "
            f"be frames, samples or milliseconds, or belong to a longer recording; {cure}"
        )
    low, high = POSSIBLE_BPM
    low /= LONGEST_BAR if bars else 1
    if len(steps) and not 60 / high <= steps.min() <= steps.max() <= 60 / low:
        if low <= (bpm := tempo_of_beats(times)) <= high:
            return  # a pause, or a doubled tap
        cause = "frames, samples or milliseconds" if bpm < low else "minutes, or the frames of a curve"
        raise Implausible(
            f"{where}: beats {60 / bpm:.4g} apart are not times in seconds, but perhaps {cause}; {cure}"
        )


def check_not_row_numbers(beats: Times, bpm: float | None, where: str) -> None:
    """0, 1, 2, ... are seconds only at 60 BPM, or at another metrical level of it."""
    counting = len(beats) > 3 and beats[0] in (0, 1) and (np.diff(beats) == 1).all()
    if counting and bpm and all(abs(bpm / level - 1) > 0.04 for level in (30, 60, 120, 180, 240)):
        raise Implausible(f"{where}: at {bpm:g} BPM, beats that count up by 1 are row numbers; {IN_SECONDS}")


def fits(times: Times | np.ndarray, seconds: float) -> bool:
    return not len(times) or times[-1] <= 1.01 * seconds + OVERHANG_SECONDS


def check_overlap(estimate: Times, reference: Times, where: str) -> None:
    """A tracker that found only a few beats may miss the reference by chance, so it passes."""
    if len(estimate) > 3 and (estimate[-1] < reference[0] or reference[-1] < estimate[0]):
        raise Implausible(
            f"{where}: the beats run from {estimate[0]:g} to {estimate[-1]:g} s, and the reference's from "
            f"{reference[0]:g} to {reference[-1]:g} s; count both from the start of the same audio"
        )


def within_audio(track: Track, seconds: float, notices: list[Notice], where: str = "") -> Track:
    """The track without its beats, if they do not fit audio of this length."""
    try:
        if not fits(times := track.beats or track.downbeats or (), seconds):
            check_beats(times, where or track.id, seconds)
    except Implausible as error:
        notices.append(Notice("beat labels left out", str(error), track.id))
        return replace(track, beats=None, downbeats=None, beat_span=None)
    return track


def with_annotated_part(track: Track, seconds: float, notices: list[Notice]) -> Track:
    """Beats that leave much of the audio out are scored only where they are."""
    if not track.beats or len(track.beats) < 2:
        return track
    margin = 30 / tempo_of_beats(track.beats)
    start, end = track.beat_span or (max(track.beats[0] - margin, 0), track.beats[-1] + margin)
    if end - start > min(PARTIAL_SHARE * seconds, seconds - PARTIAL_SECONDS):
        return track
    item = f"{track.id}: from {start:.1f} to {end:.1f} of {seconds:.1f} s"
    notices.append(Notice("beats that cover part of a track, scored on that part", item, track.id))
    return replace(track, beat_span=(start, end))


def question_sixty(tempi: Sequence[float], source: str, notices: list[Notice]) -> None:
    """Row numbers, taken for seconds, give exactly 60 BPM."""
    if len(tempi) > 2 and all(abs(bpm - 60) < 1e-6 for bpm in tempi):
        item = f"{source}: all {len(tempi):,} tempi are exactly 60 BPM. Were row numbers taken for seconds?"
        notices.append(Notice("tempi that are all 60 BPM", item))


def are_the_labels(pairs: Sequence[tuple[float, float]], rounded: bool) -> bool:
    """Whether nearly every (estimate, label) is one number twice, of which one may be `rounded`."""
    same = sum(a == b or (rounded and (_is_rounded(a, b) or _is_rounded(b, a))) for a, b in pairs)
    return same > 0 and same >= 0.8 * len(pairs)


def _is_rounded(short: float, exact: float) -> bool:
    decimals = next((n for n in range(6) if round(short, n) == short), 6)
    return abs(short - exact) <= 0.5001 * 10**-decimals or short == int(exact)
