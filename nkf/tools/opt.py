"""`nkf-opt`: xDSL's driver, with located errors and tolerant of broken plug-ins."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

from xdsl.dialects.builtin import ModuleOp
from xdsl.utils.arg_spec import parse_pipeline, parse_spec
from xdsl.utils.exceptions import ArgSpecParseError
from xdsl.xdsl_opt_main import xDSLOptMain

from nkf.diagnostics import NkfError, did_you_mean
from nkf.dialects.base import verify
from nkf.files import write_all
from nkf.text import decode
from nkf.tools.ir_input import blaming_input, installed_universe, one_line, parse_ir, read_input
from nkf.tools.reporting import reporting

_SEPARATOR = "// -----"


def _wrong_usage(message: str) -> SystemExit:
    print(f"nkf-opt: error: {message}", file=sys.stderr)
    return SystemExit(2)


def _check_options(kind: str, text: str, available: Mapping[str, Any]) -> None:
    """xDSL would look at these only after it has read the input."""
    specification = parse_spec(text)
    try:
        if specification.parameters:
            available[specification.name]().from_spec(specification)
    except (ValueError, TypeError) as fault:
        raise _wrong_usage(f"bad option for the {kind}: {one_line(fault)}") from None


class NkfOpt(xDSLOptMain):
    def register_all_dialects(self) -> None:
        for name, factory in installed_universe().all_dialects.items():
            self.ctx.register_dialect(name, factory)

    def register_all_frontends(self) -> None:
        self.available_frontends.update(installed_universe().all_frontends)

    def register_all_passes(self) -> None:
        self.available_passes.update(installed_universe().all_passes)

    def register_all_targets(self) -> None:
        self.available_targets.update(installed_universe().all_targets)

    def setup_pipeline(self) -> None:
        for specification in parse_pipeline(self.args.passes):
            if specification.name not in self.available_passes:
                hint = did_you_mean(specification.name, self.available_passes) or "see --help"
                raise _wrong_usage(f"there is no pass '{specification.name}'; {hint}")
        try:
            super().setup_pipeline()
        except (ValueError, TypeError, OverflowError) as fault:
            raise _wrong_usage(f"bad option for a pass: {one_line(fault)}") from None
        _check_options("target", self.args.target, self.available_targets)
        if self.args.frontend:
            _check_options("front end", self.args.frontend, self.available_frontends)

    def _chunks(self, text: str) -> Iterator[tuple[str, int]]:
        chunks = re.split(f"(?m)^{_SEPARATOR}$", text) if self.args.split_input_file else [text]
        line = 1
        for chunk in chunks:
            yield chunk, line
            line += chunk.count("\n")

    def _parse(self, name: str, chunk: str, line: int) -> ModuleOp:
        extension = Path(name).suffix.removeprefix(".")
        by_extension = extension if extension in self.available_frontends else "mlir"
        frontend = parse_spec(self.args.frontend).name if self.args.frontend else by_extension
        if frontend == "mlir":
            return parse_ir(self.ctx, chunk, name, line)
        module = self.parse_chunk(BytesIO(("\n" * (line - 1) + chunk).encode()), frontend)
        assert module is not None
        return module

    def _verify(self, module: ModuleOp) -> None:
        if not self.args.disable_verify:
            with blaming_input("the verifier", module):
                verify(module)

    def _transform(self, module: ModuleOp) -> str:
        self._verify(module)
        for step in self.pipeline.passes:
            start = time.perf_counter()
            with blaming_input(f"'{step.name}'", module):
                step.apply(self.ctx, module)
            if self.args.time_passes:
                print(f"// {step.name} took {time.perf_counter() - start:.3f} s", file=sys.stderr)
            self._verify(module)
            if self.args.print_between_passes:
                print(f"// IR after {step.name}:\n{module}\n", file=sys.stderr)
        with blaming_input(f"the target '{self.args.target}'", module):
            return self.output_resulting_program(module)

    def run(self) -> None:
        name, content = read_input(self.args.input_file)
        outputs: list[str] = []
        for chunk, line in self._chunks(decode(content)):
            try:
                outputs.append(self._transform(self._parse(name, chunk, line)))
            except NkfError as fault:
                if not (self.args.verify_diagnostics or self.args.parsing_diagnostics):
                    raise
                # Without the quoted source, a FileCheck line cannot match itself.
                outputs.append(
                    "".join(f"{d.span}: {d.severity}: {d.message}\n" for d in fault.diagnostics)
                )
        write_all({Path(self.args.output_file or "-"): f"{_SEPARATOR}\n".join(outputs)})


def main() -> None:
    with reporting():
        try:
            driver = NkfOpt("Runs nkf's and xDSL's passes on textual IR.")
        except ArgSpecParseError as fault:
            raise _wrong_usage(f"cannot read the options: {fault}") from None
        driver.run()
