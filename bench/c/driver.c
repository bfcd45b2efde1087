/* The same for every contender. As a translation unit of its own, with inputs that arrive at run
 * time, it gives the C compiler nothing to fold into the filter. */
#include "driver.h"
#include "filter.h"

Exchange exchange;
CoreState filter;

void driver_start(void)
{
    filterInit(&filter, exchange.estimate.state, exchange.estimate.covariance);
}

/* Statuses are ignored: a call that fails shows in the final estimate. */
void driver_run(int steps)
{
    const Real *row = exchange.rows[0];
    const Real *end = row + steps * (MEASUREMENTS + EXTRAS);
    for (; row != end; row += MEASUREMENTS + EXTRAS) {
        filterPredict(&filter, EXTRA_ARGUMENTS((row + MEASUREMENTS)));
        filterUpdate(&filter, row);
    }
}

void driver_finish(void)
{
    for (int i = 0; i < STATES; i++)
        exchange.estimate.state[i] = filter.S[i];
    filterCovariance(&filter, exchange.estimate.covariance);
}
