import pytest

from bpmbench.datasets import DataError
from bpmbench.datasets.labels.names import NAME_PATTERN, tempo_in_name

NAMES = {
    "120bpm": 120, "120 BPM": 120, "bpm120": 120, "92.5bpm": 92.5, "92,5 bpm": 92.5, "loop_BPM_128": 128,
    "01 bpm120": 120, "45 bpm120": 120, "track03_bpm120": 120, "12 bpm 120": 120, "01.120bpm": 120,
    "07 - Song (128 BPM)": 128, "120bpm_01": 120, "120bpm_101": 120, "120 bpm 03": 120, "090bpm": 90,
    "120bpm_tr9_drm_id_001_0001": 120, "2019_174-bpm": 174, "90bpm (90 BPM)": 90,
    "loop_101_120bpm": 120, "loop_061_90bpm": 90, "12_50bpm": 50, "45_90bpm": 90, "808-95-bpm": 95,
    "track75_90bpm": 90, "140-120bpm": 120, "117.453bpm": 117.453, "bpm120-01": 120,
    "172 BPM 32 beats": 172, "128 BPM 320kbps": 128, "128 BPM 192 kbps": 128, "90_bpm_64_bars": 90,
    "128 bpm 44100": 128, "100 BPM 44.1kHz": 100, "bpm120_8bars": 120, "bpm128_5A": 128, "bpm120_4-4": 120,
    "bpm120_16 bit": 120, "07 - 120 BPM": 120, "45 - 120 BPM": 120, "take 2, 120 bpm": 120, "bpm120_001": 120,
}  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_the_default_pattern_finds_the_tempo(name):
    assert tempo_in_name(f"{name}.wav", NAME_PATTERN) == NAMES[name]


@pytest.mark.parametrize(
    "name", ["101 Dalmatians", "07 bpm test", "bpm_03", "2019bpm", "90bpm to 120bpm", "101_bpm_120"]
)
def test_the_default_pattern_does_not_guess(name):
    with pytest.raises(DataError, match="its name holds"):
        tempo_in_name(f"{name}.wav", NAME_PATTERN)


DECIMALS = {
    "keys-117-45-bpm": 117.45, "bass_127_50bpm": 127.5, "a_92_5_BPM": 92.5, "120-00bpm": 120,
    "98 05 bpm": 98.05, "117_453bpm": 117.453, "92p5bpm": 92.5, "127pt75bpm": 127.75,
    "piano127_25bpm": 127.25, "BPM92p5": 92.5, "bpm127_5": 127.5, "keys_bpm_117-45": 117.45,
}  # fmt: skip


@pytest.mark.parametrize("name", DECIMALS)
def test_a_decimal_point_that_was_replaced_is_restored_with_a_notice(name):
    notices = []
    assert tempo_in_name(f"{name}.wav", NAME_PATTERN, notices) == DECIMALS[name]
    assert [notice.item for notice in notices] == [f"{name}.wav: read as {DECIMALS[name]:g}"]


@pytest.mark.parametrize(
    "name",
    [
        *("127_75bpm", "55_50bpm", "120-130bpm", "90 to 120 BPM", "bpm 120-130", "25.120bpm", "take70_45bpm"),
        *("70 or 140 bpm", "140_or_70bpm", "120 - 130 BPM", "85 & 170 BPM", "bpm 70 or 140", "bpm140_70"),
        *("120~130bpm", "87.5 or 175 bpm", "70 bpm or 140", "140 - 70 bpm", "140-70bpm"),
    ],
)
def test_two_numbers_with_two_readings_are_refused(name):
    with pytest.raises(DataError, match=r"which may be .*dataset\.pattern"):
        tempo_in_name(f"{name}.wav", NAME_PATTERN)


def test_a_users_pattern_is_taken_at_its_word():
    assert tempo_in_name("loop_127_75bpm.wav", r"(\d+)bpm") == 75
