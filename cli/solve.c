/* palwave solve */
#include "cli/commands.h"
#include "support/output.h"

static const char *const RESULTS[] = {"probes.csv",
                                      "far_field.csv",
                                      "summary.json",
                                      "style.gp",
                                      "field.gp",
                                      "field.png",
                                      "field.vtk",
                                      "field_total.csv",
                                      "field_scattered.csv",
                                      "field_obstacle.csv",
                                      "far_field.gp",
                                      "far_field.png",
                                      "far_field_pattern.csv",
                                      NULL};

/* Quick runs stay quiet. */
static void show_progress(const char *message, void *start) {
  double elapsed = seconds_now() - *(double *)start;
  if (elapsed > 1)
    fprintf(stderr, "[%5.1f s] %s\n", elapsed, message);
}

static void print_summary(const solution *self, const char *folder) {
  pool memory = {0};
  const pal_report *report = pal_get_report(self->solver);
  int waves = self->file->wave_count;
  printf("k = %.10g, %d wave%s: %zu unknowns in %.2f s\n", self->file->problem.k, waves,
         waves > 1 ? "s" : "", report->unknowns, self->seconds);
  if (report->elements)
    printf("  mesh            %zu elements of degree %d\n", report->elements, report->degree);
  if (report->layer.degree)
    printf("  layer           %s of degree %d\n", report->layer.kind, report->layer.degree);
  else
    printf("  layer           none: the guide is closed by its exact modal condition\n");
  printf("  error estimate  %.1e (tolerance %.1e%s)\n", report->error_estimate, report->tolerance,
         self->advice ? ", NOT reached" : "");
  if (self->file->waves->kind == PAL_PLANE_WAVE) {
    double *sections = TAKE(&memory, double, 2 * waves);
    cross_sections(self, sections, sections + waves);
    printf("  cross-section   %.*g%s\n", (int)clamp(-log10(report->error_estimate), 2, 12),
           sections[0], waves > 1 ? " (wave 0)" : "");
  }
  printf("  results in      %s\n", folder);
  pool_free(&memory);
}

int command_solve(int argc, char **argv) {
  pool memory = {0};
  pal_error error, advice;
  const char *path = NULL, *folder = "results", **overrides = TAKE(&memory, const char *, argc + 1);
  bool plots = true;
  for (int i = 0, count = 0; i < argc; i++) {
    if (take_flag(argc, argv, &i, "--set", overrides + count))
      count++;
    else if (!strcmp(argv[i], "--no-plots"))
      plots = false;
    else if (take_flag(argc, argv, &i, "--out", &folder))
      continue;
    else if (argv[i][0] == '-' || path)
      die(EXIT_BAD_INPUT, "unexpected argument '%s': see --help", argv[i]);
    else
      path = argv[i];
  }
  if (!path)
    die(EXIT_BAD_INPUT, "solve needs a problem file: see --help");

  char *text;
  problem_file file = {0};
  must(text_read(&memory, path, &text, &error), &error);
  must(settings_parse(&memory, path, text, &file.settings, &error), &error);
  for (; *overrides; overrides++)
    must(settings_override(&file.settings, *overrides, &error), &error);
  must(problem_read(&file, &error), &error);
  output_open(folder);

  double start = seconds_now();
  pal_solver *solver;
  file.problem.progress = show_progress;
  file.problem.progress_context = &start;
  must(problem_blame(&file, pal_create(&file.problem, &solver, &error), &error), &error);
  pal_status status = pal_solve(solver, file.waves, (size_t)file.wave_count, &advice);
  if (status != PAL_INACCURATE)
    must(problem_blame(&file, status, &advice), &advice);
  solution result = {&file, solver, seconds_now() - start, status ? advice.message : NULL};

  write_probes(&result);
  if (!is_waveguide(&file))
    write_far_field(&result);
  if (plots)
    show_progress("drawing", &start);
  if (plots && !write_pictures(&result))
    warn(NO_GNUPLOT);
  write_summary(&result);
  output_commit(RESULTS);
  print_summary(&result, folder);
  if (*pal_get_report(solver)->warning)
    warn("%s", pal_get_report(solver)->warning);
  if (status)
    warn("%s", advice.message);
  pal_free(solver);
  pool_free(&memory);
  return status ? EXIT_INACCURATE : 0;
}
