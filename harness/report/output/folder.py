"""Writing a report's folder, in which only the files of an earlier report are ever replaced."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...errors import UsageError
from ...records.atomic import write_atomically
from ...records.formats import table_csv
from ...records.table import Table
from ..analysis.tracks import TrackList
from ..sections.blocks import Attachment, Chart, Curves, Section, leaves
from ..sections.tracks import track_table
from .figures import Pictures, pictures_of
from .latex import table_latex
from .markdown import readme
from .page import page

INDEX = ".generated"  # lists what the last report wrote here: only those files are replaced or removed


def write_report(
    sections: Sequence[Section], notes: Sequence[str], folder: Path, summary: bool, cite: bool = False
) -> Path:
    """Write the report and return its main page. A `summary` has no HTML page."""
    pictures = pictures_of(sections)
    files = {name: content for section in sections for name, content in _files(section, pictures, cite)}
    files["README.md"] = readme(sections, notes, pictures)
    if not summary:
        files["index.html"] = page(sections, notes, pictures)
    _replace(folder, files)
    return folder / ("README.md" if summary else "index.html")


def _files(section: Section, pictures: Pictures, cite: bool) -> Iterator[tuple[str, str | bytes]]:
    for block in leaves(section.blocks):
        match block:
            case Table():
                stem = section.stem(block.name)
                yield f"tables/{stem}.csv", table_csv(block)
                yield f"tables/{stem}.tex", table_latex(block, stem, cite)
            case Chart() | Curves() if picture := pictures[block]:
                yield f"figures/{section.stem(picture.name)}.png", picture.png
                yield f"figures/{section.stem(picture.name)}.pdf", picture.pdf
            case TrackList() if section.comparison:
                yield f"tables/{section.slug}_tracks.csv", table_csv(track_table(section.comparison, block))
            case Attachment():
                yield block.name, block.content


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
