"""Hearing and seeing what an algorithm made of one file."""

import io
from collections.abc import Sequence

import numpy as np
import soundfile
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...algorithms import Estimate, Stage
from ...datasets import Audio
from ..report.output.figures.style import COLOURS, DASHES, png, style

MAX_COLUMNS = 3000  # more than a figure has pixels


def with_clicks(audio: Audio, beats: Sequence[float], file_format: str) -> bytes:
    """The music with a click on each beat, as the content of an audio file."""
    import mir_eval.sonify

    clicks = mir_eval.sonify.clicks(np.array(beats), audio.sample_rate, length=len(audio.samples))
    mix = 0.5 * audio.samples / max(float(np.abs(audio.samples).max()), 1e-9) + 0.45 * clicks
    out = io.BytesIO()
    soundfile.write(out, mix, audio.sample_rate, format=file_format)
    return out.getvalue()


def stage_plot(title: str, audio: Audio, stages: Sequence[Stage], estimate: Estimate) -> bytes:
    """A PNG: the waveform with the beats, each stage, and the tempo of each window."""
    seconds = len(audio.samples) / audio.sample_rate
    starts = np.arange(0, len(audio.samples), max(1, len(audio.samples) // MAX_COLUMNS))
    panels = 1 + len(stages) + (len(estimate.windows) > 1)
    with style():
        figure = Figure((11, 0.5 + 1.7 * panels))
        figure.suptitle(title)
        axes = list(figure.subplots(panels, 1, squeeze=False)[:, 0])
        for ax in axes:
            ax.set(xlim=(0, seconds), xlabel="time (s)")
        low, high = (extreme.reduceat(audio.samples, starts) for extreme in (np.minimum, np.maximum))
        axes[0].fill_between(starts / audio.sample_rate, low, high, color=COLOURS[7], linewidth=0.4)
        axes[0].set_title("Waveform" + ", with the beats" * bool(estimate.beats), loc="left")
        _mark(axes[0], estimate.beats or ())
        for ax, stage in zip(axes[1:], stages, strict=False):
            _draw(ax, stage)
        if len(estimate.windows) > 1:
            _draw_windows(axes[-1], estimate)
        return png(figure)


def _mark(ax: Axes, positions: Sequence[float] | np.ndarray) -> None:
    ax.vlines(positions, 0, 1, transform=ax.get_xaxis_transform(), color=COLOURS[1], linewidth=0.6, alpha=0.7)


def _draw(ax: Axes, stage: Stage) -> None:
    ax.set_title(stage.title, loc="left")
    ax.set_ylabel(stage.y_label)
    if not stage.values.size:
        return
    if stage.y is not None:
        starts = np.arange(0, len(stage.x), max(1, len(stage.x) // 1000))
        image = np.maximum.reduceat(
            stage.values, starts, axis=1
        )  # a short onset must not fall between pixels
        top = float(np.quantile(image, 0.999))
        ax.pcolormesh(
            stage.x[starts], stage.y, image, cmap="cividis", vmax=top if top > image.min() else None
        )
    else:
        for i, curve in enumerate(np.atleast_2d(stage.values)):
            dashes = DASHES[i // len(COLOURS) % len(DASHES)]
            ax.plot(stage.x, curve, dashes, color=COLOURS[i % len(COLOURS)], linewidth=0.8)
        if stage.labels:
            ax.legend(stage.labels, loc="upper left", bbox_to_anchor=(1, 1))
    if stage.marks is not None:
        _mark(ax, stage.marks)
    if stage.x_label is not None:
        ax.set_xlabel(stage.x_label)
    # A stage that covers only a part of the track gets the panel's whole width.
    if stage.x_label is not None or 0 < np.ptp(stage.x) < ax.get_xlim()[1] / 3:
        ax.autoscale(axis="x", tight=True)


def _draw_windows(ax: Axes, estimate: Estimate) -> None:
    centres = [(window.start + window.end) / 2 for window in estimate.windows]
    ax.plot(centres, [window.bpm for window in estimate.windows], "o", color=COLOURS[0], label="window")
    if any(window.bpm != window.local_bpm for window in estimate.windows):
        ax.plot(
            centres, [w.local_bpm for w in estimate.windows], "x", color=COLOURS[1], label="without context"
        )
    if estimate.bpm:
        ax.axhline(estimate.bpm, color=COLOURS[6], linewidth=0.8, label="answer")
    ax.set_title("Tempo of each window", loc="left")
    ax.set_ylabel("BPM")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
