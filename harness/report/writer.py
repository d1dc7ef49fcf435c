"""Writing a report folder."""

import html
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import UsageError
from ..records.atomic import write_atomically
from ..records.formats import markdown_text, table_csv, table_latex, table_markdown
from ..records.table import Table
from .document import Attachment, Beside, Block, Folded, Heading, Section, Switch, leaves, slug
from .figures import Picture
from .findings import Finding
from .page.listening import Listening
from .page.rendering import KEY, TITLE, page
from .tracks import TrackList, track_table

INDEX = ".generated"  # lists what the last report wrote here: only those files are replaced or removed
MARKDOWN_PIXELS = 400  # the width of a figure, which has more pixels than that for print


def write_report(sections: Sequence[Section], notes: Sequence[str], folder: Path, summary: bool) -> Path:
    """Write the report and return its main page. A `summary` has no HTML page."""
    files = {name: content for section in sections for name, content in _files(section)}
    markdown = [f"# {TITLE}", KEY, *(f"> {markdown_text(note)}" for note in notes)]
    for section in sections:
        markdown += [f"## {markdown_text(section.heading)}", *_markdown(section, section.blocks)]
    files["README.md"] = "\n\n".join(markdown) + "\n"
    if not summary:
        files["index.html"] = page(sections, notes)
    _replace(folder, files)
    return folder / ("README.md" if summary else "index.html")


def _stem(section: Section, name: str) -> str:
    return "_".join(filter(None, [section.slug, slug(name)]))


def _files(section: Section) -> Iterator[tuple[str, str | bytes]]:
    for block in leaves(section.blocks):
        match block:
            case Table():
                stem = _stem(section, block.name)
                yield f"tables/{stem}.csv", table_csv(block)
                yield f"tables/{stem}.tex", table_latex(block, stem)
            case Picture():
                yield f"figures/{_stem(section, block.name)}.png", block.png
                yield f"figures/{_stem(section, block.name)}.pdf", block.pdf
            case TrackList() if section.comparison:
                yield f"tables/{section.slug}_tracks.csv", table_csv(track_table(section.comparison, block))
            case Attachment():
                yield block.name, block.content


def _markdown(section: Section, blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Heading(text):
                yield f"### {markdown_text(text)}"
            case Finding(topic, text):
                yield f"**{topic}.** {markdown_text(text)}"
            case Table():
                yield table_markdown(block).rstrip() if block.rows else "None was found."
            case Picture():
                stem = _stem(section, block.name)
                yield f'<img src="figures/{stem}.png" alt="{slug(block.name)}" width="{MARKDOWN_PIXELS}">'
                yield f"{markdown_text(block.caption)} [PDF](figures/{stem}.pdf)"
            case TrackList():
                name = f"tables/{section.slug}_tracks.csv"
                yield f"Every track is in [{name}]({name}), and in index.html to sort and filter."
            case Listening(clips, notes):
                yield from map(markdown_text, [*notes, *["The clips are in index.html."] * bool(clips)])
            case Attachment(name, description):
                yield f"{description}: [{name}]({name})."
            case Beside(inside):
                yield from _markdown(section, inside)
            case Folded(title, inside):
                yield f"<details><summary>{html.escape(title, quote=False)}</summary>"
                yield from (*_markdown(section, inside), "</details>")
            case Switch([first, *others]):
                yield from _markdown(section, [first, Folded("The other measures and tolerances", [*others])])
            case str():
                yield markdown_text(block)


def _earlier(folder: Path) -> set[str]:
    index = folder / INDEX
    return set(index.read_text(encoding="utf-8").splitlines()) if index.exists() else set()


def foreign_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those that are in `folder`, and that no report wrote."""
    earlier = _earlier(folder)
    return [name for name in names if name not in earlier and (folder / name).exists()]


def _replace(folder: Path, files: dict[str, str | bytes]) -> None:
    index, earlier = folder / INDEX, _earlier(folder)
    if foreign := foreign_files(folder, files):
        raise UsageError(
            f"{folder / foreign[0]} is not from a report and would be lost: choose another --out"
        )
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    write_atomically(index, "".join(f"{name}\n" for name in sorted({*earlier, *files})))
    for name, content in files.items():
        write_atomically(folder / name, content)
    for path in [
        folder / "index.html",
        *folder.glob("*.bib"),
        *folder.glob("tables/*"),
        *folder.glob("figures/*"),
    ]:
        if path.relative_to(folder).as_posix() in earlier - files.keys():
            path.unlink(missing_ok=True)
    write_atomically(index, "".join(f"{name}\n" for name in sorted(files)))
