// lamc, a just-in-time virtual machine for Krivine's λc-calculus.
// Generated from the sources of lamc-c: do not edit.
//
// Errors. A function that can fail returns a lamc_status, and writes its result through its last
// parameter only on LAMC_OK. lamc_last_error() then says why it failed. Nothing unwinds into C,
// and a callback must not unwind or longjmp out.
//
// Ownership. You own each handle that a function gives you, and free it with its own *_free, which
// accepts NULL. A function only borrows the handles and strings that you pass. A string that it
// returns belongs to the handle that it came from. Text is UTF-8.
//
// Threads. A machine may move between threads, and is used by one at a time. Its callbacks run on
// the thread that runs it, and may not use that machine. Other handles may be shared.

#ifndef LAMC_H
#define LAMC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Whether a call succeeded. Later releases may add errors.
typedef enum lamc_status {
  // It did.
  LAMC_OK = 0,
  // A script or a term is unreadable, ill-formed or too large, or uses an undefined name.
  LAMC_ERROR_INPUT = 1,
  // The build or the system cannot provide what was asked, such as native code.
  LAMC_ERROR_UNAVAILABLE = 2,
  // A host instruction failed.
  LAMC_ERROR_HOST = 3,
  // There is no paused run to resume.
  LAMC_ERROR_NOT_PAUSED = 4,
  // An argument is null, out of range or not UTF-8, or a callback used its own machine.
  LAMC_ERROR_ARGUMENT = 5,
  // A bug in lamc.
  LAMC_ERROR_INTERNAL = 6,
} lamc_status;

// How a run ended. Later releases may add outcomes.
typedef enum lamc_outcome {
  // It reached `stop`.
  LAMC_STOPPED = 0,
  // No rule applies.
  LAMC_STUCK = 1,
  // It made all the steps allowed, and can be resumed.
  LAMC_STEP_LIMIT = 2,
  // Its time ran out, and it can be resumed.
  LAMC_TIME_LIMIT = 3,
  // It needed more memory than allowed.
  LAMC_MEMORY_LIMIT = 4,
  // It was interrupted, and can be resumed.
  LAMC_INTERRUPTED = 5,
} lamc_outcome;

// A way to run terms. All give the same results.
typedef enum lamc_engine {
  // Bytecode at first, and native code once it pays.
  LAMC_ENGINE_AUTO = 0,
  // All that runs is native code.
  LAMC_ENGINE_NATIVE = 1,
  // No native code.
  LAMC_ENGINE_BYTECODE = 2,
  // The plain interpreter.
  LAMC_ENGINE_REFERENCE = 3,
} lamc_engine;

// A way to extract a witness.
typedef enum lamc_method {
  // For an equation: runs the justification of each guess.
  LAMC_SIGMA01 = 0,
  // Needs `decide` and `refute`.
  LAMC_DECIDABLE = 1,
  // Needs `refute`, and gives guesses, of which one is a witness.
  LAMC_KAMIKAZE = 2,
  // Takes the first guess, which may be wrong.
  LAMC_NAIVE = 3,
} lamc_method;

// One call of a host instruction. It is valid until the instruction returns.
typedef struct lamc_call lamc_call;

// A set of definitions, and an engine to run terms with them.
typedef struct lamc_machine lamc_machine;

// A term that is ready to run. A machine keeps its code between runs.
typedef struct lamc_program lamc_program;

// Interrupts a machine from another thread. It may outlive the machine.
typedef struct lamc_remote lamc_remote;

// The result of a run. It stays valid whatever its machine does next.
typedef struct lamc_report lamc_report;

// A term. It belongs to no machine, and stays valid when the terms it was built from are freed.
typedef struct lamc_term lamc_term;

// A host instruction. It reads its arguments, calls one of `lamc_call_enter`,
// `lamc_call_enter_program`, `lamc_call_stop` and `lamc_call_fail`, and then any `lamc_call_with_*`.
typedef void (*lamc_host_function)(void *data, struct lamc_call *call);

// Frees the data of a callback, once the machine no longer needs it. It may be null.
typedef void (*lamc_free_function)(void *data);

// Receives the digits or characters of a datum, which are valid during the call.
typedef void (*lamc_datum_function)(void *data, const char *text, size_t length);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Why the last call that failed on this thread did. It is valid until the next one fails.
const char *lamc_last_error(void);

// Adds an instruction that fires when `arity` arguments are on the stack. The machine owns `data`
// from now on, even if the call fails.
enum lamc_status lamc_define_host(struct lamc_machine *machine,
                                  const char *name,
                                  size_t arity,
                                  lamc_host_function function,
                                  void *data,
                                  lamc_free_function free_data);

// Whether an argument is a numeral that fits, which `out` then receives. The topmost has index 0.
bool lamc_call_integer(const struct lamc_call *call, size_t index, int64_t *out);

// The digits of an argument that is a numeral of any size, or else null.
const char *lamc_call_numeral(struct lamc_call *call, size_t index);

// An argument that is a string, or else null. `length` receives its bytes, unless it is null.
const char *lamc_call_string(struct lamc_call *call, size_t index, size_t *length);

// Goes on with an argument.
void lamc_call_enter(struct lamc_call *call, size_t index);

// Goes on with a program.
void lamc_call_enter_program(struct lamc_call *call, const struct lamc_program *program);

// Goes on with `stop`.
void lamc_call_stop(struct lamc_call *call);

// Ends the run with `LAMC_ERROR_HOST` and this message.
void lamc_call_fail(struct lamc_call *call, const char *message);

// Applies what is entered to one more term: an argument of the call.
void lamc_call_with_argument(struct lamc_call *call, size_t index);

// Applies what is entered to one more term: a numeral.
void lamc_call_with_integer(struct lamc_call *call, int64_t value);

// Applies what is entered to one more term: a numeral of any size, in decimal.
void lamc_call_with_numeral(struct lamc_call *call, const char *digits);

// Applies what is entered to one more term: a string of so many bytes.
void lamc_call_with_string(struct lamc_call *call, const char *bytes, size_t length);

// Applies what is entered to one more term: a program.
void lamc_call_with_program(struct lamc_call *call, const struct lamc_program *program);

// A machine with the built-ins alone. `engine` is a `lamc_engine`.
enum lamc_status lamc_machine_new(int engine, struct lamc_machine **out);

// Frees a machine, its heap and its native code. From one of its own callbacks it does nothing.
void lamc_machine_free(struct lamc_machine *machine);

// Bounds later runs. 0 is no bound on steps or seconds, and the default bound on bytes.
enum lamc_status lamc_set_limits(struct lamc_machine *machine,
                                 uint64_t steps,
                                 double seconds,
                                 size_t bytes);

// Whether later runs count their steps.
enum lamc_status lamc_set_counting(struct lamc_machine *machine, bool counting);

// Sends what `print` writes to a function, or nowhere if that is null. The machine owns `data`
// from now on, even if the call fails.
enum lamc_status lamc_on_print(struct lamc_machine *machine,
                               lamc_datum_function function,
                               void *data,
                               lamc_free_function free_data);

// Takes the definitions of a script file, and skips its other commands.
enum lamc_status lamc_load_file(struct lamc_machine *machine, const char *path);

// As `lamc_load_file`, on text. `name` stands for it in errors.
enum lamc_status lamc_load_text(struct lamc_machine *machine, const char *name, const char *script);

// Defines an instruction with `count` parameters.
enum lamc_status lamc_define(struct lamc_machine *machine,
                             const char *name,
                             const char *const *parameters,
                             size_t count,
                             const struct lamc_term *body);

// Prepares a term for many runs, and checks that every name it can reach is defined.
enum lamc_status lamc_compile(struct lamc_machine *machine,
                              const struct lamc_term *source,
                              struct lamc_program **out);

// Frees a program.
void lamc_program_free(struct lamc_program *program);

// Runs a program with `count` arguments on the stack, the topmost first. A run that gets stuck or
// reaches a limit is no error: its report says so.
enum lamc_status lamc_run(struct lamc_machine *machine,
                          const struct lamc_program *program,
                          const struct lamc_term *const *arguments,
                          size_t count,
                          struct lamc_report **out);

// Extracts a witness, which is the report's value. `method` is a `lamc_method`, and `decide` and
// `refute` may be null where it does not need them. `on_guess`, unless null, receives each guess;
// its `data` must stay valid while the run can be resumed.
enum lamc_status lamc_extract(struct lamc_machine *machine,
                              const struct lamc_term *realizer,
                              int method,
                              const struct lamc_term *decide,
                              const struct lamc_term *refute,
                              lamc_datum_function on_guess,
                              void *data,
                              struct lamc_report **out);

// Continues a run that a step limit, a time limit or an interrupt paused.
enum lamc_status lamc_resume(struct lamc_machine *machine, struct lamc_report **out);

// The term at a depth of the stack at which the last run ended. The top has depth 0.
enum lamc_status lamc_stack_term(struct lamc_machine *machine,
                                 size_t depth,
                                 struct lamc_term **out);

// A handle with which another thread can interrupt a machine.
enum lamc_status lamc_remote_new(struct lamc_machine *machine, struct lamc_remote **out);

// Pauses the present run, or the next if there is none. A signal handler may call it.
void lamc_remote_interrupt(const struct lamc_remote *remote);

// Frees a remote.
void lamc_remote_free(struct lamc_remote *remote);

// How the run ended. A null report counts as stuck.
enum lamc_outcome lamc_report_outcome(const struct lamc_report *report);

// Whether the run stopped on a numeral that fits, which `out` then receives.
bool lamc_report_integer(const struct lamc_report *report, int64_t *out);

// The digits or characters of the datum that the run stopped on, or null if there is none.
// `length` receives their bytes, unless it is null.
const char *lamc_report_value(const struct lamc_report *report, size_t *length);

// Why the run is stuck or out of memory, or null.
const char *lamc_report_reason(const struct lamc_report *report);

// The steps that the run made, or 0 if they were not counted.
uint64_t lamc_report_steps(const struct lamc_report *report);

// Frees a report.
void lamc_report_free(struct lamc_report *report);

// Parses one term, written as in a script.
enum lamc_status lamc_term_parse(const char *source, struct lamc_term **out);

// A variable or an instruction.
enum lamc_status lamc_term_name(const char *name, struct lamc_term **out);

// A numeral. Parse the digits of a larger one.
enum lamc_status lamc_term_integer(int64_t value, struct lamc_term **out);

// A string of so many bytes.
enum lamc_status lamc_term_string(const char *bytes, size_t length, struct lamc_term **out);

// An abstraction.
enum lamc_status lamc_term_lambda(const char *variable,
                                  const struct lamc_term *body,
                                  struct lamc_term **out);

// An application.
enum lamc_status lamc_term_apply(const struct lamc_term *function,
                                 const struct lamc_term *argument,
                                 struct lamc_term **out);

// The term as a script spells it, cut after about 65,000 characters, or null for a null term.
// `length` receives its bytes, unless it is null.
const char *lamc_term_text(const struct lamc_term *term, size_t *length);

// Frees a term.
void lamc_term_free(struct lamc_term *term);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LAMC_H */
