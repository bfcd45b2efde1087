/* What the emulator, or host.c, uses of the driver. */
#ifndef DRIVER_H
#define DRIVER_H

#include "shape.h"

typedef struct {
    Real state[STATES];
    Real covariance[ERRORS][ERRORS];
} Estimate;

typedef struct {
    Estimate estimate; /* the initial one going in, and the final one coming out */
    Real rows[MAX_STEPS][MEASUREMENTS + EXTRAS];
} Exchange;

extern Exchange exchange;

void driver_start(void);
void driver_run(int steps);
void driver_finish(void);

#endif
