"""Writes the steps of the Kalman filter as matrix arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects import func
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue
from xdsl.passes import ModulePass

from nkf.builders.matrix import Matrix
from nkf.builders.rebuild import Rebuilder, bodies
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.diagnostics import error
from nkf.dialects import kalman
from nkf.dialects.base import span_of
from nkf.dialects.matrix import Structure
from nkf.estimator import gaussian
from nkf.lowering.kalman_forms import FORMS, Form, Reading


@dataclass(frozen=True)
class KalmanToMatrixPass(ModulePass):
    """Replaces `kalman` ops, but for Jacobians, with `matrix` ops.

    Readings are fused one at a time, each at the linearisation of the prior, so that nothing is
    inverted but a scalar. Where R is not known to be diagonal, its LDL factors first make the
    readings independent.
    """

    name = "nkf-kalman-to-matrix"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        for function in bodies(op):
            if any(inner.dialect_name() == "kalman" for inner in function.walk()):
                _Lowering(op, function).run()


def _form(uncertainty: SSAValue) -> Form:
    return FORMS[kalman.representation_of(uncertainty).form]


class _Lowering(Rebuilder):
    """An uncertainty becomes the symmetric matrix that is stored for it, and a gain its prior."""

    def __init__(self, module: ModuleOp, function: func.FuncOp) -> None:
        rules = {
            kalman.LoadOp: self._load,
            kalman.StoreOp: self._store,
            kalman.FromCovarianceOp: self._from_covariance,
            kalman.CovarianceOp: self._covariance,
            kalman.PredictOp: self._predict,
            kalman.GainOp: lambda builder, op, operands: operands[:1],
            kalman.UpdateOp: self._update,
        }
        super().__init__(module, function, rules)
        opaque = kalman.UncertaintyType | kalman.GainType
        signature = function.function_type
        if any(isinstance(kind, opaque) for kind in (*signature.inputs, *signature.outputs)):
            raise error(
                "a function cannot take or return an uncertainty or a gain", span_of(function)
            )

    def _load(self, builder: Builder, op: kalman.LoadOp, operands: list[Value]) -> list[Value]:
        size = kalman.representation_of(op.result).size
        loaded = Matrix.load(operands[0], size, size, Structure.SYMMETRIC)
        return [loaded.named(op.result.name_hint or "P", "rows", "columns").value]

    def _store(self, builder: Builder, op: kalman.StoreOp, operands: list[Value]) -> list[Value]:
        Matrix(operands[0]).store(operands[1])
        return []

    def _from_covariance(
        self, builder: Builder, op: kalman.FromCovarianceOp, operands: list[Value]
    ) -> list[Value]:
        stored, fits = _form(op.result).from_covariance(Matrix(operands[0]))
        return [stored.value, fits]

    def _covariance(
        self, builder: Builder, op: kalman.CovarianceOp, operands: list[Value]
    ) -> list[Value]:
        return [_form(op.uncertainty).covariance(Matrix(operands[0])).value]

    def _predict(
        self, builder: Builder, op: kalman.PredictOp, operands: list[Value]
    ) -> list[Value]:
        stored, finite = _form(op.prior).predict(*map(Matrix, operands))
        return [stored.value, finite]

    def _update(self, builder: Builder, op: kalman.UpdateOp, operands: list[Value]) -> list[Value]:
        gain = op.gain.owner
        assert isinstance(gain, kalman.GainOp)
        prior, sensitivity, noise = (Matrix(self.values[x]) for x in gain.operands[:3])
        measured = [self.values[flag] for flag in gain.measured]
        names = [name.data for name in gain.readings]
        readings = _independent(names, sensitivity, noise, Matrix(operands[1]).entries(), measured)
        # The densest goes first, where it needs no correction for the readings before it.
        order = sorted(range(len(readings)), key=lambda index: -readings[index].reach)
        stored, correction, *statistics = _form(gain.prior).update(
            prior, [readings[index] for index in order]
        )
        turns = sorted(range(len(order)), key=order.__getitem__)
        rows = (Matrix.row_of(builder, [row[turn] for turn in turns]).value for row in statistics)
        return [stored.value, correction.value, *rows]


def _independent(
    names: Sequence[str],
    sensitivity: Matrix,
    noise: Matrix,
    innovation: Sequence[Value],
    measured: Sequence[Value],
) -> list[Reading]:
    builder = noise.builder
    is_diagonal = noise.explicit is not None and all(i == j for i, j in noise.explicit)
    if is_diagonal or len(names) == 1:
        variances = noise.diagonal()
    else:
        lower, variances = gaussian.mask_covariance(noise, measured).ldl()
        sensitivity = lower.solve(gaussian.mask_rows(sensitivity, measured))
        known = [builder.select(flag, y, 0) for flag, y in zip(measured, innovation, strict=True)]
        white = lower.solve(Matrix.row_of(builder, known).T).entries()
        pairs = zip(measured, white, strict=True)
        innovation = [builder.select(flag, y, float("nan")) for flag, y in pairs]
    return [
        Reading(name, sensitivity.row(i), variances[i], innovation[i], measured[i])
        for i, name in enumerate(names)
    ]
