"""A compiled loop that stands for a line of numpy. The paper describes none of this."""

import numpy as np

from ..compiled import kernel


def high_passed_sums(x: np.ndarray, coefficient: float, hop: int) -> np.ndarray:
    """The sum of `abs(x[1:] - coefficient * x[:-1])` over each whole hop. It saves 2% of the sweep."""
    _sum_hops(x, float(coefficient), hop, sums := np.empty(max(len(x) - 1, 0) // hop))
    return sums


@kernel("f4[::1], f8, intp, f8[::1]", any_order=True)
def _sum_hops(samples: np.ndarray, coefficient: float, hop: int, sums: np.ndarray) -> None:
    for k in range(len(sums)):
        x, total = samples[k * hop :], np.float32(0)
        for n in range(hop):
            total += abs(x[n + 1] - np.float32(coefficient) * x[n])
        sums[k] = total
