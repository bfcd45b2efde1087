"""Inlines the private functions that hold a model's formulas."""

from __future__ import annotations

from collections.abc import Mapping

from xdsl.dialects import func
from xdsl.dialects.builtin import ModuleOp, StringAttr, SymbolRefAttr
from xdsl.ir import Operation

from nkf.builders.rebuild import Rebuilder, Rule, bodies
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.description import signature_of
from nkf.diagnostics import error
from nkf.dialects.base import span_of


def inline_calls(module: ModuleOp, rules: Mapping[type[Operation], Rule] = {}) -> None:
    """Rebuild every function with these rules, inlining and then dropping private functions."""
    private = {
        function.sym_name.data: function
        for function in bodies(module)
        if function.sym_visibility == StringAttr("private") and signature_of(function) is None
    }
    active: list[str] = []

    def inline(builder: Builder, op: func.CallOp, arguments: list[Value]) -> list[Value] | None:
        name = op.callee.string_value()
        if name not in private:
            return None
        if name in active:
            raise error(f"{op.callee} is recursive", span_of(op))
        active.append(name)
        results = rebuilder.inline(private[name].body.block, arguments)
        active.pop()
        return results

    for function in bodies(module):
        if function.sym_name.data not in private:
            rebuilder = Rebuilder(module, function, {**rules, func.CallOp: inline})
            rebuilder.run()

    # What a Jacobian op still names must stay, with whatever that calls.
    pending = [function for function in bodies(module) if function.sym_name.data not in private]
    while pending:
        for op in pending.pop().walk():
            for value in op.properties.values():
                if isinstance(value, SymbolRefAttr) and value.string_value() in private:
                    pending.append(private.pop(value.string_value()))
    for function in private.values():
        module.body.block.detach_op(function)
