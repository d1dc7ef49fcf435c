"""The report as README.md."""

import html
from collections.abc import Iterable, Iterator, Sequence

from ...records.formats import markdown_text, table_markdown
from ...records.table import Table
from ..analysis.listening import Listening
from ..analysis.tracks import TrackList
from ..sections import KEY, TITLE
from ..sections.blocks import Attachment, Beside, Block, Chart, Curves, Finding, Part, Section, Switch, slug
from .figures import Pictures

MARKDOWN_PIXELS = 400  # the width of a figure, which has more pixels than that for print


def readme(sections: Sequence[Section], notes: Sequence[str], pictures: Pictures) -> str:
    parts = [f"# {TITLE}", KEY, *(f"> {markdown_text(note)}" for note in notes)]
    for section in sections:
        parts += [f"## {markdown_text(section.heading)}", *_paragraphs(section, section.blocks, pictures)]
    return "\n\n".join(parts) + "\n"


def _paragraphs(section: Section, blocks: Iterable[Block], pictures: Pictures) -> Iterator[str]:
    for block in blocks:
        match block:
            case Finding(topic, text):
                yield f"**{topic}.** {markdown_text(text)}"
            case Table():
                yield table_markdown(block).rstrip() if block.rows else "None was found."
            case Chart() | Curves() if picture := pictures[block]:
                stem = section.stem(picture.name)
                yield f'<img src="figures/{stem}.png" alt="{slug(picture.name)}" width="{MARKDOWN_PIXELS}">'
                yield f"{markdown_text(picture.caption)} [PDF](figures/{stem}.pdf)"
            case TrackList():
                name = f"tables/{section.slug}_tracks.csv"
                yield f"Every track is in [{name}]({name}), and in index.html to sort and filter."
            case Listening(clips, notes):
                yield from map(markdown_text, [*notes, *["The clips are in index.html."] * bool(clips)])
            case Attachment(name, description):
                yield f"{description}: [{name}]({name})."
            case Beside(inside):
                yield from _paragraphs(section, inside, pictures)
            case Part(title, inside):
                yield f"<details><summary>{html.escape(title, quote=False)}</summary>"
                yield from (*_paragraphs(section, inside, pictures), "</details>")
            case Switch([first, *others]):
                rest = Part("The other measures and tolerances", others)
                yield from _paragraphs(section, [first, rest], pictures)
            case str():
                yield markdown_text(block)
