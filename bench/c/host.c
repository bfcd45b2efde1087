/* Runs the driver natively: `PROGRAM STEPS SECONDS` reads an Exchange, and writes the final
 * Estimate, the stack in bytes, and the fastest run in nanoseconds of those that fit in SECONDS. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <ucontext.h>

#include "driver.h"

enum { PAINT = 0xA5 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double fastest_run(int steps, double seconds)
{
    double fastest = seconds;
    for (double deadline = now() + seconds; now() < deadline;) {
        driver_start();
        double start = now();
        driver_run(steps);
        double taken = now() - start;
        if (taken < fastest)
            fastest = taken;
    }
    return 1e9 * fastest;
}

static double run_on_painted_stack(int steps)
{
    static _Alignas(64) unsigned char stack[1 << 22];
    static ucontext_t caller, callee;
    memset(stack, PAINT, sizeof stack);
    getcontext(&callee);
    callee.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    callee.uc_link = &caller;
    makecontext(&callee, (void (*)(void))driver_run, 1, steps);
    swapcontext(&caller, &callee);

    size_t untouched = 0;
    while (stack[untouched] == PAINT)
        untouched++;
    return sizeof stack - untouched / 8 * 8;
}

int main(int argc, char **argv)
{
    if (argc != 3 || fread(&exchange, 1, sizeof exchange, stdin) < sizeof(Estimate))
        return EXIT_FAILURE;
    int steps = atoi(argv[1]);
    double nanoseconds = fastest_run(steps, atof(argv[2]));

    driver_start();
    double stack = run_on_painted_stack(steps);
    driver_finish();

    fwrite(&exchange.estimate, sizeof exchange.estimate, 1, stdout);
    fwrite(&stack, sizeof stack, 1, stdout);
    fwrite(&nanoseconds, sizeof nanoseconds, 1, stdout);
    return EXIT_SUCCESS;
}
