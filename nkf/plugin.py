"""Everything that a package needs to add an estimator. These names stay as they are.

Derive from `Estimator`, and name the class under the `nkf.estimators` entry point. Offer any
dialect and passes of your own under `xdsl.universe`.
"""

from nkf.builders.matrix import Matrix, matrix_type
from nkf.builders.rebuild import rewrite
from nkf.builders.scalar import Builder
from nkf.builders.value import Value
from nkf.description import Field, Parameter, Signature, Status
from nkf.diagnostics import error, warn
from nkf.dialects.base import CompactOp, expect
from nkf.dialects.matrix import MatrixType, Structure, expect_shape, shape_of
from nkf.estimator.api import Api
from nkf.estimator.base import Estimator
from nkf.estimator.gaussian import Posterior, condition, square_root, whiten
from nkf.estimator.model import Linearization, Model
from nkf.estimator.space import Space
from nkf.estimator.steps import Correction, Prediction, Step
from nkf.estimator.system import System

__all__ = [
    "Api",
    "Builder",
    "CompactOp",
    "Correction",
    "Estimator",
    "Field",
    "Linearization",
    "Matrix",
    "MatrixType",
    "Model",
    "Parameter",
    "Posterior",
    "Prediction",
    "Signature",
    "Space",
    "Status",
    "Step",
    "Structure",
    "System",
    "Value",
    "condition",
    "error",
    "expect",
    "expect_shape",
    "matrix_type",
    "rewrite",
    "shape_of",
    "square_root",
    "warn",
    "whiten",
]
