"""Registers the environments with Gymnasium, whichever of the two is imported first.

`gymnasium.make("moql_core:moql/JobShop-v0")` only imports this package, which does nothing if it is imported already.
Importing Gymnasium here would slow every start, so the registration waits until someone else does.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType


def register_environment() -> None:
    if gymnasium := sys.modules.get("gymnasium"):
        _register(gymnasium)
    else:
        sys.meta_path.insert(0, _Finder())


def _register(gymnasium: ModuleType) -> None:
    for name in ("JobShop", "RandomJobShop"):
        if f"moql/{name}-v0" not in gymnasium.registry:
            gymnasium.register(
                f"moql/{name}-v0",
                f"{__package__}.api.environment:{name}Env",
                vector_entry_point=f"{__package__}.api.vector_environment:{name}Envs",
                # Gymnasium's usual wrappers object to a vector reward, and the environment enforces the order itself.
                disable_env_checker=True,
                order_enforce=False,
            )


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "gymnasium" else None
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return None
        spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _register(module)
