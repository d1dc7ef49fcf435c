"""The released modules of `algorithms`, and where their names are today."""

MOVED: dict[str, tuple[str, ...]] = {
    "algorithms.alonso": (
        "algorithms.alonso.onsets",
        "algorithms.alonso.periodicity",
        "algorithms.alonso.beats",
    ),
    "algorithms.baselines": (
        "algorithms.peers.constant",
        "algorithms.peers.librosa",
        "algorithms.peers.essentia",
        "algorithms.peers.function",
    ),
    "algorithms.dixon": ("algorithms.dixon.onsets",),
    "algorithms.dixon_induction": ("algorithms.dixon.induction",),
    "algorithms.dixon_phase": ("algorithms.dixon.phase",),
    "algorithms.nava": ("algorithms.nava.onsets",),
    "algorithms.nava_beats": ("algorithms.nava.beats",),
    "algorithms.nava_network": ("algorithms.nava.network",),
    "algorithms.tryfou": (
        "algorithms.tryfou.onsets",
        "algorithms.tryfou.periodicity",
        "algorithms.tryfou.perception",
    ),
    "algorithms.tryfou_onsets": ("algorithms.tryfou.filters",),
    "algorithms.wei": ("algorithms.wei.curves", "algorithms.wei.peaks", "algorithms.wei.intervals"),
}
