"""The commands of each guide, typed in as they stand.

A `sh` block is run. A block whose first line is a comment with a file's name is first written to that file. A
`console` block shows output, or needs what a test cannot have, such as a cluster.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from bpmbench.datasets.fetching import download
from support.archives import unpacked
from support.commands import CHECKOUT
from support.files import tree, write, write_music

GUIDES = sorted((CHECKOUT / "docs" / "guides").glob("*.md"))


def miniature_data():
    """Two tracks of Ballroom, with the archives that go with them."""
    unpacked()
    for name, bpm in (("Waltz/Media-1", 90), ("Rumba-Misc/Albums-Fire-08", 100)):
        write_music(f"data/ballroom/BallroomData/{name}.wav", bpm)
        tree("data/ballroom/BallroomAnnotations", {f"{Path(name).name}.bpm": str(bpm)})


@pytest.mark.parametrize("guide", GUIDES, ids=lambda path: path.stem)
def test_a_guides_commands_work(guide, call, monkeypatch):
    monkeypatch.setattr(download, "fetch", lambda url, _: pytest.fail(f"the guide would fetch {url}"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    miniature_data()
    for kind, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", guide.read_text(encoding="utf-8")):
        if kind != "sh" and (named := re.match(r"# ([\w/]+\.\w+)\b.*\n", block)):
            write(named[1], block)
        for line in block.replace("\\\n", " ").splitlines() if kind == "sh" else ():
            match shlex.split(line, comments=True):
                case ["python", "run.py" | "report.py" as script, *arguments]:
                    result = call(script.removesuffix(".py"), *arguments)
                    assert result.code == 0, f"{line}\n{result.err}"
                case [_, *_]:
                    subprocess.run(["bash", "-ec", line], check=True, timeout=120)
    assert list(Path().rglob("run.json"))
