"""What all of nkf's dialects share: one custom syntax, locations and located verification."""

from __future__ import annotations

from collections.abc import Iterable
from typing import ClassVar, Self

from xdsl.dialects.builtin import (
    FileLineColLoc,
    Float32Type,
    Float64Type,
    IntAttr,
    MemRefType,
    ModuleOp,
    StringAttr,
    i32,
)
from xdsl.dialects.func import FuncOp
from xdsl.ir import Attribute, Block, Operation, Region, SSAValue
from xdsl.irdl import IRDLOperation
from xdsl.parser import Parser
from xdsl.printer import Printer
from xdsl.traits import IsolatedFromAbove
from xdsl.utils.exceptions import DiagnosticException, VerifyException

from nkf.diagnostics import Span, error


def _parse_defined_operand(parser: Parser) -> SSAValue:
    """Operands are written without types, so each must be defined before it is used."""
    operand = parser.parse_unresolved_operand()
    defined = parser.ssa_values.get(operand.operand_name, ())
    if operand.index >= len(defined):
        parser.raise_error("SSA value used before assignment", operand.span)
    return defined[operand.index]


class CompactOp(IRDLOperation):
    """An op written `name LEADING(operands) {properties} regions : result types`.

    `LEADING` is the properties named in the class variable, in order. An op with regions puts the
    keyword `attributes` before its dictionary. Every part that is empty is left out.
    """

    LEADING: ClassVar[tuple[str, ...]] = ()

    def print(self, printer: Printer) -> None:
        for key in self.LEADING:
            printer.print_string(" ")
            value = self.properties[key]
            if key == "sym_name" and isinstance(value, StringAttr):
                printer.print_symbol_name(value)
            else:
                printer.print_attribute(value)
        if self.operands:
            printer.print_operands(self.operands)
        named = {k: v for k, v in self.properties.items() if k not in self.LEADING}
        printer.print_op_attributes(named | self.attributes, print_keyword=bool(self.regions))
        for region in self.regions:
            printer.print_string(" ")
            printer.print_region(region, print_empty_block=False)
        if self.results:
            printer.print_string(" : ")
            printer.print_list(self.result_types, printer.print_attribute)

    @classmethod
    def parse(cls, parser: Parser) -> Self:
        definition = cls.get_irdl_definition()
        properties: dict[str, Attribute] = {
            key: parser.parse_symbol_name() if key == "sym_name" else parser.parse_attribute()
            for key in cls.LEADING
        }
        operands = parser.parse_optional_comma_separated_list(
            parser.Delimiter.PAREN, lambda: _parse_defined_operand(parser)
        )
        named: dict[str, Attribute] = {}
        if not definition.regions or parser.parse_optional_keyword("attributes"):
            named = parser.parse_optional_attr_dict()
        properties |= {key: named.pop(key) for key in list(named) if key in definition.properties}
        regions: list[Region] = []
        while definition.regions and (region := parser.parse_optional_region()) is not None:
            regions.append(region if region.blocks else Region(Block()))
        result_types: list[Attribute] = []
        if parser.parse_optional_punctuation(":"):
            result_types += parser.parse_comma_separated_list(
                parser.Delimiter.NONE, parser.parse_type
            )
        return cls.create(
            operands=operands or (),
            result_types=result_types,
            properties=properties,
            attributes=named,
            regions=regions,
        )


def expect(condition: object, message: str) -> None:
    """For verifiers: fail with this message unless the condition holds."""
    if not condition:
        raise VerifyException(message)


class HoldsNumbers:
    """A type of ours whose values are made of floating-point numbers."""

    @property
    def element_type(self) -> Attribute:
        raise NotImplementedError


def _elements(types: Iterable[Attribute]) -> set[Attribute]:
    return {t.element_type if isinstance(t, MemRefType | HoldsNumbers) else t for t in set(types)}


def expect_one_precision(types: Iterable[Attribute]) -> None:
    """For verifiers: the floating-point numbers in these types are all f32 or all f64."""
    precisions = [t for t in _elements(types) if isinstance(t, Float32Type | Float64Type)]
    expect(len(precisions) <= 1, "all of its numbers must have one precision")


def expect_numbers(memory: SSAValue) -> None:
    """For verifiers."""
    (element,) = _elements([memory.type])
    expect(isinstance(element, Float32Type | Float64Type), "the memory must hold f32 or f64")


def expect_can_return_status(op: Operation) -> None:
    """For verifiers of ops that may leave their function early."""
    function = op.parent_op()
    expect(
        isinstance(function, FuncOp) and function.function_type.outputs.data == (i32,),
        "it must stand directly in a function that returns a status",
    )


def location_of(span: Span) -> FileLineColLoc:
    return FileLineColLoc(StringAttr(span.file), IntAttr(span.line), IntAttr(span.column))


def span_of(op: Operation | None) -> Span | None:
    """Where an op came from, or failing that the nearest op around it."""
    while op is not None:
        if isinstance(where := op.location, FileLineColLoc):
            return Span(where.filename.data, where.line.data, where.column.data)
        op = op.parent_op()
    return None


def verify(module: ModuleOp) -> None:
    """Check every op, and that values are defined before use, which xDSL does not check."""
    _verify_op(module, set())


def _verify_op(op: Operation, visible: set[SSAValue]) -> None:
    if not visible.issuperset(op.operands):
        raise error(f"'{op.name}' uses a value that is not defined before it", span_of(op))
    if op.regions:
        inside = set[SSAValue]() if op.has_trait(IsolatedFromAbove) else visible
        for region in op.regions:
            _verify_region(region, inside)
    try:
        op.verify(verify_nested_ops=False)
        if isinstance(op, FuncOp):
            _verify_function(op)
    except DiagnosticException as fault:
        reason = " ".join(str(fault).split())
        raise error(f"'{op.name}' is malformed: {reason}", span_of(op)) from None


def _verify_function(function: FuncOp) -> None:
    """Lowerings rebuild a function as one block, with constants and arrays of one precision."""
    ops = list(function.walk())
    if any(isinstance(op, CompactOp) for op in ops):
        expect(len(function.body.blocks) == 1, "it must be one block; use 'scf' to branch")
        results = (kind for op in ops for kind in op.result_types)
        expect_one_precision([*function.function_type.inputs, *results])


def _verify_region(region: Region, visible: set[SSAValue]) -> None:
    defined: list[SSAValue] = []
    for block in region.blocks:
        visible.update(block.args)
        defined += block.args
        for op in block.ops:
            _verify_op(op, visible)
            visible.update(op.results)
            defined += op.results
    visible.difference_update(defined)
