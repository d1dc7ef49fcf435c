import subprocess
import sys
from pathlib import Path

import numba
import pytest

from bpmbench.algorithms import Alonso, Dixon, Nava, Scheirer, Tryfou, Wei
from bpmbench.algorithms import compiled as module
from bpmbench.algorithms.compiled import ANNOUNCEMENT, compiled, kernel


@pytest.mark.parametrize("decorator", [compiled, kernel("intp")])
def test_a_loop_is_compiled_even_where_numba_has_no_place_to_cache_it(decorator, monkeypatch, capsys):
    monkeypatch.setattr(module, "_KERNELS", [])
    homeless = {}
    exec(compile("def double(x): return 2 * x", "/no/such/file.py", "exec"), homeless)
    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(cache=True)(homeless["double"])
    assert decorator(homeless["double"])(21) == 42
    assert capsys.readouterr().err == ""  # it will happen again


def test_the_methods_call_each_kernel_with_its_declared_types(monkeypatch):
    """Other types would compile again, unannounced and in every worker."""
    called = {}
    for loop in module._KERNELS:

        def spy(*arguments, loop=loop):
            called.setdefault(loop, set()).add(tuple(map(numba.typeof, arguments)))
            return loop.dispatcher(*arguments)

        monkeypatch.setitem(vars(loop), "machine_code", spy)
    for method in (Alonso, Tryfou, Dixon, Nava, Wei, Scheirer):
        method().warm_up()
    assert called == {loop: {eval(loop.types, vars(numba.types))} for loop in module._KERNELS}


WORKER = """
import pathlib, sys, time
from bpmbench.algorithms import compiled
compiled._KERNELS.clear()

@compiled.kernel("intp")
def first(x): return x + 1
@compiled.kernel("intp")
def second(x): return x + 2
@compiled.kernel("intp")
def third(x): return x + 3

for loop in compiled._KERNELS:
    loop.dispatcher
pathlib.Path(sys.argv[1]).touch()
while not pathlib.Path(sys.argv[2]).exists():
    time.sleep(0.005)
assert first(1) == 2
print(*(loop.function.__name__ for loop in compiled._KERNELS if loop.dispatcher.stats.cache_misses
        and not loop.dispatcher.stats.cache_hits and loop.dispatcher.signatures))
"""


def test_processes_that_start_together_compile_each_kernel_once_and_say_so_once():
    Path("worker.py").write_text(WORKER)

    def start(*flags):
        words = [sys.executable, "worker.py", *flags]
        return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    (out, err), (other_out, other_err) = (
        p.communicate(timeout=120) for p in [start("a", "b"), start("b", "a")]
    )
    assert sorted((out + other_out).split()) == ["first", "second", "third"]
    assert err + other_err == ANNOUNCEMENT + "\n"
    assert start("a", "b").communicate(timeout=120) == ("\n", "")


def test_a_lock_that_a_suspended_process_holds_is_not_awaited_for_ever(monkeypatch):
    monkeypatch.setattr(module, "_KERNELS", [])
    monkeypatch.setattr(module, "PATIENCE_SECONDS", 0.1)
    names = {"__name__": __name__}
    (path := Path("loops.py").absolute()).write_text("def triple(x): return 3 * x")
    exec(compile(path.read_text(), path, "exec"), names)
    triple = kernel("intp")(names["triple"])
    with module._KERNELS[0].claim("lock") as free:
        assert free and triple(2) == 6
