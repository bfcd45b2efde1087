"""What the author of an estimator is told after a natural mistake."""

import sys

import pytest
from support import EXAMPLES, cc, cli, execute, write

SOURCE = """from nkf.plugin import Estimator, Field, condition
class Mine(Estimator):
    name, title = "mine", "filter"
    def fields(self, system):
        return [*super().fields(system), Field("own", (2, 2), ""), Field("count", (1,), "", "int")]
    def predict(self, step):
        f = step.model.linearize(step.state)
        F, P = f.jacobian, step.load_covariance()
        P = 2 * F.congruence(P) + f.noise
        step.accept(f.value)
        step.store_covariance(P)
    def update(self, step):
        P, h = step.load_covariance(), step.model.linearize(step.state)
        H, y = h.jacobian, step.innovation(h.value)
        new = condition(P, H @ P, H.congruence(P) + h.noise, y, step.measured)
        step.accept(step.space.plus(step.state, new.correction), new.residuals, new.precisions)
"""
ACCEPT = "step.accept(f.value)"


@pytest.fixture
def build(tmp_path, monkeypatch):
    (metadata := tmp_path / "mine-1.dist-info").mkdir()
    write(metadata, "METADATA", "Name: mine\nVersion: 1\n")
    write(metadata, "entry_points.txt", "[nkf.estimators]\nmine = mine:Mine\n")
    monkeypatch.delenv("NKF_TRACEBACK", raising=False)

    def build(source, status):
        write(tmp_path, "mine.py", source)
        monkeypatch.syspath_prepend(tmp_path)
        model = EXAMPLES / "pendulum.nt"
        return cli("build", model, "--estimator=mine", "-o", tmp_path, status=status).err

    yield build
    sys.modules.pop("mine", None)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "advice"),
    [
        (ACCEPT, f"if P[0, 0] > 1: {ACCEPT}", 10, "use builder.select"),
        (ACCEPT, f"if P[0, 0] == 0: {ACCEPT}", 10, "compare it with .equals"),
        (ACCEPT, "step.accept(f.value[:1])", 10, "a state of 2 numbers, not 1"),
        ('"own"', '"noise"', None, "has a field 'noise' already"),
        (ACCEPT, "pass", 11, "call step.accept first"),
        (ACCEPT, 'step.builder.store(1, step.fields["own"], 2, 0)', 10, "outside an array"),
        (ACCEPT, f'{ACCEPT}; P.store(step.fields["S"])', None, "'matrix.store' is malformed"),
        ("F.congruence(P)", "F @ P @ F.T", 11, "write F.congruence(P)"),
        ("H @ P", "P @ H", 15, "cannot multiply a 2x2 matrix by a 1x2 matrix"),
        ("H @ P", "P @ H.T", 15, "a row for each reading"),
        ("step.accept(step.space", "print(step.space", None, "update never calls step.accept"),
        ("*super().fields(system), ", "", 8, "include super().fields(system)"),
        ("Field, condition", "Feld", 1, "ImportError"),
    ],
)
def test_a_mistake_is_laid_at_the_plugins_line(right, wrong, line, advice, build):
    said = build(SOURCE.replace(right, wrong), status=1)
    assert "the plug-in 'mine' is broken" in said and advice in said
    assert line is None or f"mine.py:{line}:" in said


def test_fields_of_its_own_start_from_zero(build, tmp_path):
    assert build(SOURCE.replace('"count"', '"int"'), status=0) == ""
    program = """#include <string.h>
        #include "filter.h"
        int main(void) {
            CoreState filter;
            filterReal S[2] = {0, 0}, P[2][2] = {{1, 0}, {0, 1}};
            memset(&filter, 0x55, sizeof filter);
            filterInit(&filter, S, P);
            return filter.own[0][0] != 0 || filter.own[1][1] != 0 || filter.int_[0] != 0;
        }
    """
    cc(write(tmp_path, "main.c", program), tmp_path / "filter.c", "-lm", "-o", tmp_path / "main")
    execute(tmp_path / "main")
