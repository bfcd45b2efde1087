/* CasADi's functions, inlined so that their pointer tables and null checks fold away. */
#include <math.h>

#include "filter.h"

#if SINGLE_PRECISION /* CasADi calls the double functions whatever its number type */
#define sin sinf
#define cos cosf
#define tan tanf
#define sqrt sqrtf
#define atan2 atan2f
#define fabs fabsf
#define copysign copysignf
#endif

#define casadi_real Real
#include "generated.c"

/* With a large model on RISC-V the null checks are better left in: they split the code into
 * blocks, and so keep GCC's scheduler from hoisting loads that it must then spill. */
#if defined(__riscv) && ERRORS > 8
#define INLINED __attribute__((flatten))
#else
#define INLINED __attribute__((flatten, nonnull))
#endif

INLINED void filterPredict(CoreState *filter, EXTRA_PARAMETERS)
{
    const Real extras[] = {EXTRA_VALUES};
    const Real *arguments[] = {filter->S, filter->P, filter->Q, extras};
    Real *results[] = {filter->prior_S, filter->prior_P};
    predict(arguments, results, 0, 0, 0);
}

INLINED void filterUpdate(CoreState *filter, const Real Z[MEASUREMENTS])
{
    const Real *arguments[] = {filter->prior_S, filter->prior_P, filter->R, Z};
    Real *results[] = {filter->S, filter->P};
    update(arguments, results, 0, 0, 0);
}
