"""How large a model may be. Each limit is far above real use, and is refused with a message."""

BYTES = 4 << 20
FILES = 256
TOKENS = 600_000
"""Like the two above, in a model with everything that it includes."""
TOKEN_LENGTH = 1000
NESTING = 100
"""Of parentheses, signs, powers and piecewise."""
CALL_DEPTH = 32
"""Of invariants that call invariants."""
OPERATIONS = 300_000
"""After calls and vectors are written out."""
VECTOR_SIZE = 1024
EXPONENT = 10**6
"""Of a base unit, in numerator or denominator."""
BASE_UNITS = 32
"""In one dimension."""
DIAGNOSTICS = 50
"""Errors that are shown, and as many warnings."""
