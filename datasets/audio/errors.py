"""Why a file is refused."""

from ..corpus import DataError


class AudioError(DataError):
    """A file that is not the audio that it claims to be."""


def broken(evidence: str) -> AudioError:
    return AudioError(f"the file is truncated or damaged ({evidence}): copy or download it again")


def foreign() -> AudioError:
    return AudioError("the file is damaged or not in a known audio format: convert it to WAV or FLAC")
