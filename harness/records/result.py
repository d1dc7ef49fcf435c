"""A finished run as Python's callers get it: its tables, as DataFrames."""

from __future__ import annotations

import html
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...metrics import HEADLINE
from .folder import read_record, read_run
from .formats import csv_rows
from .run import Run
from .scoring import Scores
from .summary import notice_lines, run_tables

if TYPE_CHECKING:
    from pandas import DataFrame

TEXT_COLUMNS = (
    "track_id",
    "genre",
    "status",
    "error",
    "note",
    "audio_digest",
    "fold",
    "metric",
    "tolerance",
    "kind",
    "item",
)


class Result:
    """The run in `folder`. Each table is read from there when it is first asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def predictions(self) -> DataFrame:
        """predictions.csv: a row for each track."""
        return self._frame("predictions.csv")

    @cached_property
    def scores(self) -> DataFrame:
        """scores.csv: every measure, from 0 to 1. The genre is "" in the rows of all tracks."""
        return self._frame("scores.csv")

    @cached_property
    def notices(self) -> DataFrame:
        """notices.csv: each file or row that was left out or is doubtful."""
        return self._frame("notices.csv")

    @cached_property
    def by_genre(self) -> DataFrame:
        """The table that the command prints: n and the six accuracies in percent, by genre and in total."""
        import pandas

        rows = self._scores.genres_and_total
        columns = {p.title: [100 * self._scores.rate(p, mask).value for _, mask in rows] for p in HEADLINE}
        genres = pandas.Index([genre for genre, _ in rows], name="Genre")
        return pandas.DataFrame({"n": [int(mask.sum()) for _, mask in rows], **columns}, genres)

    @cached_property
    def config(self) -> dict[str, Any]:
        """Every setting of the run, resolved."""
        return read_record(self.folder)["config"]

    @cached_property
    def _run(self) -> Run:
        return read_run(self.folder)

    @cached_property
    def _scores(self) -> Scores:
        return Scores(self._run.predictions, self._run.about.genre_order)

    def _frame(self, name: str) -> DataFrame:
        """Text stays as it is: the id `007`, the genre `NA`. An empty number is NaN."""
        import pandas

        text = (self.folder / name).read_bytes().decode()
        frame = pandas.DataFrame(list(csv_rows(text)), columns=text.splitlines()[0].split(","))
        for column in frame.columns.difference(TEXT_COLUMNS):
            frame[column] = [int(cell) if column == "n" else float(cell or "nan") for cell in frame[column]]
        return frame

    def _words(self) -> tuple[str, list[str]]:
        table = run_tables(self._run, self._scores)[-1]
        below = [table.note, *notice_lines(self._run), f"Run folder: {self.folder}"]
        return f"{table.title} ({table.data})", below

    def __repr__(self) -> str:
        title, below = self._words()
        return "\n".join([title, self.by_genre.to_string(float_format="{:.2f}".format), *below])

    def _repr_html_(self) -> str:
        title, below = self._words()
        table = self.by_genre.to_html(float_format="{:.2f}".format)
        return f"<p><b>{html.escape(title)}</b></p>{table}<p>{'<br>'.join(map(html.escape, below))}</p>"
