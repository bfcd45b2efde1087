/* Follows a generated translation unit with two states, and takes one step of each kind. */
#include <stdio.h>

static void show(const char *what, filterStatus status, const CoreState *filter)
{
    filterReal P[2][2];
    filterCovariance(filter, P);
    printf("%s: status %d, S = [%.4g %.4g], P = [%.4g %.4g %.4g]\n", what, (int)status,
           filter->S[0], filter->S[1], P[0][0], P[1][0], P[1][1]);
}

int main(void)
{
    CoreState filter;
    const filterReal start[2] = {1, 2}, reading[1] = {7};
    filterReal P0[2][2] = {{1, 0}, {0, 1}};
    show("init", filterInit(&filter, start, P0), &filter);
    show("backwards", filterPredict(&filter, -1), &filter);
    show("predict", filterPredict(&filter, 1), &filter);
    show("update", filterUpdate(&filter, reading), &filter);
    return 0;
}
