"""Named arrays that compiled code passes around as one pointer.

numba passes a tuple of arrays by value, seven words or more for each array, and writes some forty
instructions for each look-up. Most of the time to compile a search went into making those and removing them.
"""

import operator
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Self, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.np import arrayobj
from numba.np.numpy_support import as_dtype

_WORD = ir.IntType(64)


@dataclass_transform(frozen_default=True, eq_default=False)
class Bundle:
    """A frozen dataclass of records and contiguous arrays. In compiled code, no index may be negative."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)

    def __post_init__(self) -> None:
        words, kinds = [], []
        for part in self._parts():
            is_array = isinstance(part, np.ndarray)
            if is_array and not part.flags.c_contiguous:
                raise ValueError(f"{type(self).__name__} needs contiguous arrays")
            words += [(part if is_array else np.frombuffer(part, np.uint8)).ctypes.data, *part.shape]
            kinds.append((part.dtype, part.ndim))
        held = np.array(words, dtype=np.uint64)
        vars(self).update(_words=held, _address=held.ctypes.data, _numba_type_=_type_of(type(self), *kinds))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy must not keep the addresses of the original."""
        return type(self), tuple(self._parts())

    def copy(self) -> Self:
        return type(self)(*(part.copy() for part in self._parts()))

    def _parts(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]  # type: ignore[arg-type]


class _Array(types.Array):  # type: ignore[misc]
    """An array with short code for its commonest uses. For all others it is an ordinary one."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"bundled({dtype}, {ndim})")


class _BundleType(types.Type):  # type: ignore[misc]
    """`members` gives each name's type, and where its address and shape lie among the words."""

    def __init__(self, name: str, members: dict[str, tuple[Any, int]]) -> None:
        self.members, self._short_name = members, name
        super().__init__(f"{name}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self._short_name, (self._code,)


@cache
def _type_of(owner: Any, *kinds: tuple[np.dtype[Any], int]) -> _BundleType:
    members, place = {}, 0
    for field, (dtype, ndim) in zip(fields(owner), kinds, strict=True):
        item = numba.from_dtype(dtype)
        members[field.name] = _Array(item, ndim) if ndim else item, place
        place += 1 + ndim
    return _BundleType(owner.__name__, members)


extending.register_model(_Array)(extending.models.ArrayModel)
extending.register_model(_BundleType)(extending.models.OpaqueModel)


@extending.unbox(_BundleType)
def _unbox(kind: Any, bundle: Any, unboxing: Any) -> Any:
    number = unboxing.pyapi.object_getattr_string(bundle, "_address")
    address = unboxing.pyapi.long_as_voidptr(number)
    unboxing.pyapi.decref(number)
    return extending.NativeValue(address)


@templates.infer_getattr
class _Members(templates.AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.members[name][0] if name in bundle.members else None


@extending.lower_getattr_generic(_BundleType)
def _member(context: Any, builder: Any, bundle: _BundleType, words: Any, name: str) -> Any:
    kind, place = bundle.members[name]
    value_type = context.get_value_type(kind)

    def word(offset: int, as_type: Any) -> Any:
        address = builder.gep(words, [_WORD(8 * (place + offset))], inbounds=True)
        loaded = builder.load(builder.bitcast(address, as_type.as_pointer()))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    if not isinstance(kind, _Array):
        return word(0, value_type)
    model = context.data_model_manager[kind]
    items, item_size, data, shape, strides = map(
        model.get_field_position, ("nitems", "itemsize", "data", "shape", "strides")
    )
    size = _WORD(as_dtype(kind.dtype).itemsize)
    array = builder.insert_value(value_type(None), word(0, value_type.elements[data]), data)
    array, count = builder.insert_value(array, size, item_size), _WORD(1)
    for axis in reversed(range(kind.ndim)):
        length = word(1 + axis, _WORD)
        array = builder.insert_value(array, length, [shape, axis])
        array = builder.insert_value(array, builder.mul(count, size), [strides, axis])
        count = builder.mul(count, length)
    return builder.insert_value(array, count, items)


def _item_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind, index_type), (array, index) = signature.args[:2], arguments[:2]
    position = context.data_model_manager[kind].get_field_position
    if isinstance(index_type, types.Integer):
        indices = [(index, index_type)]
    else:
        indices = list(zip(cgutils.unpack_tuple(builder, index), index_type, strict=True))
    offset = _WORD(0)
    for axis, (value, value_type) in enumerate(indices):
        length = builder.extract_value(array, [position("shape"), axis])
        at = context.cast(builder, value, value_type, types.intp)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, at, length, axis)
        offset = builder.add(builder.mul(offset, length), at) if axis else at
    return builder.gep(builder.extract_value(array, position("data")), [offset], inbounds=True)


def _names_an_item(kind: _Array, index: Any) -> bool:
    indices = list(index) if isinstance(index, types.BaseTuple) else [index]
    return len(indices) == kind.ndim and all(isinstance(each, types.Integer) for each in indices)


@extending.lower_builtin(operator.getitem, _Array, types.Integer)
@extending.lower_builtin(operator.getitem, _Array, types.BaseTuple)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if not _names_an_item(*signature.args):
        is_row = isinstance(signature.args[1], types.Integer)
        usual = arrayobj.getitem_arraynd_intp if is_row else arrayobj.getitem_array_tuple
        return usual(context, builder, signature, arguments)
    address = _item_address(context, builder, signature, arguments)
    return arrayobj.load_item(context, builder, signature.args[0], address)


@extending.lower_builtin(operator.setitem, _Array, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index, value_type = signature.args
    if not _names_an_item(kind, index):
        return arrayobj.setitem_array(context, builder, signature, arguments)
    value = context.cast(builder, arguments[2], value_type, kind.dtype)
    arrayobj.store_item(context, builder, kind, value, _item_address(context, builder, signature, arguments))
    return context.get_dummy_value()
