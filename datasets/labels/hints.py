"""The keys with which a user settles how label files are read."""

from dataclasses import dataclass

from .checks import IN_SECONDS
from .text import parse_number

UNITS = {"s": 1.0, "seconds": 1.0, "ms": 0.001, "milliseconds": 0.001}


@dataclass(frozen=True)
class Hints:
    """`group` is "dataset" or "algo". It is empty for a dataset that lacks these keys."""

    group: str = ""
    annotation: int | None = None
    beat_column: str | None = None
    beat_unit: str | None = None

    def __post_init__(self) -> None:
        if self.annotation is not None and self.annotation < 0:
            raise ValueError(f"annotation counts from 0, so it cannot be {self.annotation}")
        if self.beat_unit is not None and not self.unit_seconds:
            raise ValueError(
                "beat_unit must be seconds, ms, or the length of one frame in seconds, like 0.01 or "
                f"512/22050, not {self.beat_unit!r}"
            )

    @property
    def unit_seconds(self) -> float | None:
        text = str(self.beat_unit).lower()
        above, below = (parse_number(part) or 0 for part in [*text.split("/", 1), "1"][:2])
        return UNITS.get(text) or (above / below if above > 0 and below > 0 else None)

    @property
    def unit_cure(self) -> str:
        return self.cure(IN_SECONDS, "beat_unit to their length in seconds, like 0.01 or 512/22050")

    def cure(self, plain: str, key: str) -> str:
        return f"{plain}, or set {self.group}.{key}" if self.group else plain


NO_HINTS = Hints()
