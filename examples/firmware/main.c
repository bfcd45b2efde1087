/* A control loop around the pendulum's filter. The volatile variables stand in for drivers. */
#include "filter.h"

volatile filterReal gyro_reading; /* rad/s */
volatile filterReal angle_estimate;
volatile unsigned failed_calls;

int main(void)
{
    static CoreState filter;
    const filterReal start[STATE_DIMENSION] = {0, 0};
    filterReal covariance[STATE_DIMENSION][STATE_DIMENSION] = {{1, 0}, {0, 1}};
    const filterReal step = 0.01f, rod_length = 0.5f;

    filterInit(&filter, start, covariance);
    for (;;) {
        filterReal readings[MEASURE_DIMENSION];
        readings[MEASURE_gyro_0] = gyro_reading;

        /* A call that fails leaves the estimate as it was, so the loop can simply go on. */
        failed_calls += filterPredict(&filter, step, rod_length) != FILTER_OK;
        failed_calls += filterUpdate(&filter, readings) != FILTER_OK;
        angle_estimate = filter.S[STATE_theta_0];
    }
}
