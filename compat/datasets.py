"""The released modules of `datasets`, and where their names are today."""

MOVED: dict[str, tuple[str, ...]] = {
    "datasets.audio": ("datasets.audio.mixing", "datasets.audio.parts", "datasets.audio.decoding"),
    "datasets.estimates": ("datasets.labels.estimates",),
    "datasets.instruments": ("datasets.synthetic.instruments",),
    "datasets.labels": ("datasets.labels.label_files", "datasets.labels.names", "datasets.labels.tempi"),
    "datasets.sidecars": ("datasets.labels.sidecars",),
    "datasets.styles": ("datasets.synthetic.styles",),
    "datasets.synthesis": ("datasets.synthetic.synthesis",),
    "datasets.tables": ("datasets.labels.tables",),
    "datasets.text": ("datasets.labels.text",),
    "datasets.download": ("datasets.fetching.download",),
    "datasets.transfer": ("datasets.fetching.transfer",),
    "datasets.unpacking": ("datasets.fetching.unpacking",),
}
