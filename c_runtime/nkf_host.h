/* The loops with which a PC runs a filter over many rows. Firmware never needs this.
 *
 * The file that includes it first names the filter's types and functions host_*, and defines
 * HOST_MODELS, host_starts, host_readings and host_step. Model 0 is the process. A row holds each
 * model's arguments in turn: its readings, if any, and then its extras. */
#ifndef NKF_HOST_H
#define NKF_HOST_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HOST_NOT_CALLED (-1)
#define HOST_LONGEST ((int)(sizeof ((host_filter *)0)->precision / sizeof(host_real)))

/* Where a replay writes, with a row for each of its rows. Only status and statistics must be set. */
typedef struct {
    signed char *status; /* of each model */
    double *statistics;  /* for each sensor: NIS, readings used, and the log determinant of S */
    double *states, *variances, *covariances, *prior_states, *prior_covariances;
    double *innovations; /* for each sensor, in standard deviations; left alone if not measured */
} host_outputs;

size_t host_size(void)
{
    return sizeof(host_filter);
}

static void host_record(const host_filter *filter, host_real (*scratch)[HOST_FREEDOM], long row,
                        double *states, double *variances, double *covariances)
{
    for (int i = 0; states != NULL && i < HOST_STATES; i++) {
        states[row * HOST_STATES + i] = filter->S[i];
    }
    if (variances != NULL || covariances != NULL) {
        host_covariance(filter, scratch);
    }
    for (int i = 0; i < HOST_FREEDOM; i++) {
        if (variances != NULL) {
            variances[row * HOST_FREEDOM + i] = scratch[i][i];
        }
        for (int j = 0; covariances != NULL && j < HOST_FREEDOM; j++) {
            covariances[(row * HOST_FREEDOM + i) * HOST_FREEDOM + j] = scratch[i][j];
        }
    }
}

static int host_any_reading(const double *readings, int count)
{
    for (int i = 0; i < count; i++) {
        if (!isnan(readings[i])) {
            return 1;
        }
    }
    return 0;
}

static void host_statistics(const host_filter *filter, double *out, double *innovations)
{
    for (int i = 0; i < HOST_LONGEST; i++) {
        const double residual = filter->residual[i], precision = filter->precision[i];
        if (precision > 0) {
            out[0] += residual * residual * precision;
            out[1] += 1;
            out[2] -= log(precision);
            if (innovations != NULL) {
                innovations[i] = residual * sqrt(precision);
            }
        }
    }
}

/* Predicts on each row where time has passed, and then updates with each sensor that has a value. */
void host_replay(host_filter *filter, long first, long end, const double *steps,
                 const double *arguments, const host_outputs *out, void *scratch)
{
    arguments += first * host_starts[HOST_MODELS];
    for (long row = first; row < end; row++, arguments += host_starts[HOST_MODELS]) {
        signed char *status = &out->status[row * HOST_MODELS];
        status[0] = (signed char)(steps[row] != 0 ? host_step(filter, 0, arguments) : HOST_NOT_CALLED);
        host_record(filter, scratch, row, out->prior_states, NULL, out->prior_covariances);
        for (int model = 1; model < HOST_MODELS; model++) {
            const double *own = arguments + host_starts[model];
            status[model] = HOST_NOT_CALLED;
            if (host_any_reading(own, host_readings[model])) {
                const long call = row * (HOST_MODELS - 1) + model - 1;
                memset(filter->precision, 0, sizeof filter->precision);
                status[model] = (signed char)host_step(filter, model, own);
                host_statistics(filter, &out->statistics[call * 3],
                                out->innovations ? &out->innovations[call * HOST_LONGEST] : NULL);
            }
        }
        host_record(filter, scratch, row, out->states, out->variances, out->covariances);
    }
}

/* Calls a function on each row. The first `fed_back` numbers of each result go into the next row. */
void host_map(void (*function)(const host_filter *, const double *, double *),
              const host_filter *filter, long rows, double *in, int in_width, double *out,
              int out_width, int fed_back)
{
    for (long row = 0; row < rows; row++, in += in_width, out += out_width) {
        function(filter, in, out);
        if (row + 1 < rows) {
            memcpy(in + in_width, out, (size_t)fed_back * sizeof *out);
        }
    }
}

static char *host_write_time(char *text, long long origin, double time)
{
    if (origin > 0) {
        const long long nanoseconds = llround((time - floor(time)) * 1e9);
        const long long seconds = origin + (long long)floor(time) + nanoseconds / 1000000000;
        text += sprintf(text, "%lld.%09lld", seconds, nanoseconds % 1000000000);
        while (text[-1] == '0' && text[-2] != '.') {
            text--;
        }
        return text;
    }
    time += (double)origin;
    const int length = sprintf(text, "%.15g", time);
    return text + (strtod(text, NULL) == time ? length : sprintf(text, "%.17g", time));
}

/* Writes rows of CSV, with at most 32 bytes for each cell, and returns their length. NaN is empty. */
size_t host_write_rows(char *text, long rows, long long origin, const double *times,
                       const double *values, int width, int digits)
{
    char *end = text;
    for (long row = 0; row < rows; row++) {
        end = host_write_time(end, origin, times[row]);
        for (int column = 0; column < width; column++) {
            const double value = *values++;
            *end++ = ',';
            end += isnan(value) ? 0 : sprintf(end, "%.*g", digits, value);
        }
        *end++ = '\n';
    }
    return (size_t)(end - text);
}

#endif
