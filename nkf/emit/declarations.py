"""The C types of IR values, and the prototypes of functions."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.dialects import func
from xdsl.dialects.builtin import IndexType, MemRefType, ModuleOp, f32, i1, i32
from xdsl.ir import Attribute, Operation

from nkf.builders.rebuild import bodies, real_type_of
from nkf.description import Parameter, Signature, interface_of, signature_of
from nkf.diagnostics import error
from nkf.dialects.base import span_of
from nkf.emit.names import ApiNames, Scope
from nkf.lowering.matrix_to_arith import FAVOURS_SIZE
from nkf.naming import ascii_name


@dataclass(frozen=True)
class Prototype:
    name: str
    result: str
    signature: Signature | None
    parameters: list[str]
    """The declarations."""
    arguments: list[str]
    """How the body spells each argument of the IR's function."""
    scope: Scope

    @property
    def is_public(self) -> bool:
        return self.signature is None or self.signature.public

    def __str__(self) -> str:
        return f"{self.result} {self.name}({', '.join(self.parameters) or 'void'})"


class Declarations:
    """Works for a filter, and for plain functions with no description."""

    def __init__(self, module: ModuleOp) -> None:
        self.interface = interface_of(module)
        if self.interface is not None and not self.interface.sensors:
            raise error("a filter needs at least one sensor", span_of(module))
        self.names = self.interface and ApiNames(self.interface)
        self.functions = list(bodies(module))
        for op in module.ops:
            if not isinstance(op, func.FuncOp):
                raise error(f"cannot write '{op.name}' as C", span_of(op), "run nkf-pipeline first")
        if self.interface is not None:
            self.real = self.interface.settings.real
        else:
            self.real = real_type_of(self.functions[0]) if self.functions else f32
        self.real_name = self.names.real if self.names else "nkf_real"
        self.methods = {op.sym_name.data for op in self.functions if signature_of(op)}
        """The functions that take the filter's structure."""
        self.favours_size = FAVOURS_SIZE in module.attributes
        self.symbols = {
            op.sym_name.data: self._symbol(op) for op in module.ops if isinstance(op, func.FuncOp)
        }

    def _symbol(self, function: func.FuncOp) -> str:
        name = function.sym_name.data
        if self.names and signature_of(function):
            return self.names.function(name)
        return ascii_name(name)

    @property
    def single(self) -> bool:
        return self.real == f32

    def type_name(self, kind: Attribute, user: Operation) -> str:
        if kind == self.real:
            return self.real_name
        if kind == i32 and self.names:
            return self.names.status
        if kind in (i1, i32) or isinstance(kind, IndexType):
            return "int"
        raise error(f"cannot write the type {kind} as C in a file of {self.real}", span_of(user))

    def array(
        self, kind: MemRefType, name: str, user: Operation, extents: tuple[str, ...] = ()
    ) -> str:
        if not kind.get_shape() or min(kind.get_shape()) < 1:
            raise error(f"cannot write {kind} as a C array", span_of(user))
        is_word = kind.element_type == i32
        element = "uint32_t" if is_word else self.type_name(kind.element_type, user)
        sizes = map(self.names.constant, extents) if self.names and extents else kind.get_shape()
        return f"{element} {name}" + "".join(f"[{size}]" for size in sizes)

    def prototype(self, function: func.FuncOp) -> Prototype:
        signature, arguments = signature_of(function), function.body.block.args
        scope = Scope([*self.symbols.values(), *(self.names.scope.taken if self.names else ())])
        parameters: list[str] = []
        spellings: list[str] = []
        described = [Parameter(a.name_hint or "argument", writable=True) for a in arguments]
        if signature is not None:
            fields = self.interface.fields if self.interface else ()
            if self.names is None or len(arguments) != len(fields) + len(signature.parameters):
                raise error("the function does not fit the module's description", span_of(function))
            parameters.append(f"{'const ' * signature.reads_only}{self.names.structure} *self")
            spellings += [f"self->{self.names.field(field.name)}" for field in fields]
            described = signature.parameters
        scope.taken -= {spelling.removeprefix("self->") for spelling in spellings}
        for argument, parameter in zip(arguments[len(spellings) :], described, strict=True):
            spellings.append(name := scope.local(parameter.name))
            if isinstance(argument.type, MemRefType):
                array = self.array(argument.type, name, function, parameter.extents)
                parameters.append(array if parameter.writable else f"const {array}")
            else:
                parameters.append(f"{self.type_name(argument.type, function)} {name}")
        results = function.function_type.outputs.data
        if len(results) > 1:
            raise error("a C function has at most one result", span_of(function))
        result = self.type_name(results[0], function) if results else "void"
        symbol = self.symbols[function.sym_name.data]
        return Prototype(symbol, result, signature, parameters, spellings, scope)
