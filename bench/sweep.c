/* The error estimate against the true error, on random problems. Prints CSV.
 *
 *   bench_sweep FIRST_SEED COUNT TOP_KR [body | scene | corners]
 *
 * With no kind, each seed is run in all three. The exit status is 1 if any problem is dishonest or
 * gets no answer. */
#include "tests/random/measure.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Far more than any problem needs. */
enum { MOST_SECONDS = 300 };

typedef struct {
  const char *name;
  sweep_result (*run)(uint64_t seed, double top_kR, double top_digits);
  double top_digits;
} problem_kind;

static const problem_kind KINDS[] = {
    {"body", sweep_run, 11}, {"scene", sweep_scene, 10}, {"corners", sweep_corners, 8}};

static void print_row(const problem_kind *kind, unsigned long seed, const sweep_result *r) {
  printf("%lu,%s,%s,%s,%.4g,%.0e,%d,%.2e,%.2e,%.2e,%d,%.3f,%d,%s,%s,%d,%s\n", seed, r->shape,
         r->boundary, r->wave, r->kR, r->tolerance, (int)r->status, r->estimate, r->error,
         r->reference_error, sweep_is_honest(r), r->seconds, r->factorisations, kind->name,
         r->check, r->bodies, r->polarisation == PAL_HZ ? "Hz" : "Ez");
  fflush(stdout);
  if (r->status)
    warn("%s %lu: %s", kind->name, seed, r->message);
}

/* In a process of its own, so that even a crash is a row. Its status is 128 plus the signal. */
static bool passes(const problem_kind *kind, unsigned long seed, double top_kR) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(MOST_SECONDS);
    const sweep_result result = kind->run(seed, top_kR, kind->top_digits);
    print_row(kind, seed, &result);
    exit(!has_answer(&result) || !sweep_is_honest(&result));
  }
  int status;
  if (child < 0 || waitpid(child, &status, 0) < 0)
    die(1, "cannot run a process");
  if (WIFSIGNALED(status)) {
    printf("%lu,,,,nan,nan,%d,nan,nan,nan,1,nan,0,%s,,,\n", seed, 128 + WTERMSIG(status),
           kind->name);
    fflush(stdout);
    warn("%s %lu: %s", kind->name, seed, strsignal(WTERMSIG(status)));
  }
  return status == 0;
}

int main(int argc, char **argv) {
  program_start("bench_sweep");
  const problem_kind *first_kind = KINDS, *end_kind = KINDS + COUNT(KINDS);
  while (argc == 5 && first_kind < end_kind && strcmp(argv[4], first_kind->name) != 0)
    first_kind++;
  if (argc < 4 || argc > 5 || first_kind == end_kind)
    die(EXIT_BAD_INPUT, "usage: bench_sweep FIRST_SEED COUNT TOP_KR [body | scene | corners]");
  if (argc == 5)
    end_kind = first_kind + 1;
  const unsigned long first = strtoul(argv[1], NULL, 10), count = strtoul(argv[2], NULL, 10);
  int failures = 0;
  puts("seed,shape,boundary,wave,kR,tolerance,status,estimate,error,reference_error,honest,seconds,"
       "factorisations,kind,check,bodies,polarisation");
  fflush(stdout);
  for (unsigned long seed = first; seed < first + count; seed++)
    for (const problem_kind *kind = first_kind; kind < end_kind; kind++)
      failures += !passes(kind, seed, strtod(argv[3], NULL));
  return failures > 0;
}
