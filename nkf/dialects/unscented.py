"""The unscented transform: sigma points, and the moments of their images.

Everything is an offset from the central point, one point a row. That keeps angles and
orientations right, and leaves the central point, whose weight may be negative, out of every sum.
"""

import math

from xdsl.dialects.builtin import Float64Type, FloatAttr, i1
from xdsl.ir import Dialect
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
)
from xdsl.traits import Pure

from nkf.dialects.base import CompactOp, expect, expect_one_precision
from nkf.dialects.matrix import MatrixType, Structure, expect_shape, shape_of


def _expect_sound_numbers(op: CompactOp) -> None:
    expect_one_precision([*op.operand_types, *op.result_types])
    for key, number in op.properties.items():
        if isinstance(number, FloatAttr):
            expect(math.isfinite(number.value.data), f"'{key}' must be finite")


@irdl_op_definition
class SigmaPointsOp(CompactOp):
    """The offsets +c and -c for each column c of `reach` times the covariance's Cholesky factor.

    The other results are the covariance that the points stand for, and whether it had to be
    repaired because it was not positive semidefinite.

        %offsets, %P2, %repaired = unscented.sigma_points(%P) {reach = 1.7 : f64}
            : !matrix.fixed<4x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
    """

    name = "unscented.sigma_points"
    covariance = operand_def(MatrixType)
    reach = prop_def(FloatAttr[Float64Type])
    offsets = result_def(MatrixType)
    represented = result_def(MatrixType)
    repaired = result_def(i1)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_sound_numbers(self)
        size = shape_of(self.covariance).rows
        for covariance in (self.covariance, self.represented):
            expect_shape(covariance, size, size, "the covariance", Structure.SYMMETRIC)
        expect_shape(self.offsets, 2 * size, size, "the offsets", Structure.GENERAL)
        expect(self.reach.value.data > 0, "'reach' must be positive")


@irdl_op_definition
class MomentsOp(CompactOp):
    """The mean m = weight * sum(d), and the covariance weight * sum(d' d) + excess * m' m + Q.

    The operands are Q and then the images d. If a negative `excess` makes the covariance
    indefinite, that term is left out, and the last result is true.

        %mean, %P, %repaired = unscented.moments(%Q, %images)
            {weight = 0.16 : f64, excess = -1.0 : f64}
            : !matrix.fixed<1x2xf64>, !matrix.fixed<2x2xf64, symmetric>, i1
    """

    name = "unscented.moments"
    noise = operand_def(MatrixType)
    images = var_operand_def(MatrixType)
    weight = prop_def(FloatAttr[Float64Type])
    excess = prop_def(FloatAttr[Float64Type])
    mean = result_def(MatrixType)
    covariance = result_def(MatrixType)
    repaired = result_def(i1)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_sound_numbers(self)
        size = shape_of(self.noise).rows
        for covariance in (self.noise, self.covariance):
            expect_shape(covariance, size, size, "each covariance", Structure.SYMMETRIC)
        expect_shape(self.mean, 1, size, "the mean", Structure.GENERAL)
        expect(
            self.images and all(shape_of(image).columns == size for image in self.images),
            f"it needs images with {size} columns",
        )


@irdl_op_definition
class CrossOp(CompactOp):
    """The covariance of the images with the sigma points: weight * images' offsets.

    %C = unscented.cross(%images, %offsets) {weight = 0.16 : f64} : !matrix.fixed<1x2xf64>
    """

    name = "unscented.cross"
    images = operand_def(MatrixType)
    offsets = operand_def(MatrixType)
    weight = prop_def(FloatAttr[Float64Type])
    result = result_def(MatrixType)
    traits = traits_def(Pure())

    def verify_(self) -> None:
        _expect_sound_numbers(self)
        images, offsets = shape_of(self.images), shape_of(self.offsets)
        expect(images.rows == offsets.rows, "it needs one image for each point")
        expect_shape(self.result, images.columns, offsets.columns, "the result", Structure.GENERAL)


Unscented = Dialect("unscented", [SigmaPointsOp, MomentsOp, CrossOp])
