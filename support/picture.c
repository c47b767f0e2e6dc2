/* Drawing with gnuplot. It is started without a shell, inside the staging folder, on scripts that
 * name no path: so no user's path is ever read as code. */
#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

FILE *picture_start(const char *name) {
  char file[128];
  output_text("style.gp", embedded_file("plots/style.gp"));
  snprintf(file, sizeof file, "%s.gp", name);
  FILE *script = output_file(file);
  fprintf(script,
          "# Draws from the data beside it. Run: gnuplot %s\n"
          "here = ARG0[1:strlen(ARG0) - strlen('%s')]\n"
          "if (here ne '') { cd here }\n"
          "load 'style.gp'\n"
          "name = '%s'\n",
          file, file, name);
  return script;
}

void picture_matrix(const char *name, int rows, int columns, const cx *values) {
  FILE *file = output_file(name);
  for (long i = 0; i < (long)rows * columns; i++) {
    char end = (i + 1) % columns ? ',' : '\n';
    if (isfinite(creal(values[i])))
      fprintf(file, "%.4g%c", creal(values[i]), end);
    else
      fprintf(file, "NaN%c", end);
  }
  output_close(file);
}

/* gnuplot does not report a full disk, so look for the picture's closing mark. */
static bool is_whole(const char *path, const char *mark) {
  char tail[16];
  FILE *file = fopen(path, "rb");
  bool whole = file && !fseek(file, -(long)sizeof tail, SEEK_END) &&
               fread(tail, sizeof tail, 1, file) && memmem(tail, sizeof tail, mark, strlen(mark));
  if (file)
    fclose(file);
  return whole;
}

bool picture_draw(FILE *script, const char *name, const char *body, bool pdf) {
  pool memory = {0};
  fprintf(script, "formats = '%s'\n\n%s", pdf ? "png pdf" : "png", embedded_file(body));
  output_close(script);
  const char *png_path = output_reserve(format_text(&memory, "%s.png", name));
  const char *pdf_path = pdf ? output_reserve(format_text(&memory, "%s.pdf", name)) : NULL;
  char *arguments[] = {"gnuplot", "--default-settings", format_text(&memory, "%s.gp", name), NULL};
  posix_spawn_file_actions_t actions;
  pid_t child = 0;
  int status = 0, failure = posix_spawn_file_actions_init(&actions);
  if (!failure) {
    posix_spawn_file_actions_addchdir_np(&actions, output_stage());
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    failure = posix_spawnp(&child, "gnuplot", &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
  }
  pool_free(&memory);
  if (failure == ENOENT)
    return false;
  if (failure)
    die(EXIT_FAILURE, "cannot start gnuplot: %s", strerror(failure));
  output_set_child(child);
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  output_set_child(0);
  if (status || !is_whole(png_path, "IEND") || (pdf && !is_whole(pdf_path, "%%EOF")))
    die(EXIT_FAILURE,
        "gnuplot could not draw %s (is the disk full?); any earlier results are untouched", name);
  return true;
}
