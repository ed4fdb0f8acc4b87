"""Teaches Numba the notation of balls and of their backend, and the functions that are built in.

Balls and their backend get Numba types of their own, so that nothing here applies to a user's named tuples.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from .balls import NOTATION, Ball, Doubles, as_ball
from .marks import fused_multiply_add, prefetch

# No fastmath: the bounds count on each operation being rounded as written. A division by zero gives inf or
# nan, with which every comparison that would discard something is false.
OPTIONS: Any = {"error_model": "numpy"}

_numba, _types, _templates = cast(Any, extending), cast(Any, types), cast(Any, templates)


class BallType(types.NamedTuple):
    pass


class DoublesType(types.NamedTuple):
    pass


def _give_own_type(named_tuple: type, kind: Any, *fields: Any) -> None:
    own = kind(fields, named_tuple)
    _numba.register_model(kind)(_numba.models.TupleModel)
    _numba.typeof_impl.register(named_tuple)(lambda value, context: own)

    class Constructor(templates.AbstractTemplate):
        key = _types.NamedTupleClass(named_tuple)

        def generic(self, arguments: Any, named: Any) -> Any:
            return None if named else own(*fields)

    class Class(templates.AttributeTemplate):
        key = Constructor.key

        def resolve___call__(self, _: Any) -> Any:
            return _types.Function(Constructor)

    _templates.infer_getattr(Class)


def _teach(decorator: Any, kind: type, implementation: Callable[..., Any]) -> None:
    def select(*arguments: Any) -> Any:
        return implementation if any(isinstance(argument, kind) for argument in arguments) else None

    decorator(functools.wraps(implementation)(select))


_give_own_type(Ball, BallType, types.complex128, types.float64)
_give_own_type(Doubles, DoublesType, types.float64)

for _operator, _function in NOTATION["operators"].items():
    _teach(_numba.overload(_operator, jit_options=OPTIONS), BallType, _function)
for _name, _function in NOTATION["attributes"].items():
    _teach(_numba.overload_attribute(BallType, _name), BallType, _function)
for _kind, _methods in (BallType, NOTATION["methods"]), (DoublesType, NOTATION["backend"]):
    for _name, _function in _methods.items():
        _teach(_numba.overload_method(_kind, _name), _kind, _function)


def _same(x: Any) -> Any:
    return x


def _exact(x: Any) -> Any:
    return Ball(complex(x), 0.0)


_numba.overload(as_ball, strict=False)(lambda x: _same if isinstance(x, BallType) else _exact)


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    pointer, flags = builder.inttoptr(arguments[0], cgutils.voidptr_t), [cgutils.int32_t(k) for k in (1, 3, 1)]
    kind = ir.FunctionType(ir.VoidType(), [pointer.type, *[cgutils.int32_t] * 3])
    builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), [pointer, *flags])


_numba.type_callable(prefetch)(lambda context: lambda address: types.void)
_numba.lower_builtin(prefetch, types.int64)(_emit_prefetch)


def _emit_fused_multiply_add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fma(*arguments)


_numba.type_callable(fused_multiply_add)(lambda context: lambda x, y, z: types.float64)
_numba.lower_builtin(fused_multiply_add, *[types.float64] * 3)(_emit_fused_multiply_add)
