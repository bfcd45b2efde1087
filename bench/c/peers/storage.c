/* The way into and out of a peer's CoreState. */
#include "filter.h"

#ifdef DENSE_COVARIANCE
#define FIRST_STORED(row) 0
#else
#define FIRST_STORED(row) (row)
#endif

void filterInit(CoreState *filter, const Real S0[STATES], Real P0[ERRORS][ERRORS])
{
    static const Real Q[] = {PROCESS_VARIANCES}, R[] = {MEASUREMENT_VARIANCES};
    for (int i = 0; i < STATES; i++)
        filter->S[i] = S0[i];
    for (int i = 0; i < NOISES; i++)
        filter->Q[i] = Q[i];
    for (int i = 0; i < MEASUREMENTS; i++)
        filter->R[i] = R[i];
    Real *stored = filter->P;
    for (int i = 0; i < ERRORS; i++)
        for (int j = FIRST_STORED(i); j < ERRORS; j++)
            *stored++ = P0[i][j];
}

void filterCovariance(const CoreState *filter, Real P[ERRORS][ERRORS])
{
    const Real *stored = filter->P;
    for (int i = 0; i < ERRORS; i++)
        for (int j = FIRST_STORED(i); j < ERRORS; j++)
            P[i][j] = P[j][i] = *stored++;
}
