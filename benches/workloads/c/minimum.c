/* minimum.lc, written directly: the search that its backtracking amounts to. */
#include <stdio.h>

static long distance(long centre, long n) {
    return n <= centre ? centre - n : n - centre;
}

int main(void) {
    volatile long size = 60000000;
    long centre = size, n = 0;
    long here = distance(centre, 0), next = distance(centre, 1);
    while (here > next) {
        n++;
        here = next;
        next = distance(centre, n + 1);
    }
    printf("%ld\n", n);
}
