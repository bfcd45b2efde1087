"""What nkf offers to `xdsl-opt` and every other xDSL tool. Nothing is imported until it is used."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from xdsl.universe import Universe


def _lazily(module: str, name: str) -> Callable[[], Any]:
    return lambda: getattr(import_module(f"nkf.{module}"), name)


_DIALECTS = ("physics", "kalman", "unscented", "particle", "matrix", "filter", "real")

# In the order of the pipeline, which is also that of the reference.
_PASSES = {
    "nkf-pipeline": ("lowering.pipeline", "Pipeline"),
    "nkf-select": ("passes.select", "SelectPass"),
    "nkf-guard-lengths": ("passes.lengths", "GuardLengthsPass"),
    "nkf-integrate": ("passes.integrate", "IntegratePass"),
    "nkf-linearity": ("passes.linearity", "LinearityPass"),
    "nkf-configure": ("passes.configure", "ConfigurePass"),
    "nkf-physics-to-kalman": ("lowering.physics_to_kalman", "Kalman"),
    "nkf-physics-to-joseph": ("lowering.physics_to_kalman", "Joseph"),
    "nkf-physics-to-ud": ("lowering.physics_to_kalman", "UD"),
    "nkf-physics-to-information": ("lowering.physics_to_kalman", "Information"),
    "nkf-physics-to-unscented": ("lowering.physics_to_unscented", "Unscented"),
    "nkf-physics-to-particle": ("lowering.physics_to_particle", "Particle"),
    "nkf-expand-ad": ("passes.expand_ad", "ExpandAdPass"),
    "nkf-simplify": ("passes.simplify", "SimplifyPass"),
    "nkf-kalman-to-matrix": ("lowering.kalman_to_matrix", "KalmanToMatrixPass"),
    "nkf-unscented-to-matrix": ("lowering.unscented_to_matrix", "UnscentedToMatrixPass"),
    "nkf-particle-to-matrix": ("lowering.particle_to_matrix", "ParticleToMatrixPass"),
    "nkf-split-congruence": ("passes.split_congruence", "SplitCongruencePass"),
    "nkf-matrix-to-arith": ("lowering.matrix_to_arith", "MatrixToArithPass"),
    "nkf-thin-guards": ("passes.guards", "ThinGuardsPass"),
    "nkf-double-buffer": ("passes.double_buffer", "DoubleBufferPass"),
    "nkf-pair-sincos": ("passes.peephole", "PairSinCosPass"),
    "nkf-share-reciprocals": ("passes.peephole", "ShareReciprocalsPass"),
    "nkf-fuse-multiply-add": ("passes.peephole", "FuseMultiplyAddPass"),
    "nkf-form-branches": ("passes.branches", "FormBranchesPass"),
    "nkf-schedule": ("passes.schedule", "SchedulePass"),
    "nkf-block-moves": ("passes.block_moves", "BlockMovesPass"),
    "nkf-filter-to-scf": ("lowering.filter_to_scf", "FilterToScfPass"),
    "nkf-real-to-calls": ("lowering.real_to_calls", "RealToCallsPass"),
}

UNIVERSE = Universe(
    all_dialects={name: _lazily(f"dialects.{name}", name.capitalize()) for name in _DIALECTS},
    all_passes={name: _lazily(*place) for name, place in _PASSES.items()},
    all_targets={
        "nkf-c": _lazily("emit.source", "CTarget"),
        "nkf-h": _lazily("emit.source", "HeaderTarget"),
    },
    all_frontends={"nt": _lazily("newton.importer", "NewtonFrontend")},
)
