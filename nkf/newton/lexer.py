"""Splits Newton source into tokens."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from nkf.diagnostics import Diagnostic, Span, error
from nkf.newton import limits


@dataclass(frozen=True, slots=True)
class Token:
    kind: Literal["name", "number", "string", "symbol", "invalid", "end"]
    text: str
    span: Span


# What word processors and PDF files put in place of ASCII. One character each, so columns hold.
_TYPOGRAPHIC = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("“”„‟″", '"')
    | dict.fromkeys("‘’′", "'")
    | dict.fromkeys("∼˜～", "~")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff", " ")
)
_SYMBOL_SPELLINGS = {"≤": "<=", "≥": ">=", "→": "->", "↔": "<->"}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"

_TOKEN = re.compile(
    rf"""
      (?P<skip>   [\s\x1a]+ | \#.* )
    | (?P<number> [1-9][0-9]?r[0-9A-Z][0-9A-Za-z]* | [1-9][0-9](?!rad\b)r[0-9a-f]+\b
                | '[^']'
                | (?: {_DIGITS} (?: \.(?!\.) [0-9]* )? | \.[0-9]+ ) (?: [eE][-+]?[0-9]+ )? )
    | (?P<name>   °? [^\W\d{_SUPERSCRIPTS}] (?: [^\W{_SUPERSCRIPTS}] | [\u0300-\u036f$'] )* )
    | (?P<string> "[^"]*" )
    | (?P<invalid> // | /\* | != )
    | (?P<symbol> <-> | \*\* | <= | >= | == | -> | := | << | >> | >< | \.\.
                | [-+*/%|~<>=:;,@(){{}}\[\]≤≥→↔] )
    | (?P<other>  . )
    """,
    re.VERBOSE,
)

_ADVICE = {
    "^": "write a power as x**2",
    "//": "comments start with #",
    "/*": "comments start with #",
    "!=": "test for == and use 'otherwise' for the rest",
    "&": "to need two conditions, put one piecewise inside another",
    "°": "write 'deg'",
    "√": "write sqrt(x)",
    "±": "add noise as Gaussian(mean: 0, stdev: ...)",
    "'": "strings are written in double quotes",
    '"': "close the string on the same line",
    "\ufffd": "the file is not valid text here; save it as UTF-8",
    **dict.fromkeys(_SUPERSCRIPTS, "write a power as x**2"),
}


def describe_invalid(token: Token) -> Diagnostic:
    text = token.text
    if text == '"':
        what = "this string has no closing quote"
    elif text.isascii() and text.isprintable():
        what = f"'{text}' is not part of Newton"
    else:
        title = unicodedata.name(text, "a control character").lower()
        what = f"U+{ord(text):04X} ({title}) is not part of Newton"
    return Diagnostic(what, token.span, help=_ADVICE.get(text))


def tokenize(file: str, source: str, budget: int = limits.TOKENS) -> list[Token]:
    """The tokens of a file, ending with one of kind `end` just after the last."""
    tokens: list[Token] = []
    for number, line in enumerate(source.split("\n"), start=1):
        plain = line if line.isascii() else line.translate(_TYPOGRAPHIC)
        for match in _TOKEN.finditer(plain):
            kind, text = match.lastgroup, match[0]
            if kind == "skip":
                continue
            span = Span(file, number, match.start() + 1, len(text), line)
            if len(text) > limits.TOKEN_LENGTH:
                raise error(f"this is longer than {limits.TOKEN_LENGTH} characters", span)
            if len(tokens) >= budget:
                raise error(f"the model is too large: more than {limits.TOKENS:,} tokens", span)
            if kind == "name":
                tokens.append(Token("name", normalized(text), span))
            elif kind == "string":
                tokens.append(Token("string", line[match.start() : match.end()], span))
            elif kind in ("number", "symbol"):
                tokens.append(Token(kind, _SYMBOL_SPELLINGS.get(text, text), span))
            else:
                tokens.append(Token("invalid", text, span))
    end = just_after(tokens[-1].span) if tokens else Span(file, 1, 1, 1, "")
    return [*tokens, Token("end", "", end)]


def normalized(name: str) -> str:
    """One spelling for names that look alike, such as those with a micro sign and with a mu."""
    return unicodedata.normalize("NFKC", name)


def just_after(span: Span) -> Span:
    return Span(span.file, span.line, span.column + span.length, 1, span.text)


def joined(first: Span, last: Span) -> Span:
    """From the start of one span to the end of another, or to the end of the first line."""
    if last.line == first.line:
        end = last.column + last.length
    else:
        end = len((first.text or "").split("#")[0].rstrip()) + 1
    return Span(first.file, first.line, first.column, max(end - first.column, 1), first.text)
