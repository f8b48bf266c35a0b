/* queens.lc, written directly: the same list of placed queens, on the stack. */
#include <stdbool.h>
#include <stdio.h>

struct cell {
    long column;
    const struct cell *next;
};

static bool is_safe(long column, const struct cell *placed) {
    for (long distance = 1; placed; distance++, placed = placed->next) {
        long other = placed->column;
        if (other == column || other + distance == column || other - distance == column)
            return false;
    }
    return true;
}

static long place(long size, long row, const struct cell *placed) {
    if (row == size)
        return 1;
    long found = 0;
    for (long column = 0; column < size; column++) {
        if (is_safe(column, placed))
            found += place(size, row + 1, &(struct cell){column, placed});
    }
    return found;
}

int main(void) {
    volatile long size = 12;
    printf("%ld\n", place(size, 0, NULL));
}
