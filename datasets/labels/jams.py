"""Tempi and beats from a JAMS file."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from ...pulse import downbeats_among
from ..corpus import DataError, Notice
from .tempi import Label, Tempi, Times, by_strength, longest_lasting
from .text import decode, read_bytes

Annotation = dict[str, Any]
Reading = TypeVar("Reading", Tempi, Times)


def is_jams(path: Path) -> bool:
    return path.suffix.lower() == ".jams"


def read_jams(path: Path, annotation: int | None, notices: list[Notice]) -> Label:
    """`annotation` picks one of the tempo annotations or, in a file without any, of the beat annotations."""
    with _content(path) as content:
        tempo, beat = _annotations(content, "tempo"), _annotations(content, "beat", "beat_position")
        seconds = _number((content.get("file_metadata") or {}).get("duration"))
        remarks: list[list[Notice]] = [[] for _ in tempo]
        tempi = [_tempi(a, seconds, path, found) for a, found in zip(tempo, remarks, strict=True)]
        beats = [tuple(sorted({_time(seen) for seen in _observations(a)})) for a in beat]
        if not tempi and not beats:
            raise DataError(f"{path} has no tempo or beat annotation: add one")
        if not tempi:
            return _with_beats(None, beat[beats.index(_chosen(beats, beat, annotation, path))])
        chosen = _chosen(tempi, tempo, annotation, path)
        notices += remarks[annotation or 0]
        if len(set(beats)) < 2:
            return _with_beats(chosen, beat[0]) if any(beats) else Label(chosen)
        if annotation is not None and len(beats) == len(tempi):
            return _with_beats(chosen, beat[annotation])
    notices.append(Notice("unusable beat file", f"{path} has {len(beats)} beat annotations that differ"))
    return Label(chosen)


def _with_beats(tempi: Tempi | None, annotation: Annotation) -> Label:
    """A beat's value is its position in the bar. The annotation's own time and duration are its span."""
    values = {_time(seen): seen.get("value") for seen in _observations(annotation)}
    times = sorted(values)
    positions = [
        value.get("position") if isinstance(value := values[time], dict) else value for time in times
    ]
    downbeats = downbeats_among(times, [p if isinstance(p, int | float) else math.nan for p in positions])
    start, seconds = _time(annotation), _number(annotation.get("duration"))
    holds_them = times and seconds and start - 1 <= times[0] and times[-1] <= start + seconds + 1
    return Label(tempi, tuple(times), None, downbeats, (start, start + seconds) if holds_them else None)


def open_tag(path: Path) -> str | None:
    """The first free-text tag, which is where a genre is kept."""
    with _content(path) as content:
        tags = (seen["value"] for a in _annotations(content, "tag_open") for seen in _observations(a))
        return next(map(str, tags), None)


@contextmanager
def _content(path: Path) -> Iterator[dict[str, Any]]:
    """The parsed file. A part that is missing or of the wrong type, inside the block, is the file's fault."""
    text = decode(read_bytes(path), path)
    try:
        yield json.loads(text)
    except DataError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else error
        raise DataError(f"{path} is not valid JAMS ({fault}): write it again") from error


def _annotations(content: dict[str, Any], *namespaces: str) -> list[Annotation]:
    return [annotation for annotation in content["annotations"] if annotation["namespace"] in namespaces]


def _observations(annotation: Annotation) -> list[dict[str, Any]]:
    data = annotation["data"]
    if isinstance(data, dict):  # the dense form: a list for each field
        return [dict(zip(data, values, strict=True)) for values in zip(*data.values(), strict=True)]
    return data


def _number(value: Any) -> float:
    """0 for null and NaN."""
    number = float(value or 0)
    if number < 0 or math.isinf(number):
        raise ValueError(f"{number:g} is negative or undefined")
    return 0.0 if math.isnan(number) else number


def _time(observation: dict[str, Any]) -> float:
    return max(0.0, float(observation.get("time") or 0))


def _tempi(annotation: Annotation, file_seconds: float, path: Path, notices: list[Notice]) -> Tempi:
    """Observations that start together are rivals for one section; those that start apart are sections."""
    rivals = defaultdict(list)
    for seen in sorted(_observations(annotation), key=lambda seen: -_number(seen.get("duration"))):
        rivals[_time(seen)].append(seen)
    starts = sorted(rivals)
    sections = []
    for start, following in zip(starts, [*starts[1:], file_seconds], strict=False):
        tempi = by_strength((_number(s["value"]), _number(s.get("confidence"))) for s in rivals[start])
        # A tempo mark without a duration holds until the next one.
        sections.append((tempi, _number(rivals[start][0].get("duration")) or max(following - start, 0)))
    return longest_lasting(sections, str(path), notices)


def _chosen(readings: list[Reading], found: Sequence[Annotation], number: int | None, path: Path) -> Reading:
    if len(set(readings)) == 1 if number is None else number < len(readings):
        return readings[number or 0]
    choices = "; ".join(
        f"{i}: {_describe(*pair)}" for i, pair in enumerate(zip(readings, found, strict=True))
    )
    fault = "several annotations" if number is None else f"no annotation {number}"
    cure = "pick one with dataset.annotation=N, or algo.annotation=N for estimates"
    raise DataError(f"{path} has {fault} ({choices}): {cure}")


def _describe(reading: Tempi | Times, annotation: Annotation) -> str:
    metadata = annotation.get("annotation_metadata") or {}
    annotator = metadata.get("annotator") or {}
    origin = [
        metadata.get("version") and f"version {metadata['version']}",
        annotator.get("name") if isinstance(annotator, dict) else annotator,
        metadata.get("data_source"),
    ]
    content = f"{reading.bpm:g} BPM" if isinstance(reading, Tempi) else f"{len(reading)} beats"
    return ", ".join([content, *(" ".join(str(part).split())[:30] for part in origin if part)])
