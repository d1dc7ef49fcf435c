import numba
import pytest

from bpmbench.algorithms.compiled import compiled


def test_a_loop_is_compiled_even_where_numba_has_no_place_to_cache_it():
    homeless = {}
    exec(compile("def double(x): return 2 * x", "/no/such/file.py", "exec"), homeless)
    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(cache=True)(homeless["double"])
    assert compiled(homeless["double"])(21) == 42
