"""Named tuples of arrays, passed among compiled functions by address.

Numba passes a tuple by value, which for the parse table is some hundred words at every call.
A reference is one word, reads like the tuple, and lasts as long as the kernel that took it.
"""

# mypy: disable-error-code="no-untyped-call, override"

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from penmath._support.compiled import primitive

Record = TypeVar("Record")


class _Reference(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"&{record}")


class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.record).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.record[reference.record.fields.index(name)]


def _load_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    position = reference.record.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, address, 0, position))
    return imputils.impl_ret_borrowed(context, builder, reference.record[position], value)


def _refer(_: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(record)(record), generate


register_model(_Reference)(_ReferenceModel)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_load_field)
refer = cast(Callable[[Record], Record], primitive(intrinsic(_refer), lambda record: record))
"""Call it in a kernel, on one of that kernel's arguments: the caller keeps the arrays alive.

Python passes every tuple by address already, so there it does nothing."""
