"""What the notice about compiling is drawn from."""

import threading

import numba
import pytest

from moql_core.methods.base import TOY_WITH_RULES
from moql_core.methods.kernels.cache import ShopKind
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


def test_opening_a_shop_with_rules_starts_on_its_kernels_once(monkeypatch):
    seen, go, done = [], threading.Event(), threading.Semaphore(0)

    def compile_kernels(method, toy):
        go.wait(120)
        seen.append((method, toy.has_special_rules))

    monkeypatch.setattr(module, "compile_kernels", compile_kernels)
    monkeypatch.setattr(module, "is_compiled", lambda *_: False)
    monkeypatch.setattr(module, "compiled_kernels", lambda _: (2, 7))
    compiler = module.Compiler(done.release)
    compiler.prepare_for(SHOP)
    assert (compiler.pending, compiler.progress) == ([], None)
    compiler.prepare_for(TOY_WITH_RULES)
    assert compiler.progress == (2, 7, ShopKind.RULES)
    go.set()
    assert done.acquire(timeout=120) and done.acquire(timeout=120)
    compiler.prepare_for(TOY_WITH_RULES)
    assert (seen, compiler.pending) == ([("first cycle", True), ("moql-plus", True)], [])
