"""`nkf-opt`: xDSL's driver, with located errors and tolerant of broken plug-ins."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from xdsl.dialects.builtin import ModuleOp
from xdsl.utils.arg_spec import parse_pipeline
from xdsl.utils.exceptions import ArgSpecParseError, DiagnosticException
from xdsl.xdsl_opt_main import xDSLOptMain

from nkf.diagnostics import NkfError, did_you_mean, error
from nkf.dialects.base import span_of, verify
from nkf.files import write_all
from nkf.host.project import without_collector
from nkf.text import decode
from nkf.tools.ir_input import installed_universe, parse_ir, read_input
from nkf.tools.reporting import reporting

_SEPARATOR = "// -----"


def _wrong_usage(message: str) -> SystemExit:
    print(f"nkf-opt: error: {message}", file=sys.stderr)
    return SystemExit(2)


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
        try:
            for specification in parse_pipeline(self.args.passes):
                if specification.name not in self.available_passes:
                    hint = did_you_mean(specification.name, self.available_passes) or "see --help"
                    raise _wrong_usage(f"there is no pass '{specification.name}'; {hint}")
            super().setup_pipeline()
        except ArgSpecParseError as fault:
            raise _wrong_usage(f"cannot read the list of passes: {fault}") from None
        except ValueError as fault:
            raise _wrong_usage(f"bad option for a pass: {fault}") from None

    def _chunks(self, text: str) -> Iterator[tuple[str, int]]:
        line = 1
        for chunk in (
            re.split(f"(?m)^{_SEPARATOR}$", text) if self.args.split_input_file else [text]
        ):
            yield chunk, line
            line += chunk.count("\n")

    def _parse(self, name: str, chunk: str, line: int) -> ModuleOp:
        frontend = self.args.frontend or Path(name).suffix.removeprefix(".")
        if frontend == "mlir" or (
            not self.args.frontend and frontend not in self.available_frontends
        ):
            return parse_ir(self.ctx, chunk, name, line)
        module = self.parse_chunk(BytesIO(("\n" * (line - 1) + chunk).encode()), frontend)
        assert module is not None
        return module

    def _transform(self, module: ModuleOp) -> str:
        for step in (None, *self.pipeline.passes):
            try:
                if step is not None:
                    step.apply(self.ctx, module)
            except DiagnosticException as fault:
                raise error(" ".join(str(fault).split()), span_of(module)) from None
            if not self.args.disable_verify:
                verify(module)
            if step is not None and self.args.print_between_passes:
                print(f"// IR after {step.name}:\n{module}\n", file=sys.stderr)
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
    with reporting(), without_collector():
        NkfOpt("Runs nkf's and xDSL's passes on textual IR.").run()
