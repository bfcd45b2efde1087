"""Writes one op as a C expression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from xdsl.dialects import arith, func, math, memref
from xdsl.dialects.builtin import FloatAttr, IntegerAttr, MemRefType, i1, i32
from xdsl.ir import Operation, SSAValue

from nkf.builders.scalar import FUNCTIONS, INDEX_PREDICATES, PREDICATES
from nkf.description import Status
from nkf.emit.declarations import Declarations
from nkf.emit.text import real_literal
from nkf.passes.registers import PINNED


class Binding(IntEnum):
    """How tightly an expression holds together."""

    CHOICE = 0
    LOGIC = 1
    COMPARISON = 2
    SUM = 3
    PRODUCT = 4
    UNARY = 5
    ATOM = 6


@dataclass(frozen=True)
class Expression:
    text: str
    binding: Binding = Binding.ATOM

    def within(self, binding: int) -> str:
        """The text, in brackets if it holds together less tightly than this."""
        return self.text if self.binding >= binding else f"({self.text})"

    def negated(self) -> Expression:
        if self.binding is Binding.UNARY and self.text.startswith("!"):
            return Expression(self.text[1:])
        return Expression(f"!{self.within(Binding.ATOM)}", Binding.UNARY)


_INFIX: dict[type[Operation], tuple[str, Binding]] = {
    arith.AddfOp: ("+", Binding.SUM),
    arith.AddiOp: ("+", Binding.SUM),
    arith.SubfOp: ("-", Binding.SUM),
    arith.SubiOp: ("-", Binding.SUM),
    arith.MulfOp: ("*", Binding.PRODUCT),
    arith.MuliOp: ("*", Binding.PRODUCT),
    arith.DivfOp: ("/", Binding.PRODUCT),
    arith.DivSIOp: ("/", Binding.PRODUCT),
}
_LOGIC: dict[type[Operation], str] = {arith.AndIOp: "&&", arith.OrIOp: "||", arith.XOrIOp: "!="}
_LIBM = {op.name.removeprefix("math."): op.name.removeprefix("math.") for op in FUNCTIONS}
_LIBM |= {"absf": "fabs", "powf": "pow"}
_COMPARISONS = {
    arith.CmpfOp: {number: text for text, number in PREDICATES.items()},
    arith.CmpiOp: {number: text for text, number in INDEX_PREDICATES.items()},
}


def _call(name: str, operands: list[Expression]) -> Expression:
    return Expression(f"{name}({', '.join(operand.text for operand in operands)})")


def element(array: Expression, indices: list[Expression]) -> str:
    return array.text + "".join(f"[{index.text}]" for index in indices)


def _constant(op: arith.ConstantOp, declarations: Declarations) -> Expression | None:
    if isinstance(op.value, FloatAttr):
        declarations.type_name(op.result.type, op)
        text = real_literal(op.value.value.data, declarations.single, declarations.real_name)
    elif isinstance(op.value, IntegerAttr):
        number = op.value.value.data
        text = str(abs(number) if op.result.type == i1 else number)
        if op.result.type == i32 and declarations.names and number in list(Status):
            text = declarations.names.status_code(Status(number))
    else:
        return None
    return Expression(text, Binding.UNARY if text[0] in "-(" else Binding.ATOM)


def write_expression(
    op: Operation, spell: Callable[[SSAValue], Expression], declarations: Declarations
) -> Expression | None:
    """None if the op is not an expression."""
    if isinstance(op, arith.ConstantOp):
        return _constant(op, declarations)
    kind, operands = type(op), [spell(operand) for operand in op.operands]
    if kind in _INFIX:
        # Floating point does not associate, so the right operand keeps its brackets.
        symbol, binding = _INFIX[kind]
        left, right = operands[0].within(binding), operands[1].within(binding + 1)
        return Expression(f"{left} {symbol} {right}", binding)
    if kind in _LOGIC and op.results[0].type == i1:
        if kind is arith.XOrIOp and operands[1].text == "1":
            return operands[0].negated()
        repeats = type(op.operands[0].owner) is kind and kind is not arith.XOrIOp
        inner = Binding.SUM if kind is arith.XOrIOp else Binding.COMPARISON
        left = operands[0].within(Binding.LOGIC if repeats else inner)
        return Expression(f"{left} {_LOGIC[kind]} {operands[1].within(inner)}", Binding.LOGIC)
    if isinstance(op, arith.CmpfOp | arith.CmpiOp):
        symbol = _COMPARISONS[type(op)].get(op.predicate.value.data)
        if symbol == "==" and op.lhs is op.rhs and isinstance(op, arith.CmpfOp):
            return _call("isnan", operands[:1]).negated()
        left, right = (operand.within(Binding.SUM) for operand in operands)
        return Expression(f"{left} {symbol} {right}", Binding.COMPARISON) if symbol else None
    match op:
        case arith.NegfOp():
            return Expression(f"-{operands[0].within(Binding.ATOM)}", Binding.UNARY)
        case arith.SelectOp():
            condition, a, b = (operand.within(Binding.LOGIC) for operand in operands)
            return Expression(f"{condition} ? {a} : {b}", Binding.CHOICE)
        case math.FmaOp():
            if isinstance(negation := op.operands[0].owner, arith.NegfOp):
                return _call("nkf_fms", [spell(negation.operand), *operands[1:]])
            return _call("nkf_fma", operands)
        case memref.LoadOp():
            text = element(operands[0], operands[1:])
            return Expression(f"NKF_RELOAD({text})" if PINNED in op.attributes else text)
        case memref.CastOp() if isinstance(source := op.source.type, MemRefType):
            if len(source.get_shape()) == 1:
                return operands[0]
            return Expression(f"({declarations.real_name} *){operands[0].text}", Binding.UNARY)
        case func.CallOp() if len(op.results) <= 1:
            return call_expression(op, operands, declarations)
        case _ if op.dialect_name() == "math" and op.name.removeprefix("math.") in _LIBM:
            return _call(_LIBM[op.name.removeprefix("math.")] + "f" * declarations.single, operands)
        case _:
            return None


def call_expression(
    op: func.CallOp, operands: list[Expression], declarations: Declarations
) -> Expression:
    symbol = op.callee.string_value()
    if symbol in declarations.methods and declarations.interface is not None:
        operands = [Expression("self"), *operands[len(declarations.interface.fields) :]]
    return _call(declarations.symbols[symbol], operands)
