// Every function of lamc.h, used well and badly.

#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "lamc.h"

static lamc_term *parse(const char *source) {
    lamc_term *term = NULL;
    assert(lamc_term_parse(source, &term) == LAMC_OK);
    return term;
}

// Runs a term, and returns the status. On success `report` receives a report to free.
static lamc_status eval(lamc_machine *machine, const char *source, lamc_report **report) {
    lamc_term *term = parse(source);
    lamc_program *program = NULL;
    lamc_status status = lamc_compile(machine, term, &program);
    if (status == LAMC_OK) {
        status = lamc_run(machine, program, NULL, 0, report);
    }
    lamc_program_free(program);
    lamc_term_free(term);
    return status;
}

static void stops_on(lamc_machine *machine, const char *source, const char *value) {
    lamc_report *report = NULL;
    assert(eval(machine, source, &report) == LAMC_OK);
    assert(lamc_report_outcome(report) == LAMC_STOPPED);
    assert(strcmp(lamc_report_value(report, NULL), value) == 0);
    lamc_report_free(report);
}

static void fails_with(lamc_machine *machine, const char *source, lamc_status status, const char *words) {
    lamc_report *report = NULL;
    assert(eval(machine, source, &report) == status && report == NULL);
    assert(strstr(lamc_last_error(), words) != NULL);
}

static void terms_are_built_and_read(lamc_machine *machine) {
    lamc_term *stop, *x, *body, *lambda, *number, *string, *top;
    assert(lamc_term_name("stop", &stop) == LAMC_OK && lamc_term_name("x", &x) == LAMC_OK);
    assert(lamc_term_apply(stop, x, &body) == LAMC_OK && lamc_term_lambda("x", body, &lambda) == LAMC_OK);
    assert(lamc_term_integer(-7, &number) == LAMC_OK && lamc_term_string("a\0b", 3, &string) == LAMC_OK);
    assert(strcmp(lamc_term_text(lambda, NULL), "\\x stop x") == 0);

    const char *parameters[] = {"x"};
    assert(lamc_define(machine, "finish", parameters, 1, body) == LAMC_OK);
    stops_on(machine, "finish 5", "5");

    lamc_program *program;
    lamc_report *report;
    const lamc_term *arguments[] = {string, number, lambda};
    size_t length;
    int64_t integer;
    assert(lamc_compile(machine, lambda, &program) == LAMC_OK);
    assert(lamc_run(machine, program, arguments, 3, &report) == LAMC_OK);
    assert(memcmp(lamc_report_value(report, &length), "a\0b", 4) == 0 && length == 3);
    assert(!lamc_report_integer(report, &integer));
    assert(lamc_stack_term(machine, 2, &top) == LAMC_OK);
    assert(strcmp(lamc_term_text(top, NULL), "\\x stop x") == 0);
    assert(lamc_stack_term(machine, 3, &top) == LAMC_ERROR_ARGUMENT);

    lamc_report_free(report);
    lamc_program_free(program);
    lamc_term *all[] = {stop, x, body, lambda, number, string, top};
    for (size_t i = 0; i < sizeof all / sizeof all[0]; i++) {
        lamc_term_free(all[i]);
    }
}

// Does what its first argument says.
static void obey(void *machine, lamc_call *call) {
    int64_t order = 0;
    size_t length = 0;
    assert(lamc_call_integer(call, 0, &order));
    switch (order) {
    case 1:
        lamc_call_enter(call, 2);
        lamc_call_with_numeral(call, lamc_call_numeral(call, 1));
        break;
    case 2: {
        const char *text = lamc_call_string(call, 1, &length);
        lamc_call_stop(call);
        lamc_call_with_string(call, text + 1, length - 1);
        lamc_call_with_argument(call, 2);
        break;
    }
    case 3:
        lamc_call_fail(call, "as ordered");
        break;
    case 4:
        lamc_call_enter(call, 9);
        break;
    case 5:
        assert(lamc_load_text(machine, "inner", "") == LAMC_ERROR_ARGUMENT);
        lamc_machine_free(machine);
        lamc_call_stop(call);
        lamc_call_with_integer(call, 55);
        break;
    default:
        break;
    }
}

static void twice(void *program, lamc_call *call) {
    lamc_call_enter_program(call, program);
    lamc_call_with_program(call, program);
}

static void free_program(void *program) { lamc_program_free(program); }

static void host_instructions_answer_and_fail(lamc_machine *machine) {
    assert(lamc_define_host(machine, "obey", 3, obey, machine, NULL) == LAMC_OK);
    stops_on(machine, "obey 1 -123456789012345678901234567890 stop", "-123456789012345678901234567890");
    stops_on(machine, "obey 2 \"abc\" stop", "bc");
    fails_with(machine, "obey 3 0 0", LAMC_ERROR_HOST, "`obey` failed: as ordered");
    fails_with(machine, "obey 4 0 0", LAMC_ERROR_HOST, "no argument 9");
    fails_with(machine, "obey 6 0 0", LAMC_ERROR_HOST, "did not say how to go on");
    stops_on(machine, "obey 5 0 0", "55");

    lamc_term *term = parse("\\_ stop 8");
    lamc_program *program;
    assert(lamc_compile(machine, term, &program) == LAMC_OK);
    assert(lamc_define_host(machine, "twice", 0, twice, program, free_program) == LAMC_OK);
    stops_on(machine, "twice", "8");
    lamc_term_free(term);
}

static void interrupt(void *remote, const char *text, size_t length) {
    assert(length == 2 && strcmp(text, "42") == 0);
    lamc_remote_interrupt(remote);
}

static void free_remote(void *remote) { lamc_remote_free(remote); }

static void runs_pause_and_resume(lamc_machine *machine) {
    lamc_remote *remote;
    lamc_report *report;
    assert(lamc_remote_new(machine, &remote) == LAMC_OK);
    assert(lamc_on_print(machine, interrupt, remote, free_remote) == LAMC_OK);
    assert(lamc_set_counting(machine, true) == LAMC_OK && lamc_set_limits(machine, 2, 0, 0) == LAMC_OK);
    assert(eval(machine, "print 42 (stop 1)", &report) == LAMC_OK);
    const lamc_outcome expected[] = {LAMC_STEP_LIMIT, LAMC_INTERRUPTED};
    for (size_t i = 0; i < 2; i++) {
        assert(lamc_report_outcome(report) == expected[i]);
        lamc_report_free(report);
        assert(lamc_resume(machine, &report) == LAMC_OK);
    }
    assert(lamc_report_outcome(report) == LAMC_STOPPED && lamc_report_steps(report) == 5);
    lamc_report_free(report);
    assert(lamc_resume(machine, &report) == LAMC_ERROR_NOT_PAUSED);
    assert(lamc_set_limits(machine, 0, 0, 0) == LAMC_OK);
}

static void mistakes_are_reported(lamc_machine *machine) {
    lamc_term *term = NULL;
    lamc_machine *other = NULL;
    lamc_report *report;
    assert(lamc_term_parse("(", &term) == LAMC_ERROR_INPUT && term == NULL);
    assert(lamc_term_parse("\xff", &term) == LAMC_ERROR_ARGUMENT);
    assert(lamc_term_parse(NULL, &term) == LAMC_ERROR_ARGUMENT);
    assert(lamc_term_parse("x", NULL) == LAMC_ERROR_ARGUMENT);
    assert(lamc_machine_new(-1, &other) == LAMC_ERROR_ARGUMENT);
    assert(lamc_load_file(NULL, "a.lc") == LAMC_ERROR_ARGUMENT);
    assert(lamc_load_file(machine, "no such file.lc") == LAMC_ERROR_INPUT);
    assert(lamc_set_limits(machine, 0, -1, 0) == LAMC_ERROR_ARGUMENT);
    assert(lamc_load_text(machine, "a.lc", "\nDefine = ;;") == LAMC_ERROR_INPUT);
    assert(strstr(lamc_last_error(), "a.lc:2:8") != NULL);
    fails_with(machine, "stpo", LAMC_ERROR_INPUT, "did you mean `stop`?");
    assert(eval(machine, "int_div 1 0 stop", &report) == LAMC_OK && lamc_report_outcome(report) == LAMC_STUCK);
    assert(strcmp(lamc_report_reason(report), "`int_div` divides by zero") == 0);
    lamc_report_free(report);
    lamc_machine_free(NULL);
}

int main(void) {
    for (int engine = LAMC_ENGINE_AUTO; engine <= LAMC_ENGINE_REFERENCE; engine++) {
        lamc_machine *machine;
        assert(lamc_machine_new(engine, &machine) == LAMC_OK);
        terms_are_built_and_read(machine);
        host_instructions_answer_and_fail(machine);
        runs_pause_and_resume(machine);
        mistakes_are_reported(machine);
        lamc_machine_free(machine);
    }
    puts("The C interface works on every engine.");
    return 0;
}
