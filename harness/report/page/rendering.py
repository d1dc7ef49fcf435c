"""Filling the page's templates."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import jinja2

from ....metrics import HEADLINE
from ...records.table import Code, Rate, has_interval
from ..document import Block, Section, leaves
from .listening import Listening

TITLE = "Tempo estimation report"
KEY = (
    "Acc1 accepts the reference tempo within the tolerance. Acc2 also accepts 2, 3, 1/2 and 1/3 times it, "
    "and Acc3 adds 3/2 and 2/3. A figure is measured unless it is marked as published."
)


def page(sections: Sequence[Section], notes: Sequence[str]) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.tests["with_interval"] = has_interval
    for kind in (*get_args(Block), Rate, Code):
        environment.tests[kind.__name__] = lambda value, kind=kind: isinstance(value, kind)
    blocks = leaves(block for section in sections for block in section.blocks)
    return environment.get_template("page.html").render(
        title=TITLE,
        key=KEY,
        notes=notes,
        sections=sections,
        protocols=HEADLINE,
        has_clips=any(isinstance(block, Listening) and block.clips for block in blocks),
    )
