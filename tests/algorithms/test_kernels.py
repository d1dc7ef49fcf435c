"""Each function of a kernels.py against plain numpy or scipy, on what the methods really pass to it."""

import ast
import runpy

import numpy as np
import pytest

from bpmbench.algorithms import Alonso, Dixon, Nava, Scheirer, Tryfou, Wei
from bpmbench.algorithms.kernels import scaled_log
from support.commands import CHECKOUT
from support.music import drum_pattern

BENCHMARK = runpy.run_path(str(CHECKOUT / "benchmarks" / "kernels.py"))
PLAIN = BENCHMARK["PLAIN"]


def test_every_kernel_has_a_plain_version():
    trees = [ast.parse(path.read_bytes()) for path in (CHECKOUT / "algorithms").rglob("kernels.py")]
    names = {node.name for tree in trees for node in tree.body if isinstance(node, ast.FunctionDef)}
    assert {name for name in names if name[0] != "_"} == set(PLAIN)


@pytest.mark.parametrize("method", [Alonso, Tryfou, Dixon, Nava, Wei, Scheirer])
def test_each_kernel_gives_what_its_plain_version_gives(method):
    called = set()

    def compare(kernel, *arguments):
        plain, found = PLAIN[kernel.__name__](*arguments), kernel(*arguments)
        filled = arguments[0 if kernel is scaled_log else -1] if found is None else found
        margin = 1e-4 * np.abs(plain).max(initial=0)
        np.testing.assert_allclose(filled, plain, rtol=0, atol=margin, err_msg=kernel.__name__)
        called.add(kernel.__module__)
        return found

    music = drum_pattern(113, seconds=4.5)
    with BENCHMARK["watching"](compare):
        method().estimate(music + 0.01 * np.random.default_rng(0).standard_normal(len(music)), 22050)
    assert f"{method.__module__}.kernels" in called


def test_the_logarithm_is_numpys_to_single_precision_at_any_size():
    values = np.concatenate([np.geomspace(1e-37, 1e38, 20000), np.linspace(0.5, 2, 20000)]).astype(np.float32)
    plain = np.log(values.astype(float))
    scaled_log(values, 0, 1)
    np.testing.assert_allclose(values, plain, rtol=3e-7, atol=1e-7)
