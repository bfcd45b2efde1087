"""Parses the definitions in a Newton file, and goes on after a fault to find more."""

from __future__ import annotations

import itertools
from typing import Any

from nkf.diagnostics import Diagnostic, NkfError, error, note
from nkf.newton import limits, syntax
from nkf.newton.lexer import Token, normalized
from nkf.newton.parse_expressions import DEFINITIONS, ExpressionParser

_RELATIONS = ("~", "==", "<", "<=", ">", ">=", "<->")
_SENSOR_PROPERTIES = ("range", "uncertainty", "erasureToken", "accuracy", "precision", "interface")


def parse(tokens: list[Token]) -> tuple[list[syntax.Include | syntax.Definition], list[Diagnostic]]:
    """What could be read of a file, and its syntax errors."""
    parser = _Parser(tokens)
    items: list[syntax.Include | syntax.Definition] = []
    faults: list[Diagnostic] = []
    while parser.peek().kind != "end" and len(faults) < limits.DIAGNOSTICS:
        start = parser.position
        try:
            items.append(parser.item())
            parser.accept(";")
        except NkfError as fault:
            faults += fault.diagnostics
            parser.skip_to_item_after(start)
    return items, faults


class _Parser(ExpressionParser):
    def skip_to_item_after(self, start: int) -> None:
        self.position = start + 1
        while self.peek().kind != "end" and not self.at_item():
            self.take()

    def item(self) -> syntax.Include | syntax.Definition:
        name = self.name("a definition, such as 'g : constant = 9.81 mjf;'")
        if name.text == "include" and self.peek().text != ":":
            path = self._string("a file name in double quotes")
            return syntax.Include(self.previous.span, path)
        self.expect(":", f"after '{name.text}'")
        self.in_constant = self.peek().text == "constant"
        match self.keyword(*DEFINITIONS).text:
            case "constant":
                self.expect("=", "after 'constant'")
                value = self.expression()
                self.expect(";", "after the constant")
                return syntax.Constant(name.span, name.text, value)
            case "signal":
                return self._signal(name)
            case "invariant":
                parameters = self._parameters()
                return syntax.Invariant(name.span, name.text, parameters, self._constraints())
            case _:
                parameters = self._parameters()
                properties = self.separated("{", self._sensor_property, "}")
                return syntax.Sensor(name.span, name.text, parameters, properties)

    def _string(self, wanted: str) -> str:
        if self.peek().kind != "string":
            raise self.unexpected(wanted)
        return self.take().text[1:-1]

    def _signal(self, name: syntax.Name) -> syntax.Signal:
        fields: dict[str, Any] = {}
        if self.accept("("):
            self.name("the name of an index, as in (i : 0 to 2)")
            self.expect(":")
            first = self.expression()
            self.expect("to")
            fields["subdimensions"] = (first, self.expression())
            self.expect(")")
        self.expect("=", "after 'signal'")
        self.expect("{")
        seen: dict[str, Token] = {}
        while not self.accept("}"):
            key = self.keyword("name", "symbol", "derivation", "uncertainty", "sensor")
            if key.text in seen:
                first_time = note("first here", seen[key.text].span)
                raise error(f"'{key.text}' is given twice", key.span, None, first_time)
            seen[key.text] = key
            self.expect("=", f"after '{key.text}'")
            if key.text == "name":
                fields["unit_name"] = normalized(self._string("a name in double quotes"))
                self.accept("English")
            elif key.text == "symbol":
                quoted = self.peek().kind == "string"
                fields["symbol"] = self._string("") if quoted else self.name("a symbol").text
            elif key.text == "sensor":
                fields["sensor"] = self.name("the name of a sensor")
            else:
                fields[key.text] = self.expression()
            self.expect(";", f"after the {key.text}")
        if "derivation" not in fields:
            help = "add 'derivation = none;' for a new base dimension"
            raise error(f"signal '{name.text}' has no derivation", name.span, help)
        return syntax.Signal(name.span, name.text, **fields)

    def _parameters(self) -> tuple[syntax.Parameter, ...]:
        parameters = self.separated("(", self._parameter, ")")
        if self.peek().text != "{":
            self.expect("=", "after the parameters")
        return parameters

    def _parameter(self) -> syntax.Parameter:
        name = self.name("a parameter, such as 'x : distance'")
        self.expect(":", f"and a type after '{name.text}'")
        return syntax.Parameter(name.span, name.text, self.expression())

    def _constraints(self) -> tuple[syntax.Constraint, ...]:
        with self.nested():
            return self.separated("{", self._constraint, "}")

    def _constraint(self) -> syntax.Constraint:
        start = self.peek()
        if start.text == "piecewise" and self.peek(1).text == "{":
            return self._piecewise()
        if self.at_item():
            raise self.unexpected("'}' to end the invariant", after=True)
        lhs = self.expression()
        if isinstance(lhs, syntax.Call) and self.peek().text in (",", "}"):
            return lhs
        return self._relation(start, lhs)

    def _relation(self, start: Token, lhs: syntax.Expression) -> syntax.Relation:
        if self.at_proportional():
            operator = self.take().text + self.take().text
        elif token := self.accept(*_RELATIONS):
            operator = token.text
        else:
            help = "define a value with '~' or '=='" if self.peek().text in ("=", ":=") else None
            raise self.unexpected("a relation such as '~'", help, after=True)
        rhs = self.expression()
        return syntax.Relation(self.since(start.span), lhs, operator, rhs)

    def _piecewise(self) -> syntax.Piecewise:
        start = self.take()
        cases = self.separated("{", self._case, "}")
        for case, following in itertools.pairwise(cases):
            if case.condition is None:
                catch_all = note("'otherwise' takes everything that is left", case.span)
                raise error("this case can never be reached", following.span, None, catch_all)
        return syntax.Piecewise(start.span, cases)

    def _case(self) -> syntax.Case:
        start, condition = self.keyword("case", "otherwise"), None
        if start.text == "case":
            condition = self._relation(self.peek(), self.expression())
            if self.peek().text in _RELATIONS:
                help = "the first case that holds counts, so order the cases, or nest a piecewise"
                raise error("a case has just one comparison", self.peek().span, help)
        self.expect("->", "before the constraints of this case")
        return syntax.Case(start.span, condition, self._constraints())

    def _sensor_property(self) -> syntax.SensorProperty:
        start = self.accept("erasuretoken") or self.keyword(*_SENSOR_PROPERTIES)
        kind = "erasureToken" if start.text == "erasuretoken" else start.text
        parameter = self.name("a parameter of the sensor")
        if kind == "interface":
            self._bit_width(parameter)
        self.keyword("==", "=")
        values: tuple[syntax.Expression, ...] = ()
        if kind == "range":
            self.expect("[")
            low = self.expression()
            self.keyword(",", "..")
            values = (low, self.expression())
            self.expect("]")
        elif kind in ("accuracy", "precision"):
            self.separated("{", lambda: self.separated("(", self.expression, ")"), "}")
        elif kind == "interface":
            self._interface()
        else:
            value = self.expression()
            values = (self.with_any_unit(value, value.span),)
        return syntax.SensorProperty(start.span, kind, parameter, values)

    # How a sensor is read has no bearing on a filter, so its interface is checked and dropped.

    def _bit_width(self, register: syntax.Name) -> None:
        if self.indexed(register) is not register:
            self.accept("*")
            self.accept("bits")

    def _interface(self) -> None:
        self.keyword("i2c", "spi", "analog")
        if self.peek().text == "(":
            self.separated("(", self.argument, ")")
        if self.accept("{"):
            while not self.accept("}"):
                self._command()
                self.expect(";", "after the command")

    def _command(self) -> None:
        if self.accept("write"):
            self._register_expression()
            self.expect(",", "between the register and the value")
        elif not self.accept("delay"):
            self._bit_width(self.name("a command"))
            self.keyword("=", ":=")
            if self.accept("read") and self.accept("["):
                self._register_expression()
                self.expect("]")
                self.accept(",")
        self._register_expression()

    def _register_expression(self) -> None:
        while True:
            self.accept("+", "-")
            if self.accept("("):
                with self.nested():
                    self._register_expression()
                self.expect(")")
            elif self.peek().kind == "number":
                self.take()
            else:
                self.indexed(self.name("a number, a name or '('"))
            if not self.accept("+", "-", "*", "/", "%", "**", "<<", ">>", "|"):
                return
