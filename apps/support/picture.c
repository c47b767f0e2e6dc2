/* Drawing with gnuplot. It is started without a shell, inside the staging folder, on scripts that
 * name no path: so no user's path is ever read as code. */
#include "apps/support/output.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

FILE *picture_start(const char *name) {
  char file[128];
  output_text("style.gp", embedded_file("style.gp"));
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

void picture_matrix(const char *name, int rows, int columns, cx corner, cx step, const cx *values) {
  FILE *file = output_file(name);
  fprintf(file, "%d", columns);
  for (int i = 0; i < columns; i++)
    fprintf(file, ",%.16g", creal(corner) + i * creal(step));
  for (int row = 0; row < rows; row++) {
    fprintf(file, "\n%.16g", cimag(corner) + row * cimag(step));
    for (int i = 0; i < columns; i++, values++)
      fprintf(file, isfinite(creal(*values)) ? ",%.4g" : ",NaN", creal(*values));
  }
  fputc('\n', file);
  output_close(file);
}

/* gnuplot warns of every NaN in an image, so its messages are shown only if it fails. */
static void relay(int messages) {
  char text[2048];
  const ssize_t size = pread(messages, text, sizeof text, 0);
  fwrite(text, 1, size > 0 ? (size_t)size : 0, stderr);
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

/* Returns 0, or an error number. */
static int start_gnuplot(pool *memory, const char *name, const char *format, int messages,
                         pid_t *child) {
  char *arguments[] = {"gnuplot",
                       "--default-settings",
                       "-e",
                       format_text(memory, "formats = '%s'", format),
                       format_text(memory, "%s.gp", name),
                       NULL};
  posix_spawn_file_actions_t actions;
  int failure = posix_spawn_file_actions_init(&actions);
  if (!failure) {
    posix_spawn_file_actions_addchdir_np(&actions, output_stage());
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO && messages >= 0; stream++)
      posix_spawn_file_actions_adddup2(&actions, messages, stream);
    failure = posix_spawnp(child, "gnuplot", &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
  }
  return failure;
}

static bool ends_well(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  return !status;
}

/* What stops one picture mostly stops all, so only the first is explained. */
static void explain(const char *name, int failure, int messages) {
  static bool explained = false;
  if (explained)
    return;
  explained = true;
  relay(messages);
  if (failure == ENOENT)
    warn("gnuplot is not installed, so no picture was drawn; the scripts and their data were "
         "written");
  else
    warn("gnuplot could not draw %s (%s), so pictures are missing; the scripts and their data were "
         "written",
         name, failure ? strerror(failure) : "it needs its cairo terminals, and room on the disk");
}

bool picture_draw(FILE *script, const char *name, const char *body, bool pdf) {
  static const char *const formats[OUTPUT_CHILDREN][2] = {{"png", "IEND"}, {"pdf", "%%EOF"}};
  pool memory = {0};
  fprintf(script, "if (!exists('formats')) { formats = '%s' }\n\n%s", pdf ? "png pdf" : "png",
          embedded_file(body));
  output_close(script);
  setenv("LC_ALL", "C.UTF-8", 1); /* the scripts are UTF-8, whatever the user's locale */
  const int messages = memfd_create("gnuplot", MFD_CLOEXEC), count = pdf ? 2 : 1;
  const char *paths[OUTPUT_CHILDREN];
  pid_t children[OUTPUT_CHILDREN] = {0};
  int failures[OUTPUT_CHILDREN];
  for (int i = 0; i < count; i++) {
    paths[i] = output_reserve(format_text(&memory, "%s.%s", name, formats[i][0]));
    failures[i] = start_gnuplot(&memory, name, formats[i][0], messages, children + i);
    output_set_child(i, failures[i] ? 0 : children[i]);
  }
  pool_free(&memory);
  bool all = true;
  for (int i = 0; i < count; i++) {
    const bool ran = !failures[i] && ends_well(children[i]);
    output_set_child(i, 0);
    if (!ran || !is_whole(paths[i], formats[i][1])) {
      output_withdraw(paths[i]);
      explain(name, failures[i], messages);
      all = false;
    }
  }
  close(messages);
  return all;
}
