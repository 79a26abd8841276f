"""What each function and operator of a pack compiles to."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ecolab.engine.kernels import PACK

_VECTOR = ir.VectorType(ir.DoubleType(), PACK)
_BITS = ir.VectorType(ir.IntType(64), PACK)


class PackType(types.Type):
    pass


class MaskType(types.Type):
    """What comparing packs gives. Masks join with &, |, ^ and ~."""


_pack, _mask = PackType("Pack"), MaskType("Mask")


@register_model(MaskType)
class _MaskModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(1), PACK))


@register_model(PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    indices = zip(cgutils.unpack_tuple(builder, arguments[1]), index_kinds, strict=True)
    offsets = [context.cast(builder, index, index_kind, types.intp) for index, index_kind in indices]
    array = context.make_array(kind)(context, builder, arguments[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, offsets), _VECTOR.as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A pack or a mask as it is; a number in every lane."""
    if kind in (_pack, _mask):
        return value
    first = ir.Constant(ir.IntType(32), 0)
    one = builder.insert_element(ir.Constant(_VECTOR, None), context.cast(builder, value, kind, types.float64), first)
    return builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(ir.IntType(32), PACK), None))


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    return _pack(array, index), lambda *code: code[1].load(_address(*code), align=8)


@intrinsic
def store(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _spread(context, builder, arguments[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, arguments), align=8)

    return types.none(array, index, value), generate


@intrinsic
def raise_bytes(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Raises eight bytes to at least the pack's values, which must be from 0 to 255."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = ir.VectorType(ir.IntType(8), PACK)
        address = builder.bitcast(_address(context, builder, signature, arguments), kind.as_pointer())
        new = builder.trunc(builder.fptosi(arguments[2], ir.VectorType(ir.IntType(32), PACK)), kind)
        old = builder.load(address, align=1)
        builder.store(builder.select(builder.icmp_unsigned(">", new, old), new, old), address, align=1)

    return types.none(array, index, value), generate


def _lanewise(build: Callable[..., Any]) -> Any:
    """A function of packs and numbers, from a function that emits its instructions."""

    def typed(*kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return build(builder, *(_spread(context, builder, *pair) for pair in zip(arguments, kinds, strict=True)))

        return _pack(*kinds), generate

    by_count = {
        1: lambda _typing, a: typed(a),
        2: lambda _typing, a, b: typed(a, b),
        3: lambda _typing, a, b, c: typed(a, b, c),
    }
    return intrinsic(by_count[build.__code__.co_argcount - 1])


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{PACK}f64"), [value])


def _select(builder: Any, condition: Any, yes: Any, no: Any) -> Any:
    chosen = builder.select(builder.fcmp_ordered("==", condition, ir.Constant(_VECTOR, None)), no, yes)
    return builder.select(builder.fcmp_unordered("uno", condition, condition), condition, chosen)


def _shift_into_exponent(builder: Any, value: Any) -> Any:
    return builder.bitcast(builder.shl(builder.bitcast(value, _BITS), ir.Constant(_BITS, [52] * PACK)), _VECTOR)


root = _lanewise(lambda builder, a: _call(builder, "sqrt", a))
magnitude = _lanewise(lambda builder, a: _call(builder, "fabs", a))
nearest_whole = _lanewise(lambda builder, a: _call(builder, "rint", a))
# These two keep a NaN in their first argument.
larger = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))
smaller = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), b, a))
select = _lanewise(_select)
shift_into_exponent = _lanewise(_shift_into_exponent)
where = _lanewise(lambda builder, mask, yes, no: builder.select(mask, yes, no))


@intrinsic
def any_lane(_typing: Any, mask: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(PACK))
        return builder.icmp_unsigned("!=", bits, ir.Constant(bits.type, 0))

    return types.boolean(mask), generate


def _define(function: Callable[..., Any], takes: Any, gives: Any, build: Callable[..., Any]) -> None:
    type_callable(function)(lambda _context: lambda a, b: gives if takes in (a, b) else None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(
            builder, *(_spread(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True))
        )

    kind = type(takes)
    for kinds in ((kind, kind), (kind, types.Number), (types.Number, kind)):
        lower_builtin(function, *kinds)(generate)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])


def _comparison(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(relation, a, b)


_define(operator.add, _pack, _pack, _arithmetic("fadd"))
_define(operator.sub, _pack, _pack, _arithmetic("fsub"))
_define(operator.mul, _pack, _pack, _arithmetic("fmul"))
_define(operator.truediv, _pack, _pack, _arithmetic("fdiv"))
_define(operator.lt, _pack, _mask, _comparison("<"))
_define(operator.le, _pack, _mask, _comparison("<="))
_define(operator.gt, _pack, _mask, _comparison(">"))
_define(operator.ge, _pack, _mask, _comparison(">="))
_define(operator.eq, _pack, _mask, _comparison("=="))
_define(operator.and_, _mask, _mask, lambda builder, a, b: builder.and_(a, b))
_define(operator.or_, _mask, _mask, lambda builder, a, b: builder.or_(a, b))
_define(operator.xor, _mask, _mask, lambda builder, a, b: builder.xor(a, b))
type_callable(operator.invert)(lambda _context: lambda a: _mask if a == _mask else None)
lower_builtin(operator.invert, MaskType)(lambda _context, builder, _signature, masks: builder.not_(masks[0]))
