/* The peers offer the calls that nkf generates, so that one driver serves all. */
#ifndef FILTER_H
#define FILTER_H

#include "shape.h"

#ifdef DENSE_COVARIANCE
enum { STORED_COVARIANCES = ERRORS * ERRORS };
#else
enum { STORED_COVARIANCES = ERRORS * (ERRORS + 1) / 2 }; /* the upper triangle, row by row */
#endif

#define ALIGNED __attribute__((aligned(16))) /* for SSE */

/* Generated code cannot work in place. Predict writes the prior and update reads it, which saves
 * a copy, but means that the two must alternate. */
typedef struct {
    ALIGNED Real P[STORED_COVARIANCES], prior_P[STORED_COVARIANCES];
    ALIGNED Real S[STATES], prior_S[STATES];
    ALIGNED Real Q[NOISES], R[MEASUREMENTS];
} CoreState;

#ifdef __cplusplus
extern "C" {
#endif

void filterInit(CoreState *filter, const Real S0[STATES], Real P0[ERRORS][ERRORS]);
void filterPredict(CoreState *filter, EXTRA_PARAMETERS);
void filterUpdate(CoreState *filter, const Real Z[MEASUREMENTS]);
void filterCovariance(const CoreState *filter, Real P[ERRORS][ERRORS]);

#ifdef __cplusplus
}
#endif

#endif
