"""Reading what a command did."""

import csv
import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def record(folder):
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


def score(folder, metric, tolerance="4%", genre=""):
    """In percent, to two decimals."""
    wanted = (genre, metric, tolerance)
    [row] = [r for r in rows(folder / "scores.csv") if (r["genre"], r["metric"], r["tolerance"]) == wanted]
    return round(100 * float(row["value"]), 2)


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def folders(self):
        assert self.code == 0, self.err
        lines = self.out.splitlines()
        if sweeps := [
            shlex.split(line)[-1] for line in lines if line.startswith("For the full comparison: ")
        ]:
            found = [path.parent for path in Path(sweeps[0]).rglob("run.json")]
            return sorted(found, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(9), str(path)))
        return [Path(line.removeprefix("Run folder: ")) for line in lines if line.startswith("Run folder: ")]

    @property
    def folder(self):
        [folder] = self.folders
        return folder

    @property
    def predictions(self):
        return {row["track_id"]: row for row in rows(self.folder / "predictions.csv")}

    @property
    def record(self):
        return record(self.folder)

    @property
    def refusal(self):
        """The message of a command that ended as a user's mistake should."""
        assert self.code not in (0, None)
        assert "Traceback" not in self.err
        return self.err
