"""What the notice about compiling is drawn from."""

import threading

import numba
import pytest

from moql_core.runs.execution import compiler as module

from ..support import SHOP


@pytest.mark.parametrize("cached, shown", [(True, []), (False, ["pasa"])])
def test_a_method_counts_as_compiling_only_if_numba_has_to_compile(cached, shown, monkeypatch):
    seen, ready = [], threading.Event()

    def compile_kernels(*_):
        if not cached:
            numba.njit(lambda: 1)()
        seen.append((compiler.pending, compiler.compiling))

    monkeypatch.setattr(module, "compile_kernels", compile_kernels)
    monkeypatch.setattr(module, "is_compiled", lambda *_: False)
    compiler = module.Compiler(ready.set)
    compiler.request("pasa", SHOP)
    assert ready.wait(120)
    assert seen == [(["pasa"], shown)]
