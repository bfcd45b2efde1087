"""Writes the body of one function as C statements."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from xdsl.dialects import arith, func, math, memref, scf
from xdsl.dialects.builtin import DYNAMIC_INDEX, MemRefType, StringAttr, UnrankedMemRefType
from xdsl.ir import Block, Operation, SSAValue

from nkf.builders.rebuild import is_pure
from nkf.diagnostics import error
from nkf.dialects.base import span_of
from nkf.emit.declarations import Declarations, Prototype
from nkf.emit.expressions import Binding, Expression, call_expression, element, write_expression
from nkf.emit.text import comment, wrapped
from nkf.lowering.filter_to_scf import COMMENT
from nkf.passes.registers import PINNED

_LARGEST_EXPRESSION = 6
"""Ops in one statement."""


def _has_no_effect(op: Operation) -> bool:
    if isinstance(op, func.CallOp):
        takes_memory = any(isinstance(t, MemRefType | UnrankedMemRefType) for t in op.operand_types)
        return not takes_memory
    return is_pure(type(op)) or isinstance(op, memref.LoadOp)


def _is_sign_of_fma(op: Operation) -> bool:
    uses = op.result.uses if isinstance(op, arith.NegfOp) else ()
    return bool(uses) and all(isinstance(u.operation, math.FmaOp) and u.index == 0 for u in uses)


def _is_spelled_again(op: Operation) -> bool:
    """Whether a later `nkf_fms` names this op's operand, by when a load could be out of date."""
    uses = op.result.uses if isinstance(op, arith.NegfOp) else ()
    return any(isinstance(use.operation, math.FmaOp) and use.index == 0 for use in uses)


def _is_row(op: memref.SubviewOp) -> bool:
    whole = op.source.type
    assert isinstance(whole, MemRefType)
    layout = [
        tuple(a.iter_values()) for a in (op.static_offsets, op.static_sizes, op.static_strides)
    ]
    return (
        layout == [(DYNAMIC_INDEX, 0), (1, whole.get_shape()[-1]), (1, 1)]
        and len(op.result.type.shape) == 1
    )


def _is_mask(op: scf.IfOp) -> bool:
    """Whether it passes values on, or else puts constants in their place: the rare case."""
    last = op.false_region.block.last_op if op.false_region.blocks else None
    return last is not None and all(isinstance(x.owner, arith.ConstantOp) for x in last.operands)


def _folded_into_users(block: Block) -> set[Operation]:
    """The ops that are written inside another's statement.

    Only an unnamed value with one use, computed just before it, is. That keeps the order that the
    scheduler chose.
    """
    folded: set[Operation] = set()
    statement: set[Operation] = set()
    size = 0
    for op in reversed(block.ops):
        if isinstance(op, arith.ConstantOp | memref.CastOp) or _is_sign_of_fma(op):
            folded.add(op)
            statement.update([op] if op.results[0].get_user_of_unique_use() in statement else [])
            continue
        user = op.results[0].get_user_of_unique_use() if len(op.results) == 1 else None
        is_free = isinstance(op, arith.NegfOp) or not any(r.type.name[0] == "f" for r in op.results)
        fits = user in statement and size < _LARGEST_EXPRESSION * (4 if is_free else 1)
        # A call with effects may only be a statement's sole operand, so that its place is certain.
        alone = size == 1 and user is not None and len(user.operands) == 1 and not user.results
        is_simple = not op.regions and (alone or _has_no_effect(op))
        if fits and is_simple and op.results[0].name_hint is None:
            folded.add(op)
            statement.add(op)
            size += 1
        else:
            # Loop variables change together, so none is computed in the assignment of another.
            ends_loop = isinstance(op.parent_op(), scf.ForOp) and op is block.last_op
            together = ends_loop and len(op.operands) > 1
            statement, size = set() if together or _is_spelled_again(op) else {op}, 1
    return folded


class FunctionWriter:
    def __init__(
        self, function: func.FuncOp, prototype: Prototype, declarations: Declarations
    ) -> None:
        self.function = function
        self.prototype = prototype
        self.declarations = declarations
        self.scope = prototype.scope
        arguments = zip(function.body.block.args, prototype.arguments, strict=True)
        self.spellings: dict[SSAValue, Expression] = {a: Expression(text) for a, text in arguments}
        self.lines: list[str] = []
        self.indent = "    "
        self.temporaries = 0
        self.loop_depth = 0

    def body(self) -> list[str]:
        block, signature = self.function.body.block, self.prototype.signature
        fields = len(block.args) - len(signature.parameters) if signature else 0
        if fields and all(argument.first_use is None for argument in block.args[:fields]):
            self._line("(void)self;")
        self._mention_unused(block.args[fields:])
        self._block(block, None)
        return self.lines

    def _line(self, text: str) -> None:
        self.lines += wrapped(text, self.indent)

    @contextmanager
    def _indented(self) -> Iterator[None]:
        self.indent += "    "
        yield
        self.indent = self.indent[:-4]

    def _mention_unused(self, values: Sequence[SSAValue]) -> None:
        for value in values:
            if value.first_use is None:
                self._line(f"(void){self.spellings[value].text};")

    def _name(self, value: SSAValue) -> str:
        wish = value.name_hint or self._descriptive_name(value)
        if wish is None:
            self.temporaries += 1
            wish = f"t{self.temporaries}"
        name = self.scope.local(wish)
        self.spellings[value] = Expression(name)
        return name

    def _descriptive_name(self, value: SSAValue) -> str | None:
        """Such as `sin_theta` or `inverse_L`, for a simple function of one named value."""
        op = value.owner
        if not isinstance(op, Operation) or not op.operands:
            return None
        if (subject := op.operands[-1].name_hint) is None:
            return None
        if isinstance(op, arith.DivfOp) and self.spellings[op.lhs].text in ("1.0", "1.0f"):
            return f"inverse_{subject}"
        if isinstance(op, arith.MulfOp) and op.lhs is op.rhs:
            return f"{subject}_squared"
        if isinstance(op, func.CallOp) and len(op.operands) == 1:
            name = op.callee.string_value().removeprefix("nkf_")
            name = ("sin", "cos")[op.results.index(value)] if name == "sincos" else name
            return f"{name}_{subject}"
        if op.dialect_name() == "math" and len(op.operands) == 1:
            return f"{op.name.removeprefix('math.').replace('absf', 'abs')}_{subject}"
        return None

    def _declare(self, values: Sequence[SSAValue], op: Operation) -> list[str]:
        names = [self._name(value) for value in values]
        by_type: dict[str, list[str]] = {}
        for value, name in zip(values, names, strict=True):
            by_type.setdefault(self.declarations.type_name(value.type, op), []).append(name)
        for type_name, alike in by_type.items():
            self._line(f"{type_name} {', '.join(alike)};")
        return names

    def _block(self, block: Block, targets: Sequence[str] | None) -> None:
        """What the block yields is assigned to the targets or, if there are none, returned."""
        while True:
            guard = self._statements(block, targets)
            if guard is None:
                return
            block = guard.true_region.block

    def _statements(self, block: Block, targets: Sequence[str] | None) -> scf.IfOp | None:
        """Stops at a guard, whose other side goes on at the same depth."""
        folded = _folded_into_users(block)
        for op in block.ops:
            if isinstance(title := op.attributes.get(COMMENT), StringAttr):
                self.lines += [""] * bool(self.lines) + comment(title.data, indent=self.indent)
            if isinstance(op, func.ReturnOp | scf.YieldOp):
                self._finish(op, targets)
            elif isinstance(op, scf.IfOp) and targets is None and self._is_guard(op):
                self._line(f"if (!NKF_LIKELY({self.spellings[op.cond].text})) {{")
                with self._indented():
                    self._block(op.false_region.block, None)
                self._line("}")
                return op
            elif isinstance(op, scf.IfOp):
                self._branch(op)
            elif isinstance(op, scf.ForOp):
                self._loop(op)
            else:
                self._simple(op, op in folded)
        return None

    @staticmethod
    def _is_guard(op: scf.IfOp) -> bool:
        ending = op.next_op
        if not isinstance(ending, func.ReturnOp | scf.YieldOp):
            return False
        return bool(op.results) and list(ending.operands) == list(op.results)

    def _finish(self, op: Operation, targets: Sequence[str] | None) -> None:
        values = [self.spellings[operand].text for operand in op.operands]
        if targets is None:
            if values:
                self._line(f"return {values[0]};")
            return
        for index, value in enumerate(values):
            if value in targets[:index]:
                values[index] = self.scope.local(f"old_{value}")
                type_name = self.declarations.type_name(op.operands[index].type, op)
                self._line(f"const {type_name} {values[index]} = {value};")
        for target, value in zip(targets, values, strict=True):
            if target != value:
                self._line(f"{target} = {value};")

    def _branch(self, op: scf.IfOp) -> None:
        targets = self._declare(op.results, op)
        condition = self.spellings[op.cond].text
        if op.results and _is_mask(op):
            condition = f"NKF_LIKELY({condition})"
        self._line(f"if ({condition}) {{")
        with self._indented():
            self._block(op.true_region.block, targets)
        if op.false_region.blocks:
            self._line("} else {")
            with self._indented():
                self._block(op.false_region.block, targets)
        self._line("}")
        self._mention_unused(op.results)

    def _loop(self, op: scf.ForOp) -> None:
        index, *carried = op.body.block.args
        targets: list[str] = []
        for result, inside, start in zip(op.results, carried, op.iter_args, strict=True):
            targets.append(name := self._name(result))
            self.spellings[inside] = self.spellings[result]
            type_name = self.declarations.type_name(result.type, op)
            self._line(f"{type_name} {name} = {self.spellings[start].text};")
        i = self.scope.local("ijk"[self.loop_depth % 3])
        self.spellings[index] = Expression(i)
        first, step = self.spellings[op.lb].text, self.spellings[op.step].text
        advance = f"{i}++" if step == "1" else f"{i} += {step}"
        end = self.spellings[op.ub].within(Binding.SUM)
        self._line(f"for (int {i} = {first}; {i} < {end}; {advance}) {{")
        self.loop_depth += 1
        with self._indented():
            self._block(op.body.block, targets)
        self.loop_depth -= 1
        self._line("}")
        self.scope.taken.discard(i)
        self._mention_unused(op.results)

    def _simple(self, op: Operation, folded: bool) -> None:
        operands = [self.spellings[operand] for operand in op.operands]
        expression = write_expression(op, self.spellings.__getitem__, self.declarations)
        if expression is not None and folded:
            self.spellings[op.results[0]] = expression
        elif expression is not None and any(result.first_use for result in op.results):
            type_name = self.declarations.type_name(op.results[0].type, op)
            self._line(f"const {type_name} {self._name(op.results[0])} = {expression.text};")
        elif expression is not None:
            self._line(f"{'(void)' * bool(op.results)}{expression.within(Binding.UNARY)};")
        elif isinstance(op, memref.StoreOp):
            self._line(f"{element(operands[1], operands[2:])} = {operands[0].text};")
        elif isinstance(op, memref.AllocaOp):
            mark = "NKF_PINNED " * (PINNED in op.attributes)
            array = self.declarations.array(op.memref.type, self._name(op.memref), op)
            self._line(f"{mark}{array};")
            self._mention_unused(op.results)
        elif isinstance(op, memref.SubviewOp) and _is_row(op):
            signature, row = self.prototype.signature, element(operands[0], operands[1:])
            mark = "const " if signature and signature.reads_only else ""
            pointer = f"{mark}{self.declarations.real_name} *const"
            self._line(f"{pointer} {self._name(op.result)} = {row};")
        elif isinstance(op, func.CallOp):
            outputs = [Expression(f"&{name}") for name in self._declare(op.results, op)]
            self._line(f"{call_expression(op, operands + outputs, self.declarations).text};")
        else:
            raise error(f"cannot write '{op.name}' as C", span_of(op), "run nkf-pipeline first")
