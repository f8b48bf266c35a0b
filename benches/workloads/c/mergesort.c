/* mergesort.lc, written directly: the same splits and merges, on lists relinked in place. */
#include <stdio.h>
#include <stdlib.h>

struct cell {
    long value;
    struct cell *next;
};

static struct cell *merge(struct cell *a, struct cell *b) {
    struct cell *head, **tail = &head;
    while (a && b) {
        struct cell **least = a->value <= b->value ? &a : &b;
        *tail = *least;
        *least = (*least)->next;
        tail = &(*tail)->next;
    }
    *tail = a ? a : b;
    return head;
}

static struct cell *sort(struct cell *list) {
    if (!list || !list->next)
        return list;
    struct cell *a = NULL, *b = NULL;
    while (list) {
        struct cell *rest = list->next;
        list->next = b;
        b = a;
        a = list;
        list = rest;
    }
    a = sort(a);
    b = sort(b);
    return merge(a, b);
}

int main(void) {
    long size = 500000, seed = 1, hash = 0;
    struct cell *cells = malloc(size * sizeof *cells), *list = NULL;
    if (!cells)
        return 1;
    for (long i = 0; i < size; i++) {
        seed = seed * 48271 % 2147483647;
        cells[i] = (struct cell){seed, list};
        list = &cells[i];
    }
    for (list = sort(list); list; list = list->next)
        hash = (hash * 31 + list->value) % 1000000007;
    printf("%ld\n", hash);
    free(cells);
}
