"""`Lanes`: a number for each of 16 designs, held in SIMD registers, for use inside kernels.

Arithmetic on lanes is emitted as LLVM vector instructions, so a kernel reads like scalar code and never
depends on the auto-vectoriser. LLVM splits the vectors to suit the processor. A comparison gives a `Mask`.

Lanes hold double precision, unless they were loaded from rows of single precision. An operation with any
such operand is done in single precision, so one function serves for both.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

WIDTH = 16

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_SINGLE_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_FUSED = ("contract",)


class _Encoding(NamedTuple):
    bits: Any
    mantissa_bits: int
    exponent_bias: int
    sqrt_half: int


_ENCODINGS = {
    VECTOR: _Encoding(ir.VectorType(ir.IntType(64), WIDTH), 52, 1023, 0x3FE6A09E667F3BCD),
    _SINGLE_VECTOR: _Encoding(_INDICES, 23, 127, 0x3F3504F3),
}


class RegisterType(types.Type):  # type: ignore[misc]
    """A numba type that is one LLVM value."""

    def __init__(self, name: str, llvm_type: Any) -> None:
        self.llvm_type = llvm_type
        super().__init__(name)

    def unify(self, context: Any, other: Any) -> Any:
        """A sum may start in double precision and go on in single."""
        return SINGLES if {self, other} == {LANES, SINGLES} else None


register_model(RegisterType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm_type))
LANES = RegisterType("Lanes", VECTOR)
SINGLES = RegisterType("Singles", _SINGLE_VECTOR)
_MASK = RegisterType("Mask", _FLAGS)


def as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    """Lanes in the wanted precision, a plain number in every lane, and a mask as it is."""
    if kind in (wanted, _MASK):
        return value
    if kind in (LANES, SINGLES):
        return (builder.fptrunc if wanted == SINGLES else builder.fpext)(value, wanted.llvm_type)
    number = context.cast(builder, value, kind, types.float32 if wanted == SINGLES else types.float64)
    first = builder.insert_element(wanted.llvm_type(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


@lower_cast(RegisterType, RegisterType)  # type: ignore[untyped-decorator]
def _cast(context: Any, builder: Any, kind: Any, wanted: Any, value: Any) -> Any:
    return as_vector(context, builder, value, kind, wanted)


def _precision(kinds: tuple[Any, ...]) -> Any:
    return SINGLES if SINGLES in kinds else LANES


def _define(function: Any, operands: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teaches numba `function`. A plain number may stand for any lanes operand, but in Python's own
    operators not for all of them."""
    is_ours = getattr(function, "__module__", None) == __name__

    def accept(*kinds: Any) -> Any:
        fits = all(
            kind == wanted or (wanted == LANES and (kind == SINGLES or isinstance(kind, types.Number)))
            for kind, wanted in zip(kinds, operands, strict=True)
        )
        if not fits or not (is_ours or any(isinstance(kind, RegisterType) for kind in kinds)):
            return None
        return _precision(kinds) if result == LANES else result

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs, wanted = zip(values, signature.args, strict=True), _precision(signature.args)
        return emit(builder, *(as_vector(context, builder, value, kind, wanted) for value, kind in pairs))

    typers = [lambda a: accept(a), lambda a, b: accept(a, b), lambda a, b, c: accept(a, b, c)]
    type_callable(function)(lambda context: typers[len(operands) - 1])
    for kinds in product(*([RegisterType, types.Number] if o == LANES else [RegisterType] for o in operands)):
        if is_ours or RegisterType in kinds:
            lower_builtin(function, *kinds)(lower)


def _operation(operands: tuple[Any, ...], result: Any = LANES) -> Callable[[Any], Callable[..., Any]]:
    """Makes an operation from the function that emits its instructions."""

    def decorate(emit: Any) -> Callable[..., Any]:
        _define(emit, operands, result, emit)
        return emit  # type: ignore[no-any-return]

    return decorate


def _llvm(builder: Any, name: str, value: Any) -> Any:
    signature = ir.FunctionType(value.type, [value.type])
    name = f"llvm.{name}.v{WIDTH}{value.type.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [value])


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSED)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), (LANES, LANES), LANES, _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), (LANES, LANES), LANES, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), (LANES, LANES), _MASK, _comparison(_symbol))
_define(operator.neg, (LANES,), LANES, lambda builder, a: builder.fneg(a))
_define(abs, (LANES,), LANES, lambda builder, a: _llvm(builder, "fabs", a))
_define(operator.and_, (_MASK, _MASK), _MASK, lambda builder, a, b: builder.and_(a, b))
_define(operator.or_, (_MASK, _MASK), _MASK, lambda builder, a, b: builder.or_(a, b))
_define(operator.invert, (_MASK,), _MASK, lambda builder, a: builder.xor(a, _FLAGS(1)))


@_operation((LANES,))
def everywhere(builder: Any, number: Any) -> Any:
    return number


@_operation((LANES,), types.boolean)
def is_single(builder: Any, a: Any) -> Any:
    """Known when the code is compiled, so a branch on it costs nothing."""
    return ir.IntType(1)(a.type == _SINGLE_VECTOR)


@_operation((_MASK, LANES, LANES))
def where(builder: Any, mask: Any, if_true: Any, if_false: Any) -> Any:
    return builder.select(mask, if_true, if_false)


@_operation((LANES, LANES))
def maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_operation((LANES, LANES))
def minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_operation((_MASK,), types.boolean)
def any_lane(builder: Any, mask: Any) -> Any:
    packed = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, packed), packed(0))


@_operation((LANES,))
def sqrt(builder: Any, a: Any) -> Any:
    return _llvm(builder, "sqrt", a)


@_operation((LANES,))
def rounded(builder: Any, a: Any) -> Any:
    return _llvm(builder, "rint", a)


def _exponent_bits(builder: Any, a: Any) -> Any:
    bits, mantissa_bits, _, sqrt_half = _ENCODINGS[a.type]
    return builder.ashr(builder.sub(builder.bitcast(a, bits), bits(sqrt_half)), bits(mantissa_bits))


@_operation((LANES,))
def binary_exponent(builder: Any, a: Any) -> Any:
    """e in a = m·2^e, with m between √½ and √2."""
    return builder.sitofp(builder.trunc(_exponent_bits(builder, a), _INDICES), a.type)


@_operation((LANES,))
def mantissa(builder: Any, a: Any) -> Any:
    """m in a = m·2^e."""
    bits, mantissa_bits, _, _ = _ENCODINGS[a.type]
    exponent = builder.shl(_exponent_bits(builder, a), bits(mantissa_bits))
    return builder.bitcast(builder.sub(builder.bitcast(a, bits), exponent), a.type)


@_operation((LANES,))
def power_of_two(builder: Any, whole: Any) -> Any:
    """2^whole. Adding 2^mantissa_bits leaves the biased exponent in the lowest bits."""
    bits, mantissa_bits, bias, _ = _ENCODINGS[whole.type]
    biased = builder.fadd(whole, whole.type(2.0**mantissa_bits + bias))
    return builder.bitcast(builder.shl(builder.bitcast(biased, bits), bits(mantissa_bits)), whole.type)


@_operation((LANES,), types.float64)
def lane_sum(builder: Any, a: Any) -> Any:
    """By halves, which is quick and adds in one order on any processor."""
    half = WIDTH // 2
    while half:
        order = _INDICES([(lane + half) % WIDTH for lane in range(WIDTH)])
        a, half = builder.fadd(a, builder.shuffle_vector(a, a, order)), half // 2
    return builder.extract_element(a, ir.IntType(32)(0))
