"""Quantities with dimensions, the invariants that relate them, and the system they describe.

The front end writes `physics.invariant`s. `nkf-select` turns the chosen ones into one
`physics.system`, which knows nothing of estimators. Every value is a scalar in SI units; a
vector is a variable with several results.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from fractions import Fraction
from typing import ClassVar

from xdsl.dialects.builtin import (
    ArrayAttr,
    BoolAttr,
    DictionaryAttr,
    Float64Type,
    FloatAttr,
    StringAttr,
    SymbolRefAttr,
    UnitAttr,
    i1,
)
from xdsl.ir import Block, Data, Dialect, Operation, SSAValue, TypeAttribute
from xdsl.irdl import (
    irdl_attr_definition,
    irdl_op_definition,
    lazy_traits_def,
    operand_def,
    opt_operand_def,
    opt_prop_def,
    prop_def,
    region_def,
    result_def,
    traits_def,
    var_operand_def,
    var_region_def,
    var_result_def,
)
from xdsl.parser import AttrParser
from xdsl.printer import Printer
from xdsl.traits import HasParent, IsolatedFromAbove, IsTerminator, NoTerminator, Pure

from nkf.dialects.base import CompactOp, expect
from nkf.dimension import DIMENSIONLESS, TIME, Dimension
from nkf.functions import ARITY, result_dimension

COMPARISONS = ("==", "<", "<=", ">", ">=")
DEFINING_RELATIONS = ("~", "==")
UNCHECKED_RELATIONS = ("o<", "<->")
"""Proportionality and mutual dependence, whose sides may differ in dimension."""
RELATIONS = ("~", *COMPARISONS, *UNCHECKED_RELATIONS)
KINDS = ("angle", "time", "step")

Number = FloatAttr[Float64Type]


@irdl_attr_definition
class QuantityType(Data[Dimension], TypeAttribute):
    """A real number in SI units: `!physics.quantity<"m/s^2">`."""

    name = "physics.quantity"

    @classmethod
    def parse_parameter(cls, parser: AttrParser) -> Dimension:
        with parser.in_angle_brackets():
            start = parser.pos
            try:
                return Dimension.parse(parser.parse_str_literal())
            except ValueError as fault:
                parser.raise_error(str(fault), start, parser.pos)

    def print_parameter(self, printer: Printer) -> None:
        with printer.in_angle_brackets():
            printer.print_string_literal(str(self.data))


def dimension_of(value: SSAValue) -> Dimension:
    assert isinstance(value.type, QuantityType)
    return value.type.data


def _expect_dimension(value: SSAValue, wanted: Dimension, what: str) -> None:
    found = dimension_of(value)
    expect(found == wanted, f"{what} has dimension {found}, but must have {wanted}")


def _expect_defined_by(value: SSAValue, kind: type[Operation]) -> None:
    expect(isinstance(value.owner, kind), f"the first operand must come from '{kind.name}'")


def _expect_no_arguments(op: Operation) -> None:
    expect(not any(region.block.args for region in op.regions), "its regions take no arguments")


class VariableOp(CompactOp):
    """A named quantity, with one result for each component."""

    LEADING: ClassVar = ("variable", "unit")

    variable = prop_def(StringAttr)
    unit = prop_def(StringAttr)
    kind = opt_prop_def(StringAttr)
    manifold = opt_prop_def(SymbolRefAttr)
    components = var_result_def(QuantityType)

    def is_kind(self, kind: str) -> bool:
        return self.kind is not None and self.kind.data == kind

    def find_manifold(self) -> ManifoldOp | None:
        module = self.get_toplevel_object()
        if self.manifold is None or not isinstance(module, Operation):
            return None
        name = self.manifold.root_reference
        ops = module.regions[0].ops
        return next((op for op in ops if isinstance(op, ManifoldOp) and op.sym_name == name), None)

    def verify_(self) -> None:
        expect(len(set(self.result_types)) == 1, "it needs components, all of one dimension")
        expect(self.kind is None or self.kind.data in KINDS, f"kind must be one of {KINDS}")
        if self.manifold is not None:
            manifold = self.find_manifold()
            expect(
                manifold is not None and len(manifold.origin) == len(self.components),
                f"there is no manifold {self.manifold} with {len(self.components)} components",
            )
            _expect_dimension(self.components[0], DIMENSIONLESS, "a point on a manifold")
        expect(not self.is_kind("step") or len(self.components) == 1, "a step is one number")


def _expect_distinct_names(block: Block) -> None:
    names = Counter(op.variable.data for op in block.ops if isinstance(op, VariableOp))
    for name, count in names.items():
        expect(count == 1, f"two of its variables are named '{name}'")


def _expect_computable(block: Block, *others: type[Operation]) -> None:
    """The block holds only arithmetic that a filter can do, and these other ops."""
    for op in block.ops:
        is_arithmetic = isinstance(op, ExpressionOp | CompareOp)
        computable = is_arithmetic and not isinstance(op, OpaqueOp | DerivativeOp)
        expect(computable or isinstance(op, others), f"it cannot hold '{op.name}'")


@irdl_op_definition
class ParameterOp(VariableOp):
    """A parameter of an invariant, with its unit as people write it.

    %theta = physics.parameter "theta" "rad" {kind = "angle"} : !physics.quantity<"1">
    """

    name = "physics.parameter"
    traits = lazy_traits_def(lambda: (HasParent(InvariantOp),))


@irdl_op_definition
class StateOp(VariableOp):
    """A state of the system, as it is before the step.

    %x = physics.state "x" "m" : !physics.quantity<"m">
    """

    name = "physics.state"
    traits = lazy_traits_def(lambda: (HasParent(SystemOp),))


@irdl_op_definition
class InputOp(VariableOp):
    """An extra argument of a model. The one of kind `step` is the time since the last step.

    %dt = physics.input "dt" "s" {kind = "step"} : !physics.quantity<"s">
    """

    name = "physics.input"
    traits = lazy_traits_def(lambda: (HasParent(ProcessOp, MeasurementOp),))


@irdl_op_definition
class ReadingOp(VariableOp):
    """What a sensor reports.

    %z = physics.reading "z" "m" : !physics.quantity<"m">
    """

    name = "physics.reading"
    traits = lazy_traits_def(lambda: (HasParent(MeasurementOp),))


class ExpressionOp(CompactOp):
    """An op that computes one quantity and does nothing else."""

    result = result_def(QuantityType)
    traits = traits_def(Pure())


@irdl_op_definition
class ConstantOp(ExpressionOp):
    """A number in SI units.

    %g = physics.constant {value = 9.81 : f64} : !physics.quantity<"m/s^2">
    """

    name = "physics.constant"
    value = prop_def(Number)

    def verify_(self) -> None:
        expect(math.isfinite(self.value.value.data), "the value must be finite")


def constant_of(value: SSAValue) -> float | None:
    return value.owner.value.value.data if isinstance(value.owner, ConstantOp) else None


class BinaryOp(ExpressionOp):
    lhs = operand_def(QuantityType)
    rhs = operand_def(QuantityType)


class _SumOp(BinaryOp):
    def verify_(self) -> None:
        _expect_dimension(self.rhs, dimension_of(self.lhs), "the right operand")
        _expect_dimension(self.result, dimension_of(self.lhs), "the result")


@irdl_op_definition
class AddOp(_SumOp):
    """The sum of two quantities of one dimension.

    %c = physics.add(%a, %b) : !physics.quantity<"m">
    """

    name = "physics.add"


@irdl_op_definition
class SubOp(_SumOp):
    """The difference of two quantities of one dimension.

    %c = physics.sub(%a, %b) : !physics.quantity<"m">
    """

    name = "physics.sub"


@irdl_op_definition
class MulOp(BinaryOp):
    """A product. Dimensions multiply.

    %x = physics.mul(%v, %dt) : !physics.quantity<"m">
    """

    name = "physics.mul"

    def verify_(self) -> None:
        wanted = dimension_of(self.lhs) * dimension_of(self.rhs)
        _expect_dimension(self.result, wanted, "the result")


@irdl_op_definition
class DivOp(BinaryOp):
    """A quotient. Dimensions divide.

    %v = physics.div(%x, %dt) : !physics.quantity<"m/s">
    """

    name = "physics.div"

    def verify_(self) -> None:
        wanted = dimension_of(self.lhs) / dimension_of(self.rhs)
        _expect_dimension(self.result, wanted, "the result")


@irdl_op_definition
class PowOp(BinaryOp):
    """A power. The exponent is dimensionless, and constant unless the base is dimensionless too.

    %area = physics.pow(%x, %two) : !physics.quantity<"m^2">
    """

    name = "physics.pow"

    def verify_(self) -> None:
        _expect_dimension(self.rhs, DIMENSIONLESS, "the exponent")
        base, exponent = dimension_of(self.lhs), constant_of(self.rhs)
        expect(exponent is not None or not base.powers, f"a power of {base} must be constant")
        # The constant is the nearest double to the exact exponent, which the types hold.
        found = dict(dimension_of(self.result).powers)
        wanted = dict((base ** Fraction(exponent or 0)).powers)
        expect(
            found.keys() == wanted.keys()
            and all(abs(found[unit] / wanted[unit] - 1) < 1e-9 for unit in found),
            f"the result has dimension {dimension_of(self.result)}, not ({base})^{exponent}",
        )


@irdl_op_definition
class DerivativeOp(BinaryOp):
    """The rate of change of the first operand with the second.

    %rate = physics.derivative(%x, %dt) : !physics.quantity<"m/s">
    """

    name = "physics.derivative"

    def verify_(self) -> None:
        wanted = dimension_of(self.lhs) / dimension_of(self.rhs)
        _expect_dimension(self.result, wanted, "the result")


@irdl_op_definition
class NegOp(ExpressionOp):
    """A negation.

    %b = physics.neg(%a) : !physics.quantity<"m">
    """

    name = "physics.neg"
    operand = operand_def(QuantityType)

    def verify_(self) -> None:
        _expect_dimension(self.result, dimension_of(self.operand), "the result")


@irdl_op_definition
class CastOp(ExpressionOp):
    """The same number with another dimension; what `--dimensions warn` puts at each fault.

    %b = physics.cast(%a) : !physics.quantity<"s">
    """

    name = "physics.cast"
    operand = operand_def(QuantityType)


@irdl_op_definition
class ApplyOp(ExpressionOp):
    """One of Newton's functions.

    %s = physics.apply "sin"(%theta) : !physics.quantity<"1">
    """

    name = "physics.apply"
    LEADING: ClassVar = ("function",)
    function = prop_def(StringAttr)
    arguments = var_operand_def(QuantityType)

    def verify_(self) -> None:
        function = self.function.data
        expect(function in ARITY, f"there is no function '{function}'")
        expect(len(self.arguments) == ARITY[function], f"'{function}' takes {ARITY[function]}")
        first = dimension_of(self.arguments[0])
        _expect_dimension(self.arguments[-1], first, "the second argument")
        wanted = result_dimension(function, first)
        expect(wanted is not None, f"'{function}' needs a dimensionless argument, not {first}")
        _expect_dimension(self.result, wanted or DIMENSIONLESS, "the result")


@irdl_op_definition
class CompareOp(CompactOp):
    """Whether two quantities of one dimension stand in a relation.

    %forward = physics.compare ">"(%v, %zero) : i1
    """

    name = "physics.compare"
    LEADING: ClassVar = ("predicate",)
    predicate = prop_def(StringAttr)
    lhs = operand_def(QuantityType)
    rhs = operand_def(QuantityType)
    result = result_def(i1)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        expect(self.predicate.data in COMPARISONS, f"the predicate must be one of {COMPARISONS}")
        _expect_dimension(self.rhs, dimension_of(self.lhs), "the right operand")


@irdl_op_definition
class SelectOp(ExpressionOp):
    """One of two quantities. The other has no effect, even where it is undefined.

    %c = physics.select(%forward, %a, %b) : !physics.quantity<"m">
    """

    name = "physics.select"
    condition = operand_def(i1)
    if_true = operand_def(QuantityType)
    if_false = operand_def(QuantityType)

    def verify_(self) -> None:
        _expect_dimension(self.if_true, dimension_of(self.result), "the first choice")
        _expect_dimension(self.if_false, dimension_of(self.result), "the second choice")


@irdl_op_definition
class OpaqueOp(ExpressionOp):
    """A quantity that Newton can state but no filter can compute, with the reason.

    %x = physics.opaque "a filter cannot evaluate an integral" : !physics.quantity<"m">
    """

    name = "physics.opaque"
    LEADING: ClassVar = ("reason",)
    reason = prop_def(StringAttr)


@irdl_op_definition
class NoiseOp(CompactOp):
    """An independent random quantity with mean zero.

    Ops with one name share one tunable variance. For `white` noise the operand is a spectral
    density, and a second operand makes it the average over that duration. `freedom` is the degrees
    of freedom of Student's t. `unit` is that of the variance, and `text` is Newton source for the
    distribution, with `{}` in place of the tunable number. A vector of variances has
    `{source:number}` for each.

        %w = physics.noise "z" "Gaussian"(%variance) : !physics.quantity<"m">
    """

    name = "physics.noise"
    LEADING: ClassVar = ("source", "distribution")
    SLOT: ClassVar = re.compile(r"\{([^{}:\s]+):([-+.\w]+)\}")
    source = prop_def(StringAttr)
    distribution = prop_def(StringAttr)
    white = opt_prop_def(UnitAttr)
    freedom = opt_prop_def(Number)
    text = opt_prop_def(StringAttr)
    unit = opt_prop_def(StringAttr)
    variance = operand_def(QuantityType)
    duration = opt_operand_def(QuantityType)
    result = result_def(QuantityType)

    def verify_(self) -> None:
        wanted = dimension_of(self.result) ** 2 * (TIME if self.white else DIMENSIONLESS)
        _expect_dimension(self.variance, wanted, "the variance")
        expect((constant_of(self.variance) or 0) >= 0, "the variance must not be negative")
        if self.duration is not None:
            expect(self.white, "only white noise has a duration")
            _expect_dimension(self.duration, TIME, "the duration")
        if self.distribution.data == "StudentT":
            expect(
                self.freedom is not None and 0 < self.freedom.value.data < math.inf,
                "Student's t needs a positive 'freedom'",
            )


@irdl_op_definition
class RelationOp(CompactOp):
    """One constraint of an invariant.

    physics.relation "~"(%x, %next)
    """

    name = "physics.relation"
    LEADING: ClassVar = ("relation",)
    relation = prop_def(StringAttr)
    lhs = operand_def(QuantityType)
    rhs = operand_def(QuantityType)
    traits = lazy_traits_def(lambda: (HasParent(InvariantOp, PiecewiseOp),))

    def verify_(self) -> None:
        expect(self.relation.data in RELATIONS, f"the relation must be one of {RELATIONS}")
        if self.relation.data not in UNCHECKED_RELATIONS:
            _expect_dimension(self.rhs, dimension_of(self.lhs), "the right side")


@irdl_op_definition
class PiecewiseOp(CompactOp):
    """Constraints that hold in the first case whose condition is true; the last is `otherwise`.

    physics.piecewise(%forward) {
      physics.relation "~"(%x, %moved)
    } {
    }
    """

    name = "physics.piecewise"
    conditions = var_operand_def(i1)
    cases = var_region_def("single_block")
    traits = lazy_traits_def(lambda: (NoTerminator(), HasParent(InvariantOp, PiecewiseOp)))

    def verify_(self) -> None:
        expect(len(self.cases) == len(self.conditions) + 1, "it needs one region more than cases")
        _expect_no_arguments(self)
        for case in self.cases:
            expect(
                all(isinstance(op, RelationOp | PiecewiseOp) for op in case.ops),
                "a case holds only relations and further cases",
            )


@irdl_op_definition
class UncertaintyOp(CompactOp):
    """The error that a parameter's signal or sensor declares, one value a degree of freedom.

    The first operand is the parameter's first component. Within the error, the parameter stands
    for its true value.

        physics.uncertainty(%z, %w)
    """

    name = "physics.uncertainty"
    parameter = operand_def(QuantityType)
    errors = var_operand_def(QuantityType)
    traits = lazy_traits_def(lambda: (HasParent(InvariantOp),))

    def verify_(self) -> None:
        _expect_defined_by(self.parameter, ParameterOp)
        variable = self.parameter.owner
        assert isinstance(variable, ParameterOp)
        expect(self.parameter is variable.components[0], "it must name the first component")
        manifold = variable.find_manifold()
        freedom = manifold.freedom if manifold else len(variable.components)
        expect(len(self.errors) == freedom, f"it needs {freedom} errors")
        for error in self.errors:
            _expect_dimension(error, dimension_of(self.parameter), "an error")


@irdl_op_definition
class ValidOp(CompactOp):
    """Which readings count as measured: those within the bounds, but for the erasure token.

    physics.valid(%z) {low = 0.0 : f64, high = 4.0 : f64}
    """

    name = "physics.valid"
    reading = operand_def(QuantityType)
    low = opt_prop_def(Number)
    high = opt_prop_def(Number)
    erasure = opt_prop_def(Number)
    traits = lazy_traits_def(lambda: (HasParent(InvariantOp, MeasurementOp),))

    def verify_(self) -> None:
        in_invariant = isinstance(self.parent_op(), InvariantOp)
        _expect_defined_by(self.reading, ParameterOp if in_invariant else ReadingOp)
        low = -math.inf if self.low is None else self.low.value.data
        high = math.inf if self.high is None else self.high.value.data
        expect(low <= high, "the range is empty")


def _expect_one_range_each(block: Block) -> None:
    limited = [op.reading for op in block.ops if isinstance(op, ValidOp)]
    expect(len(set(limited)) == len(limited), "a reading has two 'physics.valid'")


@irdl_op_definition
class InvariantOp(CompactOp):
    """Parameters, and the constraints that hold between them.

    physics.invariant @still {
      %x = physics.parameter "x" "m" : !physics.quantity<"m">
      physics.relation "~"(%x, %x)
    }
    """

    name = "physics.invariant"
    LEADING: ClassVar = ("sym_name",)
    sym_name = prop_def(StringAttr)
    body = region_def("single_block")
    traits = traits_def(NoTerminator(), IsolatedFromAbove())

    def verify_(self) -> None:
        block = self.body.block
        constraints = (RelationOp, PiecewiseOp, UncertaintyOp, ValidOp)
        _expect_computable(block, ParameterOp, NoiseOp, OpaqueOp, DerivativeOp, *constraints)
        _expect_no_arguments(self)
        _expect_distinct_names(block)
        stated = [op.parameter for op in block.ops if isinstance(op, UncertaintyOp)]
        expect(len(set(stated)) == len(stated), "a parameter has two uncertainties")
        _expect_one_range_each(block)


@irdl_op_definition
class YieldOp(CompactOp):
    """The results of a manifold's function.

    physics.yield(%a, %b)
    """

    name = "physics.yield"
    values = var_operand_def(QuantityType)
    traits = lazy_traits_def(lambda: (IsTerminator(), HasParent(ManifoldOp)))


@irdl_op_definition
class ManifoldOp(CompactOp):
    """A kind of variable with its own plus and minus, and fewer degrees of freedom than numbers.

    The regions are `plus(point, offset) -> point`, `minus(point, reference) -> offset` and
    `project(numbers) -> point`. `origin` is the point to assume when none is known.

        physics.manifold @circle attributes {origin = [1.0 : f64, 0.0 : f64]} {...} {...} {...}
    """

    name = "physics.manifold"
    LEADING: ClassVar = ("sym_name",)
    sym_name = prop_def(StringAttr)
    origin = prop_def(ArrayAttr[Number])
    plus = region_def("single_block")
    minus = region_def("single_block")
    project = region_def("single_block")
    traits = traits_def(IsolatedFromAbove())

    @property
    def freedom(self) -> int:
        return len(self.plus.block.args) - len(self.origin)

    def verify_(self) -> None:
        size, freedom = len(self.origin), self.freedom
        expect(0 < freedom <= size, "'plus' must take a point and a shorter offset")
        expect(all(math.isfinite(x.value.data) for x in self.origin), "the origin must be finite")
        signatures = {
            "plus": (self.plus.block, size + freedom, size),
            "minus": (self.minus.block, 2 * size, freedom),
            "project": (self.project.block, size, size),
        }
        for function, (block, takes, gives) in signatures.items():
            last = block.last_op
            expect(
                len(block.args) == takes
                and isinstance(last, YieldOp)
                and len(last.values) == gives,
                f"'{function}' must take {takes} numbers and yield {gives}",
            )
            assert last is not None
            expect(
                {*block.arg_types, *last.operand_types} == {QuantityType(DIMENSIONLESS)},
                f"'{function}' must take and yield dimensionless quantities",
            )
            _expect_computable(block, YieldOp)


class DefinitionOp(CompactOp):
    """Gives one component of a variable its value."""

    DEFINES: ClassVar[type[VariableOp]]
    PER: ClassVar[Dimension] = DIMENSIONLESS

    target = operand_def(QuantityType)
    value = operand_def(QuantityType)

    def verify_(self) -> None:
        _expect_defined_by(self.target, self.DEFINES)
        _expect_dimension(self.value, dimension_of(self.target) / self.PER, "the value")


@irdl_op_definition
class NextOp(DefinitionOp):
    """A state's value after the step, to which the integral of its rate, if any, is added.

    physics.next(%x, %moved)
    """

    name = "physics.next"
    DEFINES: ClassVar = StateOp
    traits = lazy_traits_def(lambda: (HasParent(ProcessOp),))


@irdl_op_definition
class RateOp(DefinitionOp):
    """A state's derivative in time. `nkf-integrate` removes it.

    physics.rate(%x, %v)
    """

    name = "physics.rate"
    DEFINES: ClassVar = StateOp
    PER: ClassVar = TIME
    traits = lazy_traits_def(lambda: (HasParent(ProcessOp),))

    def verify_(self) -> None:
        super().verify_()
        assert isinstance(self.target.owner, StateOp)
        expect(self.target.owner.manifold is None, "a point on a manifold has no rate")


@irdl_op_definition
class ObserveOp(DefinitionOp):
    """The value that a reading takes, noise included.

    physics.observe(%z, %noisy)
    """

    name = "physics.observe"
    DEFINES: ClassVar = ReadingOp
    traits = lazy_traits_def(lambda: (HasParent(MeasurementOp),))


class ModelOp(CompactOp):
    """A function of the states, inputs and noise. `nkf-linearity` sets `linear`."""

    LEADING: ClassVar = ("sym_name",)
    sym_name = prop_def(StringAttr)
    linear = opt_prop_def(BoolAttr)
    body = region_def("single_block")
    traits = lazy_traits_def(lambda: (NoTerminator(), HasParent(SystemOp)))

    @property
    def inputs(self) -> list[InputOp]:
        return [op for op in self.body.ops if isinstance(op, InputOp)]

    @property
    def step(self) -> InputOp | None:
        return next((op for op in self.inputs if op.is_kind("step")), None)

    def definitions(self, kind: type[DefinitionOp]) -> dict[SSAValue, SSAValue]:
        return {op.target: op.value for op in self.body.ops if isinstance(op, kind)}

    def verify_(self) -> None:
        block = self.body.block
        _expect_computable(block, InputOp, ReadingOp, NoiseOp, DefinitionOp, ValidOp)
        _expect_no_arguments(self)
        _expect_distinct_names(block)
        expect(sum(op.is_kind("step") for op in self.inputs) <= 1, "it has more than one step")
        self._expect_noise_to_fit()

    def _expect_noise_to_fit(self) -> None:
        """A spectral density must not be taken for a variance, nor the other way round."""
        white: set[SSAValue] = set()
        stepwise: set[SSAValue] = set()
        for op in self.body.ops:
            if isinstance(op, NoiseOp):
                (white if op.white and op.duration is None else stepwise).add(op.result)
            elif isinstance(op, RateOp):
                expect(op.value not in stepwise, "noise in a rate must be white, with no duration")
            elif isinstance(op, DefinitionOp):
                expect(op.value not in white, "white noise outside a rate needs a duration")
            else:
                for reached in (white, stepwise):
                    if not reached.isdisjoint(op.operands):
                        reached.update(op.results)

    def _expect_each_once(self, kind: type[DefinitionOp], variables: Block) -> None:
        targets = [op.target for op in self.body.ops if isinstance(op, kind)]
        wanted = [c for op in variables.ops if isinstance(op, kind.DEFINES) for c in op.components]
        expect(
            wanted and len(targets) == len(wanted) and set(targets) == set(wanted),
            f"it needs one '{kind.name}' for each component of each '{kind.DEFINES.name}'",
        )


@irdl_op_definition
class ProcessOp(ModelOp):
    """How the states move in one step.

    physics.process @still {
      physics.next(%x, %x)
    }
    """

    name = "physics.process"

    def verify_(self) -> None:
        super().verify_()
        assert self.parent is not None
        self._expect_each_once(NextOp, self.parent)
        if rates := [op.target for op in self.body.ops if isinstance(op, RateOp)]:
            expect(len(set(rates)) == len(rates), "a state has two rates")
            step = self.step
            expect(
                step is not None and step.result_types == (QuantityType(TIME),),
                "rates need an input of kind 'step' in seconds",
            )


@irdl_op_definition
class MeasurementOp(ModelOp):
    """What one sensor reads in a given state.

    physics.measurement @ruler {
      %z = physics.reading "z" "m" : !physics.quantity<"m">
      physics.observe(%z, %x)
    }
    """

    name = "physics.measurement"

    @property
    def readings(self) -> list[ReadingOp]:
        return [op for op in self.body.ops if isinstance(op, ReadingOp)]

    def verify_(self) -> None:
        super().verify_()
        self._expect_each_once(ObserveOp, self.body.block)
        _expect_one_range_each(self.body.block)
        read = {component for reading in self.readings for component in reading.components}
        for op in self.body.ops:
            inputs = op.operands[isinstance(op, ObserveOp | ValidOp) :]
            expect(read.isdisjoint(inputs), "no formula can use a reading")


@irdl_op_definition
class SystemOp(CompactOp):
    """States, one process and its measurements. `nkf-configure` sets `settings`.

    physics.system {
      %x = physics.state "x" "m" : !physics.quantity<"m">
      physics.process @still {...}
      physics.measurement @ruler {...}
    }
    """

    name = "physics.system"
    settings = opt_prop_def(DictionaryAttr)
    body = region_def("single_block")
    traits = traits_def(NoTerminator(), IsolatedFromAbove())

    @property
    def states(self) -> list[StateOp]:
        return [op for op in self.body.ops if isinstance(op, StateOp)]

    @property
    def process(self) -> ProcessOp:
        return next(op for op in self.body.ops if isinstance(op, ProcessOp))

    @property
    def measurements(self) -> list[MeasurementOp]:
        return [op for op in self.body.ops if isinstance(op, MeasurementOp)]

    def verify_(self) -> None:
        ops = list(self.body.ops)
        expect(
            all(isinstance(op, StateOp | ModelOp) for op in ops),
            "it holds only states, a process and measurements",
        )
        expect(sum(isinstance(op, ProcessOp) for op in ops) == 1, "it needs exactly one process")
        expect(self.measurements, "it needs a measurement")
        names = [op.sym_name for op in ops if isinstance(op, ModelOp)]
        expect(len(set(names)) == len(names), "two of its models have one name")
        _expect_no_arguments(self)
        _expect_distinct_names(self.body.block)


Physics = Dialect(
    "physics",
    [
        InvariantOp,
        ParameterOp,
        RelationOp,
        PiecewiseOp,
        UncertaintyOp,
        ValidOp,
        ConstantOp,
        AddOp,
        SubOp,
        MulOp,
        DivOp,
        PowOp,
        NegOp,
        ApplyOp,
        CompareOp,
        SelectOp,
        CastOp,
        DerivativeOp,
        OpaqueOp,
        NoiseOp,
        ManifoldOp,
        YieldOp,
        SystemOp,
        StateOp,
        ProcessOp,
        MeasurementOp,
        InputOp,
        ReadingOp,
        NextOp,
        RateOp,
        ObserveOp,
    ],
    [QuantityType],
)
