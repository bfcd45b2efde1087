"""Streams a file, plain or gzipped and in any usual encoding, as blocks of whole lines."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from nkf.diagnostics import Span, error
from nkf.host.logs.limits import GZIP_RATIO_APPLIES_FROM, MAX_GZIP_RATIO, MAX_LINE_LENGTH
from nkf.text import detect_encoding

# Large enough to hide numpy's cost for each call, small enough to stay in the processor's cache.
BLOCK_SIZE = 1 << 18

_GZIP_MAGIC = b"\x1f\x8b"
_SAVE_AS_CSV = "save or export it as CSV"
_OTHER_FORMATS = (
    (b"PK\x03\x04", "a spreadsheet or a zip archive", f"unpack it, or {_SAVE_AS_CSV}"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", _SAVE_AS_CSV),
    (b"\xfd7zXZ", "compressed with xz", "unpack it; only gzip is read directly"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it; only gzip is read directly"),
    (b"BZh91AY", "compressed with bzip2", "unpack it; only gzip is read directly"),
)
# Unused space in a preallocated file, and the end mark of DOS.
_DEBRIS_AT_END = "\0\x1a"
_MOST_GLITCHES = 4
_MOST_BLANK_LINES_HELD = 100


@dataclass(frozen=True)
class Block:
    """Consecutive lines, each ending in `\\n`."""

    text: str
    first_line: int
    progress: float
    is_last: bool
    lacked_line_end: bool = False

    def after(self, earlier: "Block") -> "Block":
        """This block with the one before it put in front."""
        return replace(self, text=earlier.text + self.text, first_line=earlier.first_line)

    def from_offset(self, offset: int) -> "Block":
        first_line = self.first_line + self.text.count("\n", 0, offset)
        return replace(self, text=self.text[offset:], first_line=first_line)


def read_blocks(path: Path) -> Generator[Block, None, None]:
    """The file's text. The last line that is not blank comes in the last block."""
    whole_file = Span(str(path))
    try:
        with open(path, "rb") as stream:
            yield from _blocks(_File(str(path), stream))
    except EOFError:
        raise error(
            "the gzip file is cut short",
            whole_file,
            "copy it again, or unpack what is left of it with `gzip -dc`",
        ) from None
    except (gzip.BadGzipFile, zlib.error) as cause:
        raise error(f"the gzip file is corrupt: {cause}", whole_file, "copy it again") from None
    except OSError as cause:
        if os.path.isdir(path):
            raise error("this is a folder, not a log", whole_file, "name a file in it") from None
        raise error(f"cannot read the log: {cause.strerror or cause}", whole_file) from None


class _File:
    """Counts what is read, and looks at the magic number without seeking, which pipes cannot."""

    def __init__(self, name: str, stream: BinaryIO) -> None:
        self.name = name
        self.position = 0
        self._stream = stream
        self._size = os.fstat(stream.fileno()).st_size
        self._unread = stream.read(len(_GZIP_MAGIC))
        self.is_gzip = self._unread == _GZIP_MAGIC

    def read(self, size: int, /) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._stream.read(size - len(data))
        self.position += len(data)
        return data

    def seek(self, offset: int, /) -> int:
        raise io.UnsupportedOperation("a log is read once, from start to end")

    @property
    def progress(self) -> float:
        return self.position / self._size if self.position <= self._size > 0 else 0.0


def _unpacked(file: _File) -> Iterator[bytes]:
    """Pieces of `BLOCK_SIZE` bytes, and then a shorter one."""
    stream = gzip.GzipFile(fileobj=file, mode="rb") if file.is_gzip else file
    total = 0
    while len(data := stream.read(BLOCK_SIZE)) == BLOCK_SIZE:
        total += len(data)
        if total > max(GZIP_RATIO_APPLIES_FROM, MAX_GZIP_RATIO * file.position):
            raise error(
                f"the gzip file unpacks to more than {MAX_GZIP_RATIO} times its size",
                Span(file.name),
                "if it really is a log, unpack it first",
            )
        yield data
    yield data


def _as_windows_1252(fault: UnicodeError) -> tuple[str, int]:
    assert isinstance(fault, UnicodeDecodeError)
    return fault.object[fault.start : fault.end].decode("cp1252", "replace"), fault.end


codecs.register_error("nkf-windows-1252", _as_windows_1252)


def _decoder(start: bytes, file: str) -> io.IncrementalNewlineDecoder:
    for magic, what, fix in _OTHER_FORMATS:
        if start.startswith(magic):
            raise error(f"this file is {what}, not a text log", Span(file), fix)
    # Zeros that pad a short file would pass for UTF-16.
    encoding = detect_encoding(start.rstrip(b"\0"))
    if encoding.startswith(("utf-16", "utf-32")):
        decoder = codecs.getincrementaldecoder(encoding)("replace")
    else:
        # The first byte that gives Windows-1252 away may come anywhere in the file.
        decoder = codecs.getincrementaldecoder("utf-8")("nkf-windows-1252")
    return io.IncrementalNewlineDecoder(decoder, translate=True)


def _blocks(file: _File) -> Iterator[Block]:
    decoder = None
    held, line = "", 1
    for data in _unpacked(file):
        is_last = len(data) < BLOCK_SIZE
        decoder = decoder or _decoder(data, file.name)
        # Files that were joined have byte-order marks in the middle.
        text = held + decoder.decode(data, is_last).replace("\ufeff", "")
        if line == 1 and "\n" in text:
            # A serial capture often starts with the glitch of a device that resets.
            first, _, rest = text.partition("\n")
            text = first.replace("\0", "", _MOST_GLITCHES) + "\n" + rest
        clean = text.rstrip(_DEBRIS_AT_END)
        _check_is_text(clean or text, file.name, line)
        if is_last:
            clean = clean.removesuffix("\ufffd")  # half a UTF-16 character
            lacks_line_end = clean != "" and not clean.endswith("\n")
            yield Block(clean + "\n" * lacks_line_end, line, 1.0, True, lacks_line_end)
            return
        end_of_last_line = max(len(clean.rstrip("\n")), len(clean) - _MOST_BLANK_LINES_HELD)
        cut = clean.rfind("\n", 0, end_of_last_line) + 1
        # One character of debris is kept, so that it is noticed if text follows.
        held = text[cut : len(clean) + 1]
        if cut:
            yield Block(text[:cut], line, file.progress, False)
            line += text.count("\n", 0, cut)


def _check_is_text(text: str, file: str, first_line: int) -> None:
    if "\0" in text:
        line = first_line + text.count("\n", 0, text.index("\0"))
        if line == 1:
            raise error("this is a binary file, not a text log", Span(file), _SAVE_AS_CSV)
        raise error(
            "this line holds zero bytes, so the file is binary or damaged",
            Span(file, line, text=""),
            f"remove the damaged lines, or {_SAVE_AS_CSV}",
        )
    if len(text) > MAX_LINE_LENGTH:
        for line, content in enumerate(text.split("\n"), first_line):
            if len(content) > MAX_LINE_LENGTH:
                raise error(
                    f"this line is longer than the limit of {MAX_LINE_LENGTH:,} characters",
                    Span(file, line, text=content[:200]),
                    "a log has one row on each line",
                )
