/* Plain arrays seen as Eigen's fixed-size matrices, which have the same layout. Unlike a Map, this
 * binds to the parameters of SymForce's functions without a copy. */
#ifndef MATRICES_H
#define MATRICES_H

#include <Eigen/Core>

#include "shape.h"

template <int Rows, int Columns = 1> using Matrix = Eigen::Matrix<Real, Rows, Columns>;

template <int Rows, int Columns = 1> Matrix<Rows, Columns> &view(Real (&array)[Rows * Columns])
{
    return reinterpret_cast<Matrix<Rows, Columns> &>(array);
}

#endif
