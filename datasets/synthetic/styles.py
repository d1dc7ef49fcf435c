"""How each of the demo corpus's genres is played."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Style:
    """One bar of each part, a character for each sixteenth: X is strong, x weak, "." a rest or a held note.

    `swing` is where the second eighth falls in the beat, `drift` the tempo's swell as a fraction,
    `looseness` the players' timing error in seconds, and `room` the level of the reverberation.
    """

    bpm: tuple[float, float]
    bass: str
    chords: str
    voice: str = "keys"
    drums: dict[str, str] = field(default_factory=dict)
    swing: float = 0.5
    drift: float = 0.005
    looseness: float = 0.005
    room: float = 0.15


_BACKBEAT = "....X.......X..."
_EIGHTHS = "X.x.X.x.X.x.X.x."
_QUARTERS = "X...x...X...x..."
_OFFBEATS = "..X...X...X...X."

STYLES = {
    "classical": (
        Style((56, 132), "X.......x.......", _QUARTERS, "strings", drift=0.03, looseness=0.02, room=0.6),
        Style((72, 168), "X...........", "X...x...x...", "strings", drift=0.03, looseness=0.02, room=0.6),
        Style((60, 126), "X.......x.......", _EIGHTHS, drift=0.04, looseness=0.015, room=0.4),
    ),
    "jazz": (
        Style(
            (96, 196), _QUARTERS, "X.....x.........", swing=0.66, drift=0.015, looseness=0.012,
            drums={"ride": "X...X.x.X...X.x.", "hat": _BACKBEAT},
        ),
        Style(
            (110, 180), "X...x...x...", "..X.....x...", swing=0.63, drift=0.015, looseness=0.012,
            drums={"ride": "X...X.x.X..."},
        ),
    ),
    "latin": (
        Style(
            (84, 124), "X..x..X.X..x..X.", "X..x..x...x..x..", "guitar", looseness=0.008,
            drums={"wood": "X..X..X...X.X...", "hat": "XxxxXxxxXxxxXxxx", "kick": "x...X...x...X..."},
        ),
    ),
    "pop": (
        Style(
            (88, 132), "X.....x.X.....x.", "X..x..X...x.x...",
            drums={"kick": "X.....x.X.......", "snare": _BACKBEAT, "hat": _EIGHTHS},
        ),
    ),
    "rock": (
        Style(
            (96, 172), _EIGHTHS, "X...x.X...x.X.x.", "guitar", drift=0.012, looseness=0.008,
            drums={"kick": "X.......X.x.....", "snare": _BACKBEAT, "ride": _EIGHTHS},
        ),
    ),
    "reggae": (
        Style(
            (64, 92), "X..xX.....x.X...", _OFFBEATS, "guitar", swing=0.54,
            drums={"kick": _BACKBEAT, "wood": _BACKBEAT, "hat": _EIGHTHS},
        ),
    ),
    "soul": (
        Style(
            (68, 118), "X..x...xX.x.....", "....X..x....X...", swing=0.58, drift=0.01, looseness=0.01,
            drums={"kick": "X......xX.x.....", "snare": _BACKBEAT, "hat": _EIGHTHS},
        ),
    ),
    "rap": (
        Style(
            (78, 104), "X......x..X.....", "X...............", swing=0.54, drift=0, looseness=0.002,
            drums={"kick": "X..x...x..X.....", "snare": _BACKBEAT, "hat": _EIGHTHS},
        ),
    ),
    "techno": (
        Style(
            (120, 148), _OFFBEATS, "X..x..x..x..x...", "guitar", drift=0, looseness=0,
            drums={"kick": "X...X...X...X...", "ride": _OFFBEATS, "hat": "xxxxxxxxxxxxxxxx"},
        ),
    ),
    "other": (
        Style((90, 186), "X...........", "....x...x...", drift=0.02, looseness=0.012, room=0.3),
        Style((70, 140), "X.......X.......", "X...x.x...x.x.x.", "guitar", drift=0.02, looseness=0.012),
    ),
}  # fmt: skip
