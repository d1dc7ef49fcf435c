"""The report as one HTML file, filled in from templates/."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import jinja2

from ....metrics import HEADLINE
from ...records.formats import typeset
from ...records.table import Code, Difference, Rate, has_interval
from ..analysis.listening import Listening
from ..analysis.tracks import TrackList
from ..sections import KEY, TITLE
from ..sections.blocks import Block, Section, leaves
from .figures import Pictures, looks_of, pictures_of


def page(sections: Sequence[Section], notes: Sequence[str], pictures: Pictures | None = None) -> str:
    """`pictures` are the sections' figures, if they have been drawn already."""
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters["typeset"] = typeset
    environment.filters["compact"] = _compact
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.tests["with_interval"] = has_interval
    for kind in (*get_args(Block), Rate, Difference, Code):
        environment.tests[kind.__name__] = lambda value, kind=kind: isinstance(value, kind)
    environment.globals |= {
        "pictures": pictures or pictures_of(sections),
        "colour": looks_of(sections).colour,
    }
    blocks = leaves(block for section in sections for block in section.blocks)
    return environment.get_template("page.html").render(
        title=TITLE,
        key=KEY,
        notes=notes,
        sections=sections,
        protocols=HEADLINE,
        has_clips=any(isinstance(block, Listening) and block.clips for block in blocks),
    )


def _compact(tracks: TrackList) -> dict[str, object]:
    """What tracks.js reads. Most estimates are correct, and go without their kind to keep the page small."""
    rows = [
        (*row[:4], [cell[:1] if cell[1] == "correct" else cell for cell in row[4]]) for row in tracks.rows
    ]
    return {"labels": tracks.labels, "rows": rows, "doubts": tracks.reasons}
