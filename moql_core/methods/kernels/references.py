"""Hands a tuple of arrays to kernels as one pointer.

Numba would pass each array as seven values, and so a shop as hundreds. Most of a compile would go into copying them.
"""

from __future__ import annotations

import zlib
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate

Tuple = TypeVar("Tuple", bound=type)
WORD = ir.IntType(64)


def by_reference(kind: Tuple) -> Tuple:
    """For a NamedTuple of arrays, numbers, None and other such tuples. Kernels can read its fields, and no more."""
    names = {"__module__": kind.__module__, "__qualname__": kind.__qualname__, "__doc__": kind.__doc__}
    own = type(kind.__name__, (_Referenced, kind), names)
    extending.typeof_impl.register(own)(lambda value, _: Reference(value))
    return cast(Tuple, own)


class _Referenced:
    @cached_property
    def address(self) -> int:
        """Of its fields as words. The tuple keeps alive all that they point to."""
        self._words = np.array([word for field in cast(tuple, self) for word in _as_words(field)], np.int64)
        return self._words.ctypes.data

    def __getstate__(self) -> None:
        """A copy has arrays of its own, and so other words."""


def _as_words(field: Any) -> tuple[int, ...]:
    if isinstance(field, np.ndarray):
        return field.ctypes.data, *field.shape, *field.strides
    if isinstance(field, _Referenced):
        return (field.address,)
    return (0 if field is None else np.frombuffer(np.array(field).tobytes().ljust(8, b"\0"), np.int64)[0],)


class Reference(types.Type):
    """`fields` has each one's type, and its first word."""

    def __init__(self, value: Any) -> None:
        self.fields, self.size = {}, 0
        for name, field in zip(value._fields, value, strict=True):
            self.fields[name] = numba.typeof(field), self.size
            self.size += len(_as_words(field))
        inner = [kind.name for kind, _ in self.fields.values() if isinstance(kind, Reference)]
        super().__init__("_".join([type(value).__name__, *inner, f"{zlib.crc32(str(self.fields).encode()):x}"]))


@extending.register_model(Reference)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, models: Any, kind: Reference) -> None:
        super().__init__(models, kind, WORD.as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        """This lets a field be read ahead of a loop that may never need it."""
        value.attributes.dereferenceable, value.attributes.align = 8 * self.fe_type.size, 8
        return value


@extending.unbox(Reference)
def _unbox(kind: Reference, value: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(value, "address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), WORD.as_pointer())
    call.pyapi.decref(address)
    return extending.NativeValue(pointer, is_error=call.pyapi.c_api_error())


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields[name][0] if name in kind.fields else None


@extending.lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Reference, words: Any, name: str) -> Any:
    field, first = kind.fields[name]
    model = context.data_model_manager[field]

    def read(word: int, stored: Any = WORD) -> Any:
        value = builder.load(builder.bitcast(builder.gep(words, [WORD(word)], inbounds=True), stored.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(field, types.Array):
        value = read(first, model.get_data_type())
        if isinstance(field, Reference):
            for fact, number in (("dereferenceable", 8 * field.size), ("align", 8)):
                value.set_metadata(fact, builder.module.add_metadata([WORD(number)]))
        return model.from_data(builder, value)
    item = context.get_data_type(field.dtype)
    array, item_size = model.get_value_type()(None), WORD(context.get_abi_sizeof(item))
    parts: dict[tuple[str | int, ...], Any] = {("data",): read(first, item.as_pointer()), ("itemsize",): item_size}
    for axis in range(field.ndim):
        length = parts["shape", axis] = read(first + 1 + axis)
        is_dense = field.layout == "C" and axis == field.ndim - 1
        parts["strides", axis] = item_size if is_dense else read(first + 1 + field.ndim + axis)
        parts["nitems",] = builder.mul(parts["nitems",], length) if axis else length
    for (part, *axes), value in parts.items():
        array = builder.insert_value(array, value, [model.get_field_position(part), *axes])
    return array
