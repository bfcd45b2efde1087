/* No filter at all, to measure the driver alone. */
#include "filter.h"

void filterInit(CoreState *filter, const Real S0[STATES], Real P0[ERRORS][ERRORS]) {}
void filterPredict(CoreState *filter, EXTRA_PARAMETERS) {}
void filterUpdate(CoreState *filter, const Real Z[MEASUREMENTS]) {}
void filterCovariance(const CoreState *filter, Real P[ERRORS][ERRORS]) {}
