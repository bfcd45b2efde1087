"""Runs the commands and listings in the README and the docs, and writes their output back.

A page runs from top to bottom in an empty folder that has a copy of `examples`.

    ```console                  each `$ command` runs, and its output follows it
    ```pycon                    a doctest
    ```newton                   must pass `nkf check`
    <!-- from: COMMAND -->      the next fence holds the command's output
    <!-- text: COMMAND -->      so does the Markdown up to <!-- end -->
    <!-- save: NAME -->         the next fence becomes a file
    <!-- run: COMMAND -->       runs unseen
    <!-- varies -->             the next fence depends on the machine, past its first line of output
"""

import contextlib
import doctest
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_PART = re.compile(
    r"^<!-- run: (?P<unseen>[^\n]*) -->$"
    r"|^<!-- text: (?P<writer>[^\n]*) -->\n(?P<text>.*?)^<!-- end -->$"
    r"|^(?:<!-- (?P<directive>from|save|varies):? ?(?P<argument>[^\n]*?) ?-->\n)?"
    r"```(?P<language>\w*)\n(?P<body>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)
_COMMAND = re.compile(r"^\$ ((?:[^\n]*[\\|]\n)*[^\n]*)\n((?:(?!\$ )[^\n]*\n)*)", re.MULTILINE)


def _run(command: str, folder: Path, fails: bool = False) -> str:
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(folder / "site"),
        "PYTHONUTF8": "1",
        "ROOT": str(ROOT),
    }
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if bool(done.returncode) != fails:
        raise RuntimeError(f"`{command}` gave status {done.returncode}:\n{done.stderr}")
    # Standard error is otherwise progress, which depends on the machine's speed.
    return (done.stderr if fails or "warning: " in done.stderr else "") + done.stdout


def _console(body: str, folder: Path, keep_varying: bool) -> str:
    def again(match: re.Match[str]) -> str:
        command, before = match.groups()
        output = _run(command, folder, fails="error: " in before)
        if keep_varying and output.partition("\n")[0] == before.partition("\n")[0]:
            output = before
        return f"$ {command}\n{output}"

    return _COMMAND.sub(again, body)


def _doctest(body: str, folder: Path, names: dict[str, object]) -> None:
    test = doctest.DocTestParser().get_doctest(body, names, "docs", None, 0)
    with contextlib.chdir(folder):
        if doctest.DocTestRunner().run(test, clear_globs=False).failed:
            raise RuntimeError("a Python example is out of date")
    names.update(test.globs)


def refreshed(page: Path, keep_varying: bool = False) -> str:
    names: dict[str, object] = {}

    def refresh(part: re.Match[str]) -> str:
        if part["unseen"]:
            _run(part["unseen"], folder)
            return part[0]
        group = "text" if part["writer"] else "body"
        body, directive = part[group], part["directive"]
        if part["writer"] or directive == "from":
            body = _run(part["writer"] or part["argument"], folder)
        elif directive == "save":
            (folder / part["argument"]).write_text(body, encoding="utf-8")
        elif part["language"] == "console":
            body = _console(body, folder, keep_varying and directive == "varies")
        elif part["language"] == "pycon":
            _doctest(body, folder, names)
        elif part["language"] == "newton":
            (folder / "listing.nt").write_text(body, encoding="utf-8")
            _run("nkf check listing.nt", folder)
        start, end = (position - part.start() for position in part.span(group))
        return part[0][:start] + body + part[0][end:]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "examples", folder / "examples")
        text = _PART.sub(refresh, page.read_text(encoding="utf-8"))
        for picture in [] if keep_varying else re.findall(r"\]\((?:docs/)?(\w+\.png)\)", text):
            shutil.copy(folder / picture, ROOT / "docs")
        return text


if __name__ == "__main__":
    for page in [Path(argument) for argument in sys.argv[1:]] or PAGES:
        page.write_text(refreshed(page), encoding="utf-8")
