"""Turns selects into branches, so that only the side that is taken is computed."""

from __future__ import annotations

from dataclasses import dataclass, field

from xdsl.context import Context
from xdsl.dialects import arith, memref, scf
from xdsl.dialects.builtin import ModuleOp, i32
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.passes import ModulePass

from nkf.builders.edit import blocks_of, inputs_of, reorder
from nkf.builders.rebuild import is_pure
from nkf.dialects.filter import SectionOp

DEEPEST = 24
"""Deeper choices stay selects, well inside what C compilers must accept."""


@dataclass(frozen=True)
class FormBranchesPass(ModulePass):
    """Merges independent selects on one condition into an `scf.if`.

    Whatever only one side needs moves into that side. A lone select with nothing to move stays.
    """

    name = "nkf-form-branches"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for block in list(blocks_of(op)):
            if any(isinstance(inner, arith.SelectOp) for inner in block.ops):
                _form_branches(block)


@dataclass(eq=False)
class _Node:
    """An op, or the selects that become one branch."""

    ops: list[Operation]
    needs: dict[_Node, None] = field(default_factory=dict)
    groups_behind: set[_Node] = field(default_factory=set)
    """The nearest groups that it depends on."""
    home: _Side | None = None
    is_group: bool = False


@dataclass(eq=False)
class _Side:
    """The block itself, or one side of a branch."""

    outer: _Side | None = None
    depth: int = 0
    ops: list[Operation] = field(default_factory=list)

    def around(self, other: _Side) -> _Side:
        """The innermost side that holds both."""
        a, b = self, other
        while a is not b:
            a, b = (a.outer or a, b) if a.depth >= b.depth else (a, b.outer or b)
        return a


def _depends_on(groups: set[_Node], target: _Node) -> bool:
    seen, pending = set(groups), list(groups)
    while pending and target not in seen:
        further = pending.pop().groups_behind - seen
        seen |= further
        pending += further
    return target in seen


def _group_selects(block: Block) -> dict[Operation, _Node]:
    nodes: dict[Operation, _Node] = {}
    open_groups: dict[SSAValue, list[_Node]] = {}
    for op in block.ops:
        needs = {nodes[x.owner]: None for x in inputs_of(op) if x.owner in nodes}  # pyright: ignore[reportArgumentType]
        behind = set[_Node]().union(*({n} if n.is_group else n.groups_behind for n in needs))
        node = _Node([])
        if isinstance(op, arith.SelectOp) and op.result.type != i32:
            candidates = open_groups.setdefault(op.cond, [])
            node = next((g for g in candidates[-2:] if not _depends_on(behind, g)), node)
            if not node.ops:
                node.is_group = True
                candidates.append(node)
        elif not (is_pure(type(op)) or isinstance(op, memref.LoadOp | SectionOp)):
            # Joining a group moves a select up, which must not cross a store or a guard.
            open_groups.clear()
        node.ops.append(op)
        node.needs |= needs
        node.groups_behind |= behind
        nodes[op] = node
    return nodes


def _in_order(nodes: dict[Operation, _Node]) -> list[_Node]:
    """Source order, but for what a group needs for its later members."""
    order: dict[_Node, None] = {}
    for start in nodes.values():
        pending = [(start, False)]
        while pending:
            node, ready = pending.pop()
            if ready:
                order[node] = None
            elif node not in order:
                pending += [
                    (node, True),
                    *((n, False) for n in reversed(node.needs) if n not in order),
                ]
    return list(order)


def _form_branches(block: Block) -> None:
    nodes = _group_selects(block)
    order, top = _in_order(nodes), _Side()
    sides: dict[_Node, tuple[_Side, _Side]] = {}

    def side_of(user: Operation, operand_index: int) -> _Side:
        node = nodes.get(user)
        if node in sides and operand_index > 0:
            return sides[node][operand_index - 1]
        return top if node is None else node.home or top

    for node in reversed(order):
        op = node.ops[0]
        home = None
        if is_pure(type(op)) and not isinstance(op, arith.ConstantOp):
            for use in (use for member in node.ops for r in member.results for use in r.uses):
                side = side_of(use.operation, use.index)
                home = side if home is None else home.around(side)
        node.home = home = home or top
        if node.is_group and home.depth < DEEPEST:
            sides[node] = _Side(home, home.depth + 1), _Side(home, home.depth + 1)

    reorder(block, [])
    for node in order:
        assert node.home is not None
        worth_it = node in sides and (len(node.ops) > 1 or any(side.ops for side in sides[node]))
        node.home.ops += [_branch(node.ops, sides[node])] if worth_it else node.ops
    block.add_ops(top.ops)


def _branch(selects: list[Operation], sides: tuple[_Side, _Side]) -> scf.IfOp:
    first = selects[0]
    regions: list[Region] = []
    for index, side in enumerate(sides, start=1):
        chosen = [select.operands[index] for select in selects]
        regions.append(
            Region(Block([*side.ops, scf.YieldOp.create(operands=chosen, location=first.location)]))
        )
    branch = scf.IfOp.create(
        operands=first.operands[:1],
        result_types=[select.results[0].type for select in selects],
        regions=regions,
        location=first.location,
    )
    for select, result in zip(selects, branch.results, strict=True):
        select.results[0].replace_all_uses_with(result)
        select.drop_all_references()
    return branch
