"""Writing a report folder."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2

from ..errors import UsageError
from ..records.atomic import write_atomically
from ..records.formats import markdown_text, table_csv, table_latex, table_markdown
from ..records.table import Rate, Table
from .document import Heading, Section, slug
from .figures import Picture
from .tracks import TrackList, track_table

INDEX = ".generated"  # lists what the last report wrote here: only those files are replaced or removed
TITLE = "Tempo estimation report"
KEY = (
    "Acc1 accepts the reference tempo within the tolerance. Acc2 also accepts 2, 3, 1/2 and 1/3 times it, "
    "and Acc3 adds 3/2 and 2/3. A figure is measured unless it is marked as published."
)


def write_report(sections: Sequence[Section], notes: Sequence[str], folder: Path, summary: bool) -> Path:
    """Write the report and return its main page. A `summary` has no HTML page."""
    files: dict[str, str | bytes] = {}
    markdown = [f"# {TITLE}", KEY, *map(markdown_text, notes)]
    for section in sections:
        markdown.append(f"## {markdown_text(section.comparison.data)}")
        for block in section.blocks:
            match block:
                case Heading(text):
                    markdown.append(f"### {markdown_text(text)}")
                case Table():
                    stem = f"tables/{section.slug}_{slug(block.name)}"
                    files |= {f"{stem}.csv": table_csv(block), f"{stem}.tex": table_latex(block)}
                    markdown.append(table_markdown(block).rstrip())
                case Picture():
                    files[name := f"figures/{section.slug}_{slug(block.name)}.png"] = block.png
                    markdown += [f"![{slug(block.name)}]({name})", markdown_text(block.caption)]
                case TrackList():
                    name = f"tables/{section.slug}_tracks.csv"
                    files[name] = table_csv(track_table(section.comparison, block))
                    markdown.append(
                        f"Every track is in [{name}]({name}), and in index.html to sort and filter."
                    )
                case str():
                    markdown.append(markdown_text(block))
    files["README.md"] = "\n\n".join(markdown) + "\n"
    if not summary:
        files["index.html"] = _page(sections, notes)
    _replace(folder, files)
    return folder / ("README.md" if summary else "index.html")


def _page(sections: Sequence[Section], notes: Sequence[str]) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    for kind in (Heading, Table, Picture, TrackList, Rate):
        environment.tests[kind.__name__] = lambda value, kind=kind: isinstance(value, kind)
    return environment.get_template("page.html").render(title=TITLE, key=KEY, notes=notes, sections=sections)


def _replace(folder: Path, files: dict[str, str | bytes]) -> None:
    index = folder / INDEX
    earlier = set(index.read_text(encoding="utf-8").splitlines()) if index.exists() else set()
    if foreign := [name for name in files if name not in earlier and (folder / name).exists()]:
        raise UsageError(
            f"{folder / foreign[0]} is not from a report and would be lost: choose another --out"
        )
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    write_atomically(index, "".join(f"{name}\n" for name in sorted({*earlier, *files})))
    for name, content in files.items():
        write_atomically(folder / name, content)
    for path in [folder / "index.html", *folder.glob("tables/*"), *folder.glob("figures/*")]:
        if path.relative_to(folder).as_posix() in earlier - files.keys():
            path.unlink(missing_ok=True)
    write_atomically(index, "".join(f"{name}\n" for name in sorted(files)))
