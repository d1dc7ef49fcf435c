"""Finding files in a folder as people really keep them, and naming tracks after them."""

import os
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path, PurePath

from .corpus import Notice

# Containers that nearly always hold a picture. Their first sound track is read.
VIDEO_SUFFIXES = (".m4v", ".mov", ".mkv", ".avi", ".wmv", ".flv", ".ogv")
# Where one track is there in several formats, the earliest of these is used.
AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".flac", ".aiff", ".aif", ".aifc", ".au", ".snd", ".caf", ".w64"),
    *(".rf64", ".bwf", ".alac", ".wv", ".ape", ".tta"),
    *(".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".mp4"),
    *(".m4b", ".mp2", ".mka", ".weba", ".webm", ".wma", ".asf", ".ac3", ".eac3", ".spx", ".3gp"),
    *VIDEO_SUFFIXES,
)
# Copy-protected, without a header, notes rather than sound, or in a container where a cut would not show.
UNREADABLE_SUFFIXES = (
    *(".m4p", ".aa", ".aax", ".oma", ".raw", ".pcm", ".cda", ".mid", ".midi", ".xm", ".s3m", ".rex", ".rx2"),
    *(".amr", ".dsf", ".dff", ".dts", ".gsm", ".mpc", ".ofr", ".ra", ".rm", ".shn", ".tak"),
    *(".mpg", ".mpeg", ".vob", ".m2ts", ".mts"),
)


def walk(root: Path, notices: list[Notice]) -> list[Path]:
    """Every visible file below `root`, sorted. Links are followed, but no folder is entered twice."""
    files: list[Path] = []
    seen: set[str] = set()
    # Linked folders wait until the real ones are done, so that a track is named by its real path.
    folders, links = [root] if root.is_dir() else [], []
    while folders or links:
        folder = folders.pop() if folders else links.pop(0)
        if (real := os.path.realpath(folder)) in seen or (folder != root and _is_above(real, root)):
            continue
        seen.add(real)
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            notices.append(Notice("folder that cannot be read", f"{clean(str(folder))}: {error.strerror}"))
            continue
        for entry in entries:
            if entry.name.startswith("._") or entry.name in ("__MACOSX", ".DS_Store"):
                continue
            path = folder / entry.name
            if not (os.path.isdir(path) if entry.is_symlink() else entry.is_dir()):  # noqa: PTH112
                files.append(path)
            elif not entry.name.startswith(".") or entry.name.startswith(".."):  # "...And Justice for All"
                (links if entry.is_symlink() else folders).append(path)
    return sorted(files, key=str)


def _is_above(real: str, root: Path) -> bool:
    return root.resolve().is_relative_to(real)


def with_suffix(files: Sequence[Path], suffixes: Collection[str]) -> list[Path]:
    return [path for path in files if path.suffix.lower() in suffixes]


def audio_among(files: Sequence[Path], root: Path, notices: list[Notice]) -> list[Path]:
    """The files to analyse. Unreadable formats, and a video beside audio of its name, become notices."""
    unreadable = with_suffix(files, UNREADABLE_SUFFIXES)
    notices += [Notice("audio in a format that must be converted", name_below(root, p)) for p in unreadable]
    readable = with_suffix(files, AUDIO_SUFFIXES)
    videos = set(with_suffix(readable, VIDEO_SUFFIXES))
    sounds = {path.with_suffix("") for path in readable if path not in videos}
    copies = {path for path in videos if path.with_suffix("") in sounds}
    notices += [Notice("video beside its audio, not used", name_below(root, p)) for p in sorted(copies)]
    return [path for path in readable if path not in copies]


def clean(text: str) -> str:
    """Accents composed one way, and a file name's undecodable bytes spelt out so that UTF-8 can hold them."""
    return unicodedata.normalize(
        "NFC", text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    )


def match_key(name: str) -> str:
    """The same for names that a person would call the same: in any case, with any kind of space."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", clean(name)).casefold()


def name_below(root: PurePath, path: PurePath) -> str:
    below = str(path).removeprefix(f"{root}{os.sep}")  # `relpath` is slow, and seldom needed
    return clean((below if below != str(path) else os.path.relpath(path, root)).replace(os.sep, "/"))


def typed_path(text: str) -> str:
    """A path from a table, with forward slashes and no leading "./"."""
    return clean(text).replace("\\", "/").removeprefix("./")


def without_audio_suffix(name: str) -> str:
    """Only a known suffix goes: `blues.00000` is a whole name."""
    stem, dot, suffix = name.rpartition(".")
    return stem if dot and f".{suffix.lower()}" in AUDIO_SUFFIXES else name


def track_ids(names: Sequence[str]) -> list[str]:
    """Each name without its suffix, unless two would then be one: `a.wav` and `a.mp3` keep theirs."""
    stems = [without_audio_suffix(name) for name in names]
    counts = Counter(stems)
    return [stem if counts[stem] == 1 else name for stem, name in zip(stems, names, strict=True)]
