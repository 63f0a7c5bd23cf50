"""How kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import codegen, compiler

from .cache import KernelCache, ShopKind

Function = TypeVar("Function", bound=Callable[..., Any])

Record = Any
"""One element of a structured array, which kernels read and write by field name."""

at = cast(Callable[[int], int], np.uintp)
"""Makes an index unsigned, which spares Numba its test for negative ones."""

# Kernels allocate nothing, so they can do without reference counts, which would cost more than most of their work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _PartLibrary(codegen.JITCodeLibrary):
    """A part only ever runs as a copy inside a kernel, so optimising it or making machine code would be wasted."""

    def _optimize_final_module(self) -> None:
        """The kernel optimises its copy."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Keeps the copy that kernels get.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _PartCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


_PART_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": _PartCompiler}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def part(function: Function) -> Function:
    """Compile a function that only kernels call. Left unsaid, `forceinline` would be that of its first caller."""
    return cast(Function, _for_any_integer(numba.njit(forceinline=False, **_PART_OPTIONS)(function)))


def inlined(function: Function) -> Function:
    """Compile a part that hot loops call. Each call is a copy, which lengthens the compile."""
    return cast(Function, _for_any_integer(numba.njit(forceinline=True, **_PART_OPTIONS)(function)))


def _for_any_integer(dispatcher: Any) -> Any:
    """Numba would compile a part anew for each constant and each width of integer that it is called with."""

    def widened(kind: Any) -> Any:
        return numba.int64 if kind == numba.int32 else numba.types.unliteral(kind)

    def call_template(arguments: Any, keywords: Any) -> Any:
        return type(dispatcher).get_call_template(dispatcher, tuple(map(widened, arguments)), keywords)

    dispatcher.get_call_template = call_template
    return dispatcher


def is_cached(function: Any, kind: ShopKind = ShopKind.PLAIN) -> bool:
    try:
        return any(Path(function.stats.cache_path).glob(f"*.{function.__name__}-*.{kind.name.lower()}.nbi"))
    except OSError:
        return False
