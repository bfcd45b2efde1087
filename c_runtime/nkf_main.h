/* Reading arguments and rows for the test driver that --main adds. Firmware never needs this. */
#ifndef NKF_MAIN_H
#define NKF_MAIN_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nkf_real.h"

#define NKF_LONGEST_ROW 131072

/* Reads count numbers with commas or spaces between them. An empty field is NaN. Returns whether
 * the text held exactly that many. */
NKF_OUTLINE int nkf_read_numbers(const char *text, double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        text += strspn(text, " \t");
        if (i > 0 && *text == ',') {
            text += 1 + strspn(text + 1, " \t");
        } else if (*text == '\0' || *text == '\r' || *text == '\n') {
            return 0;
        }
        numbers[i] = strtod(text, &end);
        if (end == text) {
            numbers[i] = (double)NAN;
            if (strchr(",\r\n", *text) == NULL) {
                return 0;
            }
        }
        text = end;
    }
    return text[strspn(text, ", \t\r\n")] == '\0';
}

/* Reads the argument NAME=VALUE, or for a vector NAME=VALUE,VALUE,... into scratch and then values.
 * Returns whether it is there. */
NKF_OUTLINE int nkf_read_extra(char **arguments, const char *name, nkf_real *values,
                               double *scratch, int count)
{
    const size_t length = strlen(name);
    for (; *arguments != NULL; arguments++) {
        if (strncmp(*arguments, name, length) == 0 && (*arguments)[length] == '=' &&
            nkf_read_numbers(*arguments + length + 1, scratch, count)) {
            for (int i = 0; i < count; i++) {
                values[i] = (nkf_real)scratch[i];
            }
            return 1;
        }
    }
    fprintf(stderr, "error: give the argument %s=VALUE, with %d number(s)\n", name, count);
    return 0;
}

/* Reads the next row from standard input, past blank lines and a header. Returns 1 for a row, 0 at
 * the end, and -1 after reporting a row that it cannot read. */
NKF_OUTLINE int nkf_read_row(double *numbers, int count, long *line_number)
{
    char line[NKF_LONGEST_ROW];
    while (fgets(line, (int)sizeof line, stdin) != NULL) {
        const char *text = line + (strncmp(line, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
        const char first = text[strspn(text, " \t\r\n")];
        ++*line_number;
        if (first == '\0' || first == '#') {
            continue;
        }
        if (nkf_read_numbers(text, numbers, count)) {
            return 1;
        }
        if (*line_number > 1 || strchr("+-.0123456789", first) != NULL) {
            fprintf(stderr, "<stdin>:%ld:1: error: expected %d numbers\n", *line_number, count);
            return -1;
        }
    }
    return 0;
}

NKF_OUTLINE void nkf_report(const char *step, int status, long line_number)
{
    if (status != 0) {
        fprintf(stderr, "<stdin>:%ld:1: warning: %s gave status %d\n", line_number, step, status);
    }
}

NKF_OUTLINE void nkf_print_state(const char *title, double t, const nkf_real *state, int count)
{
    printf("%s: %.15g", title, t);
    for (int i = 0; i < count; i++) {
        printf(", %.17g", (double)state[i]);
    }
    printf("\n");
}

#endif
