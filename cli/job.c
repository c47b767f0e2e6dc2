#include "cli/job.h"

#include "support/output.h"

/* Quick runs stay quiet. */
static void show_progress(const char *message, void *start) {
  double elapsed = seconds_now() - *(double *)start;
  if (elapsed > 1)
    fprintf(stderr, "[%5.1f s] %s\n", elapsed, message);
}

void job_progress(job *self, const char *message) {
  show_progress(message, &self->start);
}

void job_start(job *self, const char *command, int argc, char **argv) {
  *self = (job){.folder = "results", .plots = true};
  pal_error error;
  const char *path = NULL, **overrides = TAKE(&self->memory, const char *, argc + 1);
  for (int i = 0, count = 0; i < argc; i++) {
    if (take_flag(argc, argv, &i, "--set", overrides + count))
      count++;
    else if (!strcmp(argv[i], "--no-plots"))
      self->plots = false;
    else if (take_flag(argc, argv, &i, "--out", &self->folder))
      continue;
    else if (argv[i][0] == '-' || path)
      die(EXIT_BAD_INPUT, "unexpected argument '%s': see --help", argv[i]);
    else
      path = argv[i];
  }
  if (!path)
    die(EXIT_BAD_INPUT, "%s needs a problem file: see --help", command);

  char *text;
  problem_file *file = &self->file;
  must(text_read(&self->memory, path, &text, &error), &error);
  must(settings_parse(&self->memory, path, text, &file->settings, &error), &error);
  for (; *overrides; overrides++)
    must(settings_override(&file->settings, *overrides, &error), &error);
  must(problem_read(file, &error), &error);
  output_open(self->folder);

  self->start = seconds_now();
  file->problem.progress = show_progress;
  file->problem.progress_context = &self->start;
  must(problem_blame(file, pal_create(&file->problem, &self->solver, &error), &error), &error);
}

void job_finish(job *self) {
  for (const char *line = pal_get_report(self->solver)->warning; *line;) {
    const size_t length = strcspn(line, "\n");
    warn("%.*s", (int)length, line);
    line += length + (line[length] == '\n');
  }
  pal_free(self->solver);
  pool_free(&self->memory);
}
