/* The textbook filter on Eigen's fixed-size matrices, for models with additive noise. */
#include <Eigen/LU>

#include "filter.h"
#include "matrices.h"
#include "measure.h"
#include "process.h"

constexpr int N = STATES, M = MEASUREMENTS;

/* At these sizes, inlined lazy products beat Eigen's blocked multiplication. */
#define INLINED __attribute__((flatten, nonnull))

INLINED void filterPredict(CoreState *filter, EXTRA_PARAMETERS)
{
    Matrix<N, N> F, &P = view<N, N>(filter->P);
    sym::Process<Real>(view<N>(filter->S), Matrix<EXTRAS>(EXTRA_VALUES), &view<N>(filter->prior_S),
                       &F);
    const Matrix<N, N> FP = F.lazyProduct(P);
    P = FP.lazyProduct(F.transpose());
    P.diagonal() += view<N>(filter->Q);
}

INLINED void filterUpdate(CoreState *filter, const Real Z[MEASUREMENTS])
{
    Matrix<N, N> &P = view<N, N>(filter->P);
    Matrix<M> innovation;
    Matrix<M, N> H;
    sym::Measure<Real>(view<N>(filter->prior_S), Matrix<M>(Z), &innovation, &H);
    const Matrix<M, N> HP = H.lazyProduct(P);
    const Matrix<N, M> PHt = P.lazyProduct(H.transpose()); /* reusing HP lets P lose symmetry */
    Matrix<M, M> S = HP.lazyProduct(H.transpose());
    S.diagonal() += view<M>(filter->R);
    const Matrix<N, M> K = PHt.lazyProduct(S.inverse().eval());
    view<N>(filter->S) = view<N>(filter->prior_S) + K.lazyProduct(innovation);
    P -= K.lazyProduct(HP);
}
