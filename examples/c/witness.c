// Finds the witness of ../minimum.lc, with its function f written in C.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "lamc.h"

// f ⋆ x·k·π  ≻  k ⋆ |x − centre|·π
static void distance(void *centre, lamc_call *call) {
    int64_t x;
    if (!lamc_call_integer(call, 0, &x) || x < 0) {
        lamc_call_fail(call, "it takes a small natural number");
        return;
    }
    lamc_call_enter(call, 1);
    lamc_call_with_integer(call, imaxabs(x - *(const int64_t *)centre));
}

static void show_guess(void *count, const char *digits, size_t length) {
    printf("guess %d: %.*s\n", ++*(int *)count, (int)length, digits);
}

int main(void) {
    lamc_machine *machine = NULL;
    lamc_term *realizer = NULL;
    lamc_report *report = NULL;
    int64_t centre = 1000, witness = 0;
    int guesses = 0;

    bool ran = lamc_machine_new(LAMC_ENGINE_NATIVE, &machine) == LAMC_OK &&
               lamc_load_file(machine, "../minimum.lc") == LAMC_OK &&
               lamc_define_host(machine, "f", 2, distance, &centre, NULL) == LAMC_OK &&
               lamc_term_name("realizer", &realizer) == LAMC_OK &&
               lamc_extract(machine, realizer, LAMC_SIGMA01, NULL, NULL, show_guess, &guesses,
                            &report) == LAMC_OK;
    bool found = ran && lamc_report_integer(report, &witness);
    if (found) {
        printf("witness: %" PRId64 "\n", witness);
    } else {
        fprintf(stderr, "error: %s\n", ran ? "the run gave no witness" : lamc_last_error());
    }

    lamc_report_free(report);
    lamc_term_free(realizer);
    lamc_machine_free(machine);
    return found ? EXIT_SUCCESS : EXIT_FAILURE;
}
