"""Keeps what was worked out from a shop or a plan with that object, which never changes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Protocol, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Memo(dict[Hashable, Any]):
    """A pickle leaves its content behind."""

    def __reduce__(self) -> tuple[type[Memo], tuple[()]]:
        return Memo, ()


class HasMemo(Protocol):
    @property
    def memo(self) -> Memo: ...


def remembered(function: Function) -> Function:
    """With its first argument, which is never hashed: for a large shop that would take as long as most work on it."""

    @wraps(function, updated=())
    def once(owner: HasMemo, *arguments: Hashable) -> object:
        if (key := (function, *arguments)) not in owner.memo:
            owner.memo[key] = function(owner, *arguments)
        return owner.memo[key]

    return cast(Function, once)
