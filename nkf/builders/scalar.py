"""Writes scalar IR with Python's operators, folding and deduplicating as it goes.

Folding never rounds differently from the unfolded code and never reorders arithmetic. It does
treat a constant zero as structural: `0 * x` is 0 even if x is NaN.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import TypeVar

from xdsl.dialects import arith, func, memref, scf
from xdsl.dialects import math as math_dialect
from xdsl.dialects.builtin import (
    UNKNOWN_LOC,
    AnyFloat,
    Float32Type,
    Float64Type,
    FloatAttr,
    IndexType,
    IntegerAttr,
    IntegerType,
    LocationAttr,
    MemRefType,
    ModuleOp,
    StringAttr,
    SymbolRefAttr,
    UnrankedMemRefType,
    i1,
    i32,
    i64,
)
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue

from nkf import functions
from nkf.builders.value import Number, Value
from nkf.dialects import real

_Op = TypeVar("_Op", bound=Operation)
INDEX = IndexType()
RUNTIME_HEADER = "nkf.header"
"""On the declaration of a function from `c_runtime`: the header that defines it."""

_NO_FLAGS = {"fastmath": arith.FastMathFlagsAttr("none")}

FUNCTIONS: dict[type[Operation], Callable[..., float]] = {
    math_dialect.SinOp: math.sin,
    math_dialect.CosOp: math.cos,
    math_dialect.TanOp: math.tan,
    math_dialect.SinhOp: math.sinh,
    math_dialect.CoshOp: math.cosh,
    math_dialect.TanhOp: math.tanh,
    math_dialect.AsinOp: math.asin,
    math_dialect.AcosOp: math.acos,
    math_dialect.AtanOp: math.atan,
    math_dialect.AsinhOp: math.asinh,
    math_dialect.AcoshOp: math.acosh,
    math_dialect.AtanhOp: math.atanh,
    math_dialect.Atan2Op: math.atan2,
    math_dialect.ExpOp: math.exp,
    math_dialect.LogOp: math.log,
    math_dialect.Log10Op: math.log10,
    math_dialect.Log2Op: math.log2,
    math_dialect.SqrtOp: math.sqrt,
    math_dialect.AbsFOp: math.fabs,
    math_dialect.PowFOp: math.pow,
    real.WrapOp: functions.wrap,
}

PREDICATES = {"==": 1, ">": 2, ">=": 3, "<": 4, "<=": 5, "!=": 13}
"""The numbers that `arith.cmpf` gives to C's comparisons."""
INDEX_PREDICATES = {"==": 0, "!=": 1, "<": 2, "<=": 3, ">": 4, ">=": 5}
_SIGN_TESTS = {PREDICATES[predicate]: predicate for predicate in (">", ">=")}
_COMPARE = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def default_flags(op: type[Operation]) -> Mapping[str, Attribute]:
    """The properties that an `arith` or `math` op has when none are asked for."""
    return _NO_FLAGS if hasattr(op, "fastmath") else {}


class OverBudgetError(Exception):
    """A builder has created more ops than its `budget`."""


class Builder:
    """Appends to a block. Every op takes the builder's current `location`."""

    def __init__(self, module: ModuleOp, block: Block, real: AnyFloat) -> None:
        self.module = module
        self.block = block
        self.real = real
        self.location: LocationAttr = UNKNOWN_LOC
        self.ops_created = 0
        self.budget = math.inf
        self._values: dict[SSAValue, Value] = {}
        self._known: dict[Hashable, tuple[Value, ...]] = {}

    def value(self, ssa: SSAValue) -> Value:
        if (value := self._values.get(ssa)) is None:
            value = self._values[ssa] = Value(self, ssa)
            if isinstance(ssa.owner, arith.ConstantOp) and isinstance(ssa.owner.value, FloatAttr):
                value.constant = ssa.owner.value.value.data
        return value

    def create(
        self,
        op: type[_Op],
        operands: Iterable[Value] = (),
        result_types: Sequence[Attribute] = (),
        properties: Mapping[str, Attribute] = {},
        regions: Sequence[Region] = (),
    ) -> _Op:
        created = op.create(
            operands=[operand.ssa for operand in operands],
            result_types=result_types,
            properties=properties,
            regions=regions,
            location=self.location,
        )
        return self.add(created)

    def add(self, op: _Op) -> _Op:
        op.location = self.location
        self.block.add_op(op)
        self.ops_created += 1
        if self.ops_created > self.budget:
            raise OverBudgetError
        return op

    def results(self, op: Operation) -> list[Value]:
        return [self.value(result) for result in op.results]

    def pure(
        self,
        op: type[Operation],
        operands: Sequence[Value],
        result_types: Sequence[Attribute],
        properties: Mapping[str, Attribute] = {},
    ) -> tuple[Value, ...]:
        """The results of an op with no effects, which is created only if it is not there yet."""
        key = (op, *operands, *result_types, *properties.items())
        if key not in self._known:
            created = self.create(op, operands, result_types, properties)
            self._known[key] = tuple(self.results(created))
        return self._known[key]

    def _simple(self, op: type[Operation], *operands: Value, commutes: bool = False) -> Value:
        """`pure` for an op whose result has the type of its last operand. This is the hot path."""
        known = self._known
        found = known.get((op, *operands))
        if found is None and commutes:
            found = known.get((op, *reversed(operands)))
        if found is None:
            created = self.create(op, operands, (operands[-1].ssa.type,), default_flags(op))
            found = known[op, *operands] = (self.value(created.results[0]),)
        return found[0]

    @contextmanager
    def inside(self, block: Block) -> Iterator[list[Value]]:
        """Build in a nested block, whose values are forgotten afterwards. Gives its arguments."""
        outer, count = self.block, len(self._known)
        self.block = block
        try:
            yield [self.value(argument) for argument in block.args]
        finally:
            self.block = outer
            while len(self._known) > count:
                self._known.popitem()

    def constant(self, number: float, kind: Attribute | None = None) -> Value:
        kind = self.real if kind is None else kind
        if isinstance(kind, Float32Type | Float64Type):
            number = kind.round(float(number)) + 0.0
        key = (kind.name, getattr(kind, "width", None), repr(number))
        if key not in self._known:
            if isinstance(kind, IntegerType | IndexType):
                attribute = IntegerAttr(int(number), kind)
            else:
                attribute = FloatAttr(number, kind)  # pyright: ignore[reportArgumentType, reportCallIssue]
            op = self.create(arith.ConstantOp, (), [kind], {"value": attribute})
            value = self.value(op.result)
            value.constant = number
            self._known[key] = (value,)
        return self._known[key][0]

    def boolean(self, truth: bool) -> Value:
        return self.constant(int(truth), i1)

    def index(self, number: int | Value) -> Value:
        return number if isinstance(number, Value) else self.constant(number, INDEX)

    def status(self, code: int | Value) -> Value:
        return code if isinstance(code, Value) else self.constant(int(code), i32)

    def lift(self, number: Number) -> Value:
        return number if isinstance(number, Value) else self.constant(number)

    def _fold(self, function: Callable[..., float], *operands: Value) -> Value | None:
        """The constant result, unless an operand is unknown or the result is not finite."""
        constants = [operand.constant for operand in operands]
        if None in constants:
            return None
        try:
            result = function(*constants)
            finite = math.isfinite(self.real.round(result))
        except (ArithmeticError, ValueError):
            return None
        return self.constant(result, operands[0].ssa.type) if finite else None

    # Negation is exact, so it moves outwards until a sum absorbs it.

    def neg(self, a: Value) -> Value:
        if a.constant is not None:
            return self.constant(-a.constant, a.ssa.type)
        if a.negation_of is not None:
            return a.negation_of
        result = self._simple(arith.NegfOp, a)
        result.negation_of = a
        return result

    def sum(self, a: Value, b: Value) -> Value:
        if a.constant == 0 or b.constant == 0:
            return b if a.constant == 0 else a
        if (folded := self._fold(operator.add, a, b)) is not None:
            return folded
        if b.negation_of is not None:
            return self.difference(a, b.negation_of)
        if a.negation_of is not None:
            return self.difference(b, a.negation_of)
        return self._simple(arith.AddfOp, a, b, commutes=True)

    def difference(self, a: Value, b: Value) -> Value:
        if a is b:
            return self.constant(0, a.ssa.type)
        if a.constant == 0 or b.constant == 0:
            return a if b.constant == 0 else self.neg(b)
        if (folded := self._fold(operator.sub, a, b)) is not None:
            return folded
        if b.negation_of is not None:
            return self.sum(a, b.negation_of)
        if a.negation_of is not None:
            return self.neg(self.sum(a.negation_of, b))
        if (mirrored := self._known.get((arith.SubfOp, b, a))) is not None:
            return self.neg(mirrored[0])
        return self._simple(arith.SubfOp, a, b)

    def product(self, a: Value, b: Value) -> Value:
        for one, other in ((a, b), (b, a)):
            if one.constant == 0:
                return one
            if one.constant in (1, -1):
                return other if one.constant == 1 else self.neg(other)
        if (folded := self._fold(operator.mul, a, b)) is not None:
            return folded
        if a.is_negative:
            return self.neg(self.product(self.neg(a), b))
        if b.is_negative:
            return self.neg(self.product(a, self.neg(b)))
        # Powers of two are exact, so those that cancel may go, as in the slope of sqrt(x * x).
        (m, x), (n, y) = self._power_of_two_in(a), self._power_of_two_in(b)
        if m * n == 1 and m != 1:
            return self.product(x, y)
        return self._simple(arith.MulfOp, a, b, commutes=True)

    def _power_of_two_in(self, value: Value) -> tuple[float, Value]:
        """A factor of 2, 4, 1/2, ... that a value plainly has, and the rest of it."""
        op = value.ssa.owner
        if value.constant is not None and math.frexp(value.constant)[0] == 0.5:
            return value.constant, self.constant(1, value.ssa.type)
        if isinstance(op, arith.AddfOp) and op.lhs is op.rhs:
            return 2, self.value(op.lhs)
        if isinstance(op, arith.MulfOp):
            for factor, rest in ((op.lhs, op.rhs), (op.rhs, op.lhs)):
                if math.frexp(constant := self.value(factor).constant or 0)[0] == 0.5:
                    return constant, self.value(rest)
        return 1, value

    def quotient(self, a: Value, b: Value) -> Value:
        if a.constant == 0 and b.constant != 0:
            return a
        if (folded := self._fold(operator.truediv, a, b)) is not None:
            return folded
        power_of_two = b.constant is not None and abs(math.frexp(b.constant)[0]) == 0.5
        if power_of_two and (inverse := self._fold(lambda x: 1 / x, b)) is not None:
            return self.product(a, inverse)
        if a.is_negative:
            return self.neg(self.quotient(self.neg(a), b))
        if b.is_negative:
            return self.neg(self.quotient(a, self.neg(b)))
        return self._simple(arith.DivfOp, a, b)

    def power(self, base: Value, exponent: Value) -> Value:
        """Small whole and half powers become products and square roots."""
        n = exponent.constant
        if n is None or not abs(n) <= 16 or not float(2 * n).is_integer():
            return self.apply(math_dialect.PowFOp, base, exponent)
        if n < 0:
            return 1 / (base ** (-n - 0.5) * base.sqrt() if n % 1 else base**-n)
        if n % 1:
            root = base.sqrt()
            # At zero the root has no slope, but a higher power has.
            return root if n < 1 else self.select(base.equals(0), 0, base ** (n - 0.5) * root)
        if n < 2:
            return base if n else self.constant(1)
        half = base ** (n // 2)
        return half * half * base ** (n % 2)

    def apply(self, function: type[Operation], *arguments: Value) -> Value:
        """One of `FUNCTIONS`."""
        folded = self._fold(FUNCTIONS[function], *arguments)
        return self._simple(function, *arguments) if folded is None else folded

    def dot(self, a: Iterable[Number], b: Iterable[Number], start: Number = 0) -> Value:
        total = self.lift(start)
        for x, y in zip(a, b, strict=True):
            total = self.sum(total, self.product(self.lift(x), self.lift(y)))
        return total

    def compare(self, a: Value, predicate: str, b: Value) -> Value:
        if a.constant is not None and b.constant is not None:
            return self.boolean(_COMPARE[predicate](a.constant, b.constant))
        if a.is_real:
            op, properties = arith.CmpfOp, {"predicate": IntegerAttr(PREDICATES[predicate], i64)}
        else:
            number = IntegerAttr(INDEX_PREDICATES[predicate], i64)
            op, properties = arith.CmpiOp, {"predicate": number}
        return self.pure(op, [a, b], [i1], {**properties, **default_flags(op)})[0]

    def both(self, a: Value, b: Value) -> Value:
        if a.constant == 0 or b.constant == 1 or a is b:
            return a
        if b.constant == 0 or a.constant == 1:
            return b
        if (merged := self.one_test(a, b)) is not None:
            return merged
        return self._simple(arith.AndIOp, a, b, commutes=True)

    def one_test(self, a: Value, b: Value) -> Value | None:
        """`a & b` as one comparison, if they test for finite numbers and at most one for a sign."""
        tallies: list[Value] = []
        signs: list[tuple[Value, str]] = []
        for test in (a.ssa.owner, b.ssa.owner):
            if isinstance(test, real.IsFiniteOp):
                tallies.append(self.value(test.value))
                continue
            predicate = isinstance(test, arith.CmpfOp) and _SIGN_TESTS.get(
                test.predicate.value.data
            )
            if not (predicate and isinstance(test, arith.CmpfOp)):
                return None
            if isinstance(test.rhs.owner, real.ResidueOp):
                tallies.append(self.value(test.rhs.owner.value))
            elif self.value(test.rhs).constant != 0:
                return None
            signs.append((self.value(test.lhs), predicate))
        if len(signs) > 1:
            return None
        if not signs:
            return self.finite(tallies)
        return self.compare(*signs[0], self._simple(real.ResidueOp, self._tally(tallies)))

    def _tally(self, values: Iterable[Value]) -> Value:
        return reduce(lambda a, b: self._simple(real.TallyOp, a, b), dict.fromkeys(values))

    def either(self, a: Value, b: Value) -> Value:
        if a.constant == 1 or b.constant == 0 or a is b:
            return a
        if b.constant == 1 or a.constant == 0:
            return b
        return self._simple(arith.OrIOp, a, b, commutes=True)

    def invert(self, a: Value) -> Value:
        if a.constant is not None:
            return self.boolean(not a.constant)
        return self._simple(arith.XOrIOp, a, self.boolean(True))

    def all_of(self, conditions: Iterable[Value]) -> Value:
        return reduce(self.both, conditions, self.boolean(True))

    def any_of(self, conditions: Iterable[Value]) -> Value:
        return reduce(self.either, conditions, self.boolean(False))

    def select(self, condition: Value, if_true: Number, if_false: Number) -> Value:
        """One of two values. The other has no effect, even if it is NaN."""
        a, b = self.lift(if_true), self.lift(if_false)
        if condition.constant is not None or a is b:
            return a if condition.constant else b
        return self._simple(arith.SelectOp, condition, a, b)

    def finite(self, values: Iterable[Value]) -> Value:
        """Whether all of the values are finite, for the price of one comparison."""
        unknown = [
            value.negation_of or value
            for value in values
            if value.constant is None or not math.isfinite(value.constant)
        ]
        if not unknown:
            return self.boolean(True)
        return self.pure(real.IsFiniteOp, [self._tally(unknown)], [i1])[0]

    def index_arithmetic(self, op: type[Operation], a: Value, b: Value) -> Value:
        fold = {arith.AddiOp: operator.add, arith.MuliOp: operator.mul}.get(op, operator.floordiv)  # pyright: ignore[reportArgumentType, reportCallIssue]
        if a.constant is not None and b.constant is not None:
            return self.index(fold(a.constant, b.constant))
        if b.constant == (0 if op is arith.AddiOp else 1):
            return a
        if a.constant == 0 and op is arith.AddiOp:
            return b
        flags = {} if op is arith.DivSIOp else {"overflowFlags": arith.IntegerOverflowAttr("none")}
        return self.pure(op, [a, b], [INDEX], flags)[0]

    def allocate(self, *shape: int) -> Value:
        """An array on the stack."""
        return self.value(self.add(memref.AllocaOp.get(self.real, shape=shape)).memref)

    def _place(self, memory: Value, indices: Sequence[int | Value]) -> list[Value]:
        kind = memory.ssa.type
        assert isinstance(kind, MemRefType)
        shape = kind.get_shape()
        known = [(i, n) for i, n in zip(indices, shape, strict=False) if isinstance(i, int)]
        if len(indices) != len(shape) or not all(0 <= i < n for i, n in known):
            raise IndexError(f"the index lies outside an array of the shape {shape}")
        return [memory, *map(self.index, indices)]

    def load(self, memory: Value, *indices: int | Value) -> Value:
        kind = memory.ssa.type
        assert isinstance(kind, MemRefType)
        operands = self._place(memory, indices)
        return self.value(self.create(memref.LoadOp, operands, [kind.element_type]).res)

    def store(self, value: Number, memory: Value, *indices: int | Value) -> None:
        self.create(memref.StoreOp, [self.lift(value), *self._place(memory, indices)])

    def call(
        self, name: str, arguments: Sequence[Value], result_types: Sequence[Attribute] = ()
    ) -> list[Value]:
        callee = {"callee": SymbolRefAttr(name)}
        return self.results(self.create(func.CallOp, arguments, result_types, callee))

    def call_runtime(
        self,
        header: str,
        name: str,
        arguments: Sequence[Value],
        result_types: Sequence[Attribute] = (),
    ) -> list[Value]:
        """Call a function of `c_runtime`. An array of any shape is passed as a flat pointer."""
        flat = [
            self.pure(memref.CastOp, [a], [UnrankedMemRefType.from_type(kind.element_type)])[0]
            if isinstance(kind := a.ssa.type, MemRefType)
            else a
            for a in arguments
        ]
        callee = {"callee": SymbolRefAttr(name)}
        call = self.create(func.CallOp, flat, result_types, callee)
        declare_runtime(self.module, header, call)
        return self.results(call)

    @contextmanager
    def when(self, condition: Value) -> Iterator[None]:
        """What is built inside runs only if the condition holds."""
        block = Block()
        with self.inside(block):
            yield
            self.create(scf.YieldOp)
        self.create(scf.IfOp, [condition], regions=[Region(block), Region()])

    def loop(
        self,
        count: int | Value,
        body: Callable[..., Sequence[Value] | None],
        carried: Sequence[Number] = (),
    ) -> list[Value]:
        """Run `carried = body(index, *carried)` for each index below `count`."""
        initial = [self.lift(value) for value in carried]
        bounds = [self.index(0), self.index(count), self.index(1)]
        types = [value.ssa.type for value in initial]
        block = Block(arg_types=[INDEX, *types])
        with self.inside(block) as arguments:
            self.create(scf.YieldOp, body(*arguments) or ())
        return self.results(self.create(scf.ForOp, bounds + initial, types, {}, [Region(block)]))


def declare_runtime(module: ModuleOp, header: str, call: func.CallOp) -> None:
    """Declare the function of `c_runtime` that is called, unless an earlier call has."""
    name = call.callee.string_value()
    if not any(isinstance(op, func.FuncOp) and op.sym_name.data == name for op in module.ops):
        declaration = func.FuncOp.external(name, call.operand_types, call.result_types)
        declaration.attributes[RUNTIME_HEADER] = StringAttr(header)
        declaration.location = call.location
        module.body.block.add_op(declaration)
