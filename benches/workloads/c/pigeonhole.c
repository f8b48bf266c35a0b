/* pigeonhole.lc, written directly: one pass over the tape, counting the cells of each colour. */
#include <stdio.h>

int main(void) {
    volatile long size = 10000000;
    long count = size, seen[2] = {0, 0}, n;
    for (n = 0;; n++) {
        long colour = n * n / 7 % 2;
        seen[colour]++;
        if (seen[colour] >= count)
            break;
    }
    printf("%ld\n", n);
}
