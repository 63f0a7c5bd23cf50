"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.extending import is_jitted
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

Record = Any
"""One element of a structured array, which kernels read and write by field name."""

_SHARED = Path(__file__).parent
# Kernels allocate nothing, so they can do without reference counts, which would cost more than most of their work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = setting


def part(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _callee(function, forceinline=False))


def inlined(function: Function) -> Function:
    """Compile a part that hot loops call: passing tuples of arrays to it would cost more than its body."""
    return cast(Function, _callee(function, forceinline=True))


# What follows halves the first start's compiling. It only overrides methods of Numba's, so a Numba that no longer
# has them compiles the same code, more slowly.


def _callee(function: Callable[..., Any], forceinline: bool) -> Any:
    options = {"no_cpython_wrapper": True, "forceinline": forceinline, "pipeline_class": _CalleeCompiler}
    dispatcher = numba.njit(**options, **_OPTIONS)(function)
    if is_jitted(dispatcher):
        dispatcher.__class__ = _CalleeDispatcher
    return dispatcher


class _CalleeDispatcher(CPUDispatcher):
    """Compiles once for all signed integers, not once for each width and each constant."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        widened = [types.int64 if isinstance(kind, types.Integer) and kind.signed else kind for kind in args]
        return super().get_call_template(widened, kws)


class _CalleeLibrary(JITCodeLibrary):
    """A callee is optimised within each kernel that calls it, so it need not be on its own as well."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Without machine code there is nowhere to put the environment that Python-facing code would need."""
        codegen = copy(super().codegen)
        codegen.set_env = lambda name, environment: None
        return codegen


class _CalleeCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


@cache
def _cache_folder(source: Path) -> str:
    """Numba misses a change in a callee from another file, so the folder is named after all that can be called."""
    own = [source] if source.parent == _SHARED.parent else source.parent.glob("*.py")
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted({*_SHARED.glob("*.py"), *own})))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("moql", appauthor=False))
    return str(root / f"kernels-{digest.hexdigest()[:12]}")
