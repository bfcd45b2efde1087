"""Parses Newton's expressions, with the precedence of mathematics."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeVar

from nkf import functions
from nkf.diagnostics import NkfError, Span, did_you_mean, error, note
from nkf.newton import limits, syntax
from nkf.newton.lexer import Token, describe_invalid, joined, just_after

_Item = TypeVar("_Item")
_INFIX_WORDS = ("dot", "cross", "to")
DEFINITIONS = ("constant", "signal", "invariant", "sensor")
_LONGEST_QUOTED_ARGUMENT = 200
_CALCULUS = {"derivative": syntax.Derivative, "integral": syntax.Integral}


def parse_number(token: Token) -> syntax.Number:
    if token.text.startswith("'"):
        return syntax.Number(token.span, ord(token.text[1]), None)
    text = token.text.replace("_", "")
    if "r" in text:
        radix, digits = text.split("r", 1)
        try:
            value = float(int(digits, int(radix)))
        except ValueError:
            raise error(f"'{digits}' is not a number in base {radix}", token.span) from None
        except OverflowError:
            value = math.inf
    else:
        value = float(text)
    significant = text.lower().split("r")[-1].split("e")[0].strip("0.")
    if math.isinf(value) or (significant and not value):
        raise error("this number is beyond the range of a double", token.span)
    return syntax.Number(token.span, value, Fraction(text) if value and "r" not in text else None)


def _may_begin_unit(token: Token) -> bool:
    return token.text == "(" or (token.kind == "name" and token.text not in _INFIX_WORDS)


class ExpressionParser:
    """A cursor over tokens. No word is reserved: its place decides what it means."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.position = 0
        self.depth = 0
        self.in_constant = False

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    @property
    def previous(self) -> Token:
        return self.tokens[max(self.position - 1, 0)]

    def take(self) -> Token:
        token = self.peek()
        self.position += token.kind != "end"
        return token

    def accept(self, *texts: str) -> Token | None:
        return self.take() if self.peek().text in texts else None

    def at_item(self) -> bool:
        """Whether an include or a definition begins here."""
        if self.peek().text == "include":
            return self.peek(1).kind == "string"
        return self.peek(1).text == ":" and self.peek(2).text in DEFINITIONS

    def _on_later_line(self) -> bool:
        return self.peek().span.line != self.previous.span.line

    def _touches_next(self) -> bool:
        return self.peek(1).span == just_after(self.peek().span)

    def since(self, start: Span) -> Span:
        return joined(start, self.previous.span)

    def unexpected(self, wanted: str, help: str | None = None, after: bool = False) -> NkfError:
        token = self.peek()
        if token.kind == "invalid":
            return NkfError(describe_invalid(token))
        found = "the end of the file" if token.kind == "end" else f"'{token.text}'"
        span = just_after(self.previous.span) if after and self._on_later_line() else token.span
        return error(f"expected {wanted}, found {found}", span, help)

    def expect(self, text: str, context: str = "") -> Token:
        if (token := self.accept(text)) is None:
            raise self.unexpected(f"'{text}' {context}".strip(), after=True)
        return token

    def name(self, wanted: str) -> syntax.Name:
        if self.peek().kind != "name":
            raise self.unexpected(wanted)
        token = self.take()
        return syntax.Name(token.span, token.text)

    def keyword(self, *choices: str) -> Token:
        if (token := self.accept(*choices)) is None:
            wanted = ", ".join(f"'{choice}'" for choice in choices[:-1]) + f" or '{choices[-1]}'"
            raise self.unexpected(wanted, did_you_mean(self.peek().text, choices))
        return token

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self.depth >= limits.NESTING:
            raise error(f"this is nested more than {limits.NESTING} deep", self.peek().span)
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1

    def separated(self, opening: str, item: Callable[[], _Item], closing: str) -> tuple[_Item, ...]:
        """Items between brackets, with commas between them and perhaps after the last."""
        opened = self.expect(opening)
        items: list[_Item] = []
        while not self.accept(closing):
            if self.peek().kind == "end":
                raise error(f"this '{opening}' is never closed", opened.span, f"add '{closing}'")
            items.append(item())
            if self.peek().text != closing and self.peek().kind != "end" and not self.accept(","):
                raise self._missing_comma(opened, closing)
        return tuple(items)

    def _missing_comma(self, opened: Token, closing: str) -> NkfError:
        help = "separate these with commas" if self.peek().text == ";" else None
        (fault,) = self.unexpected(f"',' or '{closing}'", help, after=True).diagnostics
        far = opened.text == "(" and opened.span.line != self.previous.span.line
        notes = [note("the '(' is here", opened.span)] if far else []
        return error(fault.message, fault.span, fault.help, *notes)

    def expression(self) -> syntax.Expression:
        return self._chain(syntax.Sum, ("+", "-"), self._product)

    def _product(self) -> syntax.Expression:
        self._refuse_fraction_with_unit()
        return self._chain(syntax.Product, ("*", "/", "dot", "cross", "><"), self._signed)

    def _refuse_fraction_with_unit(self) -> None:
        """Precedence reads `1/2 m` as 1/(2 m), and most people as half a metre."""
        sign = int(self.peek().text in ("+", "-"))
        if self.peek(sign + 1).text != "/":
            return
        above, below, unit = (self.peek(sign + ahead) for ahead in (0, 2, 3))
        same_line = unit.span.line == below.span.line
        proportional = (unit.text, self.peek(sign + 4).text) == ("o", "<")
        if above.kind == below.kind == "number" and same_line and not proportional:
            if _may_begin_unit(unit):
                message = "it is unclear what this unit belongs to"
                raise error(message, joined(below.span, unit.span), "write (1/2) m or 1/(2 m)")

    def _chain(
        self,
        kind: type[syntax.Chain],
        operators: tuple[str, ...],
        operand: Callable[[], syntax.Expression],
    ) -> syntax.Expression:
        start, operands, between = self.peek().span, [operand()], []
        while token := self.accept(*operators):
            between.append(token.text)
            operands.append(operand())
        return kind(self.since(start), tuple(operands), tuple(between)) if between else operands[0]

    def _signed(self, with_unit: bool = True) -> syntax.Expression:
        start = self.peek()
        with self.nested():
            if self.accept("+", "-"):
                operand = self._signed(with_unit)
                negate = start.text == "-"
                return syntax.Negation(self.since(start.span), (operand,)) if negate else operand
            value = self._power()
            is_number = start.kind == "number" or start.text in ("(", "{")
            if with_unit and (is_number or syntax.is_distribution(value)):
                return self.with_any_unit(value, start.span)
            return value

    def with_any_unit(self, value: syntax.Expression, start: Span) -> syntax.Expression:
        if not self._at_unit():
            return value
        unit = self._power(calls=False)
        return syntax.WithUnit(self.since(start), (value, unit))

    def _at_unit(self) -> bool:
        # In a list, a name on the next line is far more likely to follow a missing comma.
        if self._on_later_line() and (self.at_item() or not self.in_constant):
            return False
        return _may_begin_unit(self.peek()) and not self.at_proportional()

    def at_proportional(self) -> bool:
        """Whether `o<` comes next, which is a relation only where one can stand."""
        return self.peek().text == "o" and self.peek(1).text == "<" and self._touches_next()

    def _power(self, calls: bool = True) -> syntax.Expression:
        start = self.peek().span
        base = self.indexed(self._primary(calls))
        if not self.accept("**"):
            return base
        exponent = self._signed(with_unit=False)
        return syntax.Power(self.since(start), (base, exponent))

    def indexed(self, value: syntax.Expression) -> syntax.Expression:
        if not (bracket := self.accept("[", "@")):
            return value
        if bracket.text == "@":
            index = self._primary(calls=False)
        else:
            index = self.expression()
            self.expect("]", "after the index")
        return syntax.Index(self.since(value.span), (value, index))

    def _primary(self, calls: bool) -> syntax.Expression:
        token, following = self.peek(), self.peek(1)
        if token.kind == "number":
            return parse_number(self.take())
        if self.accept("("):
            inner = self.expression()
            self.expect(")", f"to close the '(' in column {token.span.column}")
            return inner
        if token.text == "{":
            items = self.separated("{", self.expression, "}")
            if not items:
                raise error("this list is empty", self.since(token.span))
            return syntax.List(self.since(token.span), items)
        operand_follows = following.kind in ("name", "number") or following.text == "("
        if token.text in _CALCULUS and operand_follows:
            return self._calculus()
        name = self.name("a number, a name or '('")
        if following.text != "(":
            return name
        is_function = name.text in functions.ARITY or name.text in syntax.DISTRIBUTIONS
        if not calls or (self._on_later_line() and not is_function):
            return name
        arguments = self.separated("(", self.argument, ")")
        return syntax.Call(self.since(token.span), name, arguments)

    def _calculus(self) -> syntax.Expression:
        """`derivative A B`. With repeated operators, the last variable serves all the rest."""
        operators = [self.take()]
        while token := self.accept(*_CALCULUS):
            operators.append(token)
        if len(operators) > limits.NESTING - self.depth:
            raise error(f"this is nested more than {limits.NESTING} deep", operators[0].span)
        with self.nested():
            # `derivative x (t)` has two operands, and `derivative sin(x) t` begins with a call.
            value = self._power(calls=self._touches_next() or self.peek().text in functions.ARITY)
            variable = self._power(calls=self.peek().text in functions.ARITY)
            for operator in reversed(operators):
                value = _CALCULUS[operator.text](self.since(operator.span), (value, variable))
                if operator is not operators[0] and self.peek().kind == "name" and self._at_unit():
                    variable = self._power(calls=False)
        return value

    def argument(self) -> syntax.Argument:
        start, label = self.peek().span, None
        if self.peek().kind == "name" and self.peek(1).text == ":":
            label = self.name("a label")
            self.take()
        first = self.position
        value = self.expression()
        return syntax.Argument(self.since(start), label, value, self._source_from(first))

    def _source_from(self, first: int) -> str:
        """The tokens read since `first`, on one line, with a space where the source has any."""
        if self.position - first > _LONGEST_QUOTED_ARGUMENT:
            return "..."
        text = self.tokens[first].text
        for before, token in itertools.pairwise(self.tokens[first : self.position]):
            touching = token.span.column == before.span.column + before.span.length
            text += token.text if touching else f" {token.text}"
        return text
