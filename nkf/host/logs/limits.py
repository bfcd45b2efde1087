"""Bounds far above real use, past which a log is refused before it costs time or memory."""

MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 10_000
MAX_NUMBER_LENGTH = 1_000
MAX_UNIT_LENGTH = 200
MAX_SECONDS = 1e17
# For a time. In seconds this is the year 5138; in milliseconds, 1973.
UNIT_NEEDED_FROM = 1e11

# The header is looked for in this many lines or characters, whichever ends first.
MAX_HEADER_LINES = 1_000
MAX_HEADER_LENGTH = 500_000

# Blank lines, comments and repeated headers between one row and the next.
MAX_SKIPPED_LINES = 100_000

# Measurements compress about tenfold, and gzip can reach 1032. Small files are let off.
MAX_GZIP_RATIO = 400
GZIP_RATIO_APPLIES_FROM = 16_000_000
