"""A report's figures, each one column wide. Call one inside `style(for_print=True)`."""

from collections.abc import Callable, Mapping, Sequence

from ...sections.blocks import Chart, Curves
from .accuracy import by_group, tempo_ranges, time, tolerance
from .errors import estimates, octave_errors
from .intervals import ablation, sensitivity, summary
from .looks import Looks
from .picture import Picture
from .robustness import robustness
from .style import style
from .sweeps import sweep_scores

Pictures = Mapping[Chart | Curves, Picture | None]  # None where there is nothing to draw

KINDS: dict[str, Callable[..., Picture | None]] = {
    kind.__name__: kind
    for kind in (
        *(summary, estimates, tolerance, octave_errors, tempo_ranges, time, sweep_scores),
        *(ablation, sensitivity, robustness),
    )
}


def draw(charts: Sequence[Chart | Curves], looks: Looks) -> Pictures:
    return {chart: _picture(chart, looks) for chart in charts}


def _picture(chart: Chart | Curves, looks: Looks) -> Picture | None:
    with style(for_print=True):
        return (
            by_group(chart, looks) if isinstance(chart, Curves) else KINDS[chart.kind](*chart.subjects, looks)
        )
