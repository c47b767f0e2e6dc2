/* The error estimate against the true error, on random problems. Prints CSV.
 *
 *   bench_sweep [--show] [--seconds LIMIT] FIRST_SEED COUNT [KIND]
 *
 * With no kind, each seed has the one that the whole sweep gives it. --show writes each problem,
 * and its worst probe, to the standard error. The exit status is 1 if any answer is wrong or
 * dishonest, or if a problem fails, crashes or passes the limit of time. */
#include "tests/sweep/measure.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Far more than any problem needs. */
enum { MOST_SECONDS = 300 };

static const char COLUMNS[] = "seed,kind,status,wrong,honest,tolerance,estimate,error,"
                              "reference_error,cost,seconds,factorisations,kR,shape,boundary,wave,"
                              "check,bodies,polarisation,may_stop_short";

/* The cost is the processor's time, with the reference; the seconds are the library's alone. */
static void print_row(const sweep_kind *kind, unsigned long seed, const sweep_result *r) {
  printf("%lu,%s,%d,%d,%d,%.0e,%.3e,%.3e,%.3e,%.3f,%.3f,%d,%.4g,%s,%s,%s,%s,%d,%s,%d\n", seed,
         kind->name, (int)r->status, sweep_is_wrong(r), sweep_is_honest(r), r->tolerance,
         r->estimate, r->error, r->reference_error, (double)clock() / CLOCKS_PER_SEC, r->seconds,
         r->factorisations, r->kR, r->shape, r->boundary, r->wave, r->check, r->bodies,
         r->polarisation == PAL_HZ ? "Hz" : "Ez", r->may_stop_short);
  fflush(stdout);
  if (r->status)
    warn("%s %lu: %s", kind->name, seed, r->message);
  if (!sweep_is_honest(r))
    warn("%s %lu: %s: the error is %.2g, the estimate %.2g and the tolerance %.2g", kind->name,
         seed, sweep_is_wrong(r) ? "WRONG" : "DISHONEST", r->error, r->estimate, r->tolerance);
}

/* In a process of its own, so that even a crash is a row. Its status is 128 plus the signal, or
 * 128 if it exits before its verdict. */
static bool passes(const sweep_kind *kind, unsigned long seed, unsigned limit) {
  enum { DOES_NOT_PASS = 100, CRASHED = 128 };
  const double start = seconds_now();
  const pid_t child = fork();
  if (child == 0) {
    alarm(limit);
    const sweep_result result = sweep_solve(kind, seed);
    print_row(kind, seed, &result);
    exit(sweep_passes(&result) ? 0 : DOES_NOT_PASS);
  }
  int status;
  if (child < 0 || waitpid(child, &status, 0) < 0)
    die(1, "cannot run a process");
  if (status && !(WIFEXITED(status) && WEXITSTATUS(status) == DOES_NOT_PASS)) {
    const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    printf("%lu,%s,%d,0,1,nan,nan,nan,nan,%.3f,nan,0,nan,,,,,,,0\n", seed, kind->name,
           CRASHED + signal, seconds_now() - start);
    fflush(stdout);
    warn("%s %lu: %s", kind->name, seed, signal ? strsignal(signal) : "it ended with no verdict");
  }
  return status == 0;
}

static unsigned long whole_number(const char *text) {
  char *end;
  const unsigned long value = strtoul(text, &end, 10);
  if (*text < '0' || *text > '9' || *end)
    die(EXIT_BAD_INPUT, "'%s' is not a whole number", text);
  return value;
}

static const sweep_kind *kind_named(const char *name) {
  pool memory = {0};
  const char *names = "";
  for (const sweep_kind *kind = sweep_kinds; kind < sweep_kinds + SWEEP_KINDS; kind++)
    if (strcmp(name, kind->name) == 0)
      return kind;
  for (int i = 0; i < SWEEP_KINDS; i++)
    names = format_text(&memory, "%s %s", names, sweep_kinds[i].name);
  die(EXIT_BAD_INPUT, "there is no kind '%s'; the kinds are%s", name, names);
}

int main(int argc, char **argv) {
  program_start("bench_sweep");
  const char *words[3], *value;
  int word_count = 0;
  unsigned limit = MOST_SECONDS;
  for (int i = 1; i < argc; i++)
    if (strcmp(argv[i], "--show") == 0)
      sweep_log = stderr;
    else if (take_flag(argc, argv, &i, "--seconds", &value))
      limit = (unsigned)whole_number(value);
    else if (word_count++ < COUNT(words))
      words[word_count - 1] = argv[i];
  if (word_count < 2 || word_count > COUNT(words))
    die(EXIT_BAD_INPUT, "usage: bench_sweep [--show] [--seconds LIMIT] FIRST_SEED COUNT [KIND]");
  const sweep_kind *only = word_count == 3 ? kind_named(words[2]) : NULL;
  const unsigned long first = whole_number(words[0]), count = whole_number(words[1]);
  int failures = 0;
  puts(COLUMNS);
  fflush(stdout);
  for (unsigned long seed = first; seed < first + count; seed++)
    failures += !passes(only ? only : sweep_kind_of(seed), seed, limit);
  return failures > 0;
}
