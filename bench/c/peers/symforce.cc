/* SymForce's functions, inlined so that their checks for absent results fold away. */
#include "filter.h"
#include "matrices.h"
#include "predict.h"
#include "update.h"

#define INLINED __attribute__((flatten, nonnull))

INLINED void filterPredict(CoreState *filter, EXTRA_PARAMETERS)
{
    sym::Predict<Real>(view<STATES>(filter->S), view<STORED_COVARIANCES>(filter->P),
                       view<NOISES>(filter->Q), Matrix<EXTRAS>(EXTRA_VALUES),
                       &view<STATES>(filter->prior_S), &view<STORED_COVARIANCES>(filter->prior_P));
}

INLINED void filterUpdate(CoreState *filter, const Real Z[MEASUREMENTS])
{
    sym::Update<Real>(view<STATES>(filter->prior_S), view<STORED_COVARIANCES>(filter->prior_P),
                      view<MEASUREMENTS>(filter->R), Matrix<MEASUREMENTS>(Z),
                      &view<STATES>(filter->S), &view<STORED_COVARIANCES>(filter->P));
}
