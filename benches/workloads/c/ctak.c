/* ctak.lc, written directly: a return stands for each jump to a continuation. */
#include <stdio.h>

static long tak(long x, long y, long z) {
    if (y < x)
        return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y));
    return z;
}

int main(void) {
    volatile long size = 10;
    printf("%ld\n", tak(3 * size, 2 * size, size));
}
