"""A cloud of weighted particles, and what a particle filter does to one.

A cloud is memory with a row for each particle: its numbers, its log weight, and its weight. The
generator is four words of memory.
"""

from __future__ import annotations

import math
from typing import ClassVar

from xdsl.dialects.builtin import (
    Float32Type,
    Float64Type,
    FloatAttr,
    MemRefType,
    StringAttr,
    i1,
    i32,
)
from xdsl.ir import Dialect, Region, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    lazy_traits_def,
    operand_def,
    opt_prop_def,
    prop_def,
    region_def,
    result_def,
    var_operand_def,
    var_result_def,
)
from xdsl.traits import HasParent, IsTerminator

from nkf.dialects.base import CompactOp, expect, expect_numbers, expect_one_precision
from nkf.dialects.matrix import MatrixType, Structure, expect_shape

DISTRIBUTIONS = ("Gaussian", "Laplacian", "StudentT", "Cauchy")
GENERATOR = MemRefType(i32, [4])
_Float = Float32Type | Float64Type


def extent_of(cloud: SSAValue) -> tuple[int, int]:
    """How many particles, and how many numbers each."""
    shape = cloud.type.get_shape() if isinstance(cloud.type, MemRefType) else (0, 0)
    expect(
        len(shape) == 2 and shape[0] > 0 and shape[1] > 2,
        "a cloud has two sides and 3 or more columns",
    )
    expect_numbers(cloud)
    return shape[0], shape[1] - 2


def _yielded(body: Region, cloud: SSAValue, arguments: int) -> int:
    assert isinstance(cloud.type, MemRefType)
    real, last = cloud.type.element_type, body.block.last_op
    expect(body.block.arg_types == (real,) * arguments, f"its region must take {arguments} numbers")
    expect(
        isinstance(last, YieldOp) and set(last.operand_types) == {real},
        "its region must yield numbers",
    )
    return len(last.operands) if last else 0


@irdl_op_definition
class DrawOp(CompactOp):
    """A random number with mean 0 and variance 1 or, where there is no variance, scale 1.

    %w = particle.draw "StudentT"(%generator) {freedom = 4.0 : f64} : f64
    """

    name = "particle.draw"
    LEADING: ClassVar = ("distribution",)
    distribution = prop_def(StringAttr)
    freedom = opt_prop_def(FloatAttr[Float64Type])
    generator = operand_def(GENERATOR)
    result = result_def(_Float)

    def verify_(self) -> None:
        expect(self.distribution.data in DISTRIBUTIONS, f"it draws from {DISTRIBUTIONS}")
        expect(
            (self.freedom is not None) == (self.distribution.data == "StudentT"),
            "just Student's t has a 'freedom'",
        )
        if self.freedom is not None:
            expect(0 < self.freedom.value.data < math.inf, "'freedom' must be positive and finite")


@irdl_op_definition
class MapOp(CompactOp):
    """Writes each particle of the first cloud, as the region changes it, to the second.

    The region takes and yields a particle's numbers and log weight. A particle that comes out not
    finite keeps its numbers and loses its weight.

        particle.map(%cloud, %spare) {
        ^bb0(%x: f64, %log_weight: f64):
          particle.yield(%x, %log_weight)
        }
    """

    name = "particle.map"
    source = operand_def(MemRefType)
    target = operand_def(MemRefType)
    body = region_def("single_block")

    def verify_(self) -> None:
        size = extent_of(self.source)[1] + 1
        expect(self.source.type == self.target.type, "the clouds must be alike")
        expect(
            _yielded(self.body, self.source, size) == size, f"its region must yield {size} numbers"
        )


@irdl_op_definition
class NormalizeOp(CompactOp):
    """Makes the weights sum to 1.

    It gives whether any particle has weight, the effective number of them, and the heaviest.

        %alive, %effective, %x = particle.normalize(%cloud) : i1, f64, f64
    """

    name = "particle.normalize"
    cloud = operand_def(MemRefType)
    alive = result_def(i1)
    effective = result_def(_Float)
    heaviest = var_result_def(_Float)

    def verify_(self) -> None:
        size = extent_of(self.cloud)[1]
        expect(len(self.heaviest) == size, f"the heaviest particle has {size} numbers")
        expect_one_precision([*self.operand_types, *self.result_types])


@irdl_op_definition
class MomentsOp(CompactOp):
    """The weighted sums of d and of d' d, for the row d that the region makes of each particle.

    %mean, %square = particle.moments(%cloud) {
    ^bb0(%x: f64):
      particle.yield(%x)
    } : !matrix.fixed<1x1xf64>, !matrix.fixed<1x1xf64, symmetric>
    """

    name = "particle.moments"
    cloud = operand_def(MemRefType)
    body = region_def("single_block")
    first = result_def(MatrixType)
    second = result_def(MatrixType)

    def verify_(self) -> None:
        size = _yielded(self.body, self.cloud, extent_of(self.cloud)[1])
        expect_shape(self.first, 1, size, "the first moment", Structure.GENERAL)
        expect_shape(self.second, size, size, "the second moment", Structure.SYMMETRIC)
        expect_one_precision([*self.operand_types, *self.result_types])


@irdl_op_definition
class ResampleOp(CompactOp):
    """Fills the second cloud with equally weighted copies from the first, which is normalised.

    It is systematic resampling: a particle of weight w gets n w copies on average.

        particle.resample(%spare, %cloud, %generator)
    """

    name = "particle.resample"
    source = operand_def(MemRefType)
    target = operand_def(MemRefType)
    generator = operand_def(GENERATOR)

    def verify_(self) -> None:
        extent_of(self.source)
        expect(
            self.source.type == self.target.type and self.source is not self.target,
            "it needs two distinct clouds that are alike",
        )


@irdl_op_definition
class YieldOp(CompactOp):
    """What a region makes of one particle.

    particle.yield(%x, %log_weight)
    """

    name = "particle.yield"
    values = var_operand_def(_Float)
    traits = lazy_traits_def(lambda: (IsTerminator(), HasParent(MapOp, MomentsOp)))


Particle = Dialect("particle", [DrawOp, MapOp, NormalizeOp, MomentsOp, ResampleOp, YieldOp])
