"""Keeps compiled kernels on disk. A cache that cannot be read or written costs a compile, and nothing else."""

from __future__ import annotations

import hashlib
import logging
import os
import pickle
import re
import sys
import zlib
from contextlib import suppress
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from platformdirs import user_cache_path

log = logging.getLogger(__name__)


class ShopKind(IntEnum):
    """Each kernel has a compiled form for each."""

    PLAIN, RULES, PHASES = range(3)


class _Locator(caching.UserProvidedCacheLocator):
    """Always our folder: a read-only one can still be read, and Numba's other places would keep outdated kernels."""

    @classmethod
    def from_function(cls, function: Any, source: str) -> _Locator:
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(_cache_folder(Path(self._py_file)))

    def get_source_stamp(self) -> None:
        """The folder's name stands for the source."""


class _Checksummed(caching.CompileResultCacheImpl):
    """Damaged machine code would crash the process. Compressed, it is refused by its checksum."""

    _locator_classes = (_Locator,)

    def reduce(self, compiled: Any) -> bytes:
        return zlib.compress(serialize.dumps(super().reduce(compiled)), level=1)

    def rebuild(self, context: Any, stored: bytes) -> Any:
        return super().rebuild(context, pickle.loads(zlib.decompress(stored)))


class KernelCache(caching.FunctionCache):
    _impl_class = _Checksummed

    def _use_files_of(self, signature: Any) -> None:
        """Each kind of shop gets files of its own, which two processes can then write at once."""
        kind = ShopKind(sum(tables in str(signature) for tables in ("ShopRules", "PhaseTables")))
        name = f"{self._impl.filename_base}.{kind.name.lower()}"
        self._cache_file = caching.IndexDataCacheFile(self._cache_path, name, self._impl.locator.get_source_stamp())

    def load_overload(self, signature: Any, context: Any) -> Any:
        self._use_files_of(signature)
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        self._use_files_of(signature)
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            _warn_once(Path(self.cache_path).parent, getattr(error, "strerror", None) or "it is damaged")


@cache
def _warn_once(root: Path, cause: str) -> None:
    log.warning(
        "Compiled kernels cannot be kept in %s (%s), so the next start compiles them again. "
        "NUMBA_CACHE_DIR can name another folder.",
        root,
        cause,
    )


@cache
def _cache_folder(source: Path) -> Path:
    """Numba misses a change in a callee from another file, so the folder is named after all that can be called."""
    sources = [source]
    for path in sources:
        sources += [each for each in _imported_by(path) if each not in sources]
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    digest.update(b"".join(path.read_bytes() for path in sources))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("moql", appauthor=False))
    return root / f"kernels-{digest.hexdigest()[:12]}"


@cache
def _imported_by(source: Path) -> list[Path]:
    """Its relative imports, but for those of the model, which no kernel can call."""
    found = re.findall(r"^from (\.+)(?!\.|model\.)([\w.]+) import", source.read_text("utf-8"), re.MULTILINE)
    return [source.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py") for dots, name in found]
