#include "support/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_FILES = 64 };

/* Global, because the signal handler must find it. */
static struct {
  pool memory;
  const char *folder, *given;
  char *_Atomic stage;
  bool beside; /* the stage is next to the folder, not in it */
  int lock;
  const char *paths[MAX_FILES];
  atomic_int count, children[OUTPUT_CHILDREN];
  atomic_bool committing;
} out;

static _Noreturn void cannot(const char *action) {
  die(EXIT_FAILURE, "cannot %s '%s': %s; any earlier results are untouched", action, out.given,
      strerror(errno));
}

/* Safe in a signal handler. */
static void discard(void) {
  for (int i = 0; i < OUTPUT_CHILDREN; i++)
    if (out.children[i] > 0 && !kill(out.children[i], SIGKILL))
      waitpid(out.children[i], NULL, 0);
  for (int i = 0; out.stage && i < out.count; i++)
    unlink(out.paths[i]);
  if (out.stage)
    rmdir(out.stage);
}

static void interrupted(int number) {
  static const char message[] =
      "\ninterrupted: nothing was written, and any earlier results are untouched\n";
  if (out.committing)
    return;
  discard();
  if (out.stage)
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
  signal(number, SIG_DFL);
  raise(number);
}

static void remove_stage(const char *path) {
  DIR *listing = opendir(path);
  for (struct dirent *entry; listing && (entry = readdir(listing));)
    unlinkat(dirfd(listing), entry->d_name, 0);
  if (listing)
    closedir(listing);
  rmdir(path);
}

/* Makes and locks a stage in `parent`. Those of killed runs, which hold no lock, are removed. */
static bool make_stage(const char *parent, const char *prefix) {
  DIR *listing = opendir(parent);
  for (struct dirent *entry; listing && (entry = readdir(listing));) {
    if (strncmp(entry->d_name, prefix, strlen(prefix)) != 0 ||
        strlen(entry->d_name) != strlen(prefix) + 6)
      continue;
    int old = openat(dirfd(listing), entry->d_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (old >= 0 && !flock(old, LOCK_EX | LOCK_NB))
      remove_stage(format_text(&out.memory, "%s/%s", parent, entry->d_name));
    if (old >= 0)
      close(old);
  }
  if (listing)
    closedir(listing);
  out.stage = mkdtemp(format_text(&out.memory, "%s/%sXXXXXX", parent, prefix));
  out.lock = out.stage ? open(out.stage, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
  if (out.lock >= 0)
    flock(out.lock, LOCK_EX | LOCK_NB);
  return out.stage;
}

void output_open(const char *folder) {
  static bool watching = false;
  const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
  for (int i = 0; !watching && i < COUNT(signals); i++)
    if (signal(signals[i], interrupted) == SIG_IGN && signals[i] == SIGHUP)
      signal(SIGHUP, SIG_IGN); /* under nohup */
  if (!watching)
    atexit(discard);
  watching = true;
  out.committing = false;
  out.given = folder;
  if (!*folder)
    die(EXIT_BAD_INPUT, "the output folder's name is empty");

  char *path = format_text(&out.memory, "%s%s", *folder == '/' ? "" : "./", folder);
  for (char *end = path + strlen(path) - 1; end > path && *end == '/'; end--)
    *end = 0;
  for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
    *slash = 0;
    if (mkdir(path, 0777) && errno != EEXIST && access(path, F_OK))
      cannot("create");
  }
  struct stat own, above;
  bool exists = !stat(path, &own);
  if (exists) {
    errno = ENOTDIR;
    char *resolved =
        S_ISDIR(own.st_mode) && !access(path, W_OK | X_OK) ? realpath(path, NULL) : NULL;
    if (!resolved)
      cannot("write to");
    path = format_text(&out.memory, "%s", resolved);
    free(resolved);
  }
  out.folder = path;
  const char *name = strrchr(path, '/') + 1,
             *parent = format_text(&out.memory, "%.*s.", (int)(name - path), path);
  const char *prefix = format_text(&out.memory, ".%.200s.palwave-", name);
  out.beside = (!exists || (!stat(parent, &above) && above.st_dev == own.st_dev)) &&
               make_stage(parent, prefix);
  if (!out.beside && (!exists || !make_stage(path, prefix)))
    cannot(exists ? "write to" : "create");
}

const char *output_stage(void) {
  return out.stage;
}

void output_set_child(int slot, int pid) {
  out.children[slot] = pid;
}

const char *output_reserve(const char *name) {
  const char *path = format_text(&out.memory, "%s/%s", out.stage, name);
  for (int i = 0; i < out.count; i++)
    if (!strcmp(out.paths[i], path))
      return path;
  if (out.count == MAX_FILES)
    die(EXIT_FAILURE, "too many result files");
  out.paths[out.count] = path;
  out.count++;
  return path;
}

void output_withdraw(const char *path) {
  unlink(path);
  int kept = 0;
  for (int i = 0; i < out.count; i++)
    if (strcmp(out.paths[i], path) != 0)
      out.paths[kept++] = out.paths[i];
  out.count = kept;
}

FILE *output_file(const char *name) {
  FILE *file = fopen(output_reserve(name), "we");
  if (!file)
    cannot("write to");
  return file;
}

void output_close(FILE *file) {
  if (fflush(file) || ferror(file) || (fsync(fileno(file)) && errno != EINVAL) || fclose(file))
    cannot("write to");
}

void output_text(const char *name, const char *text) {
  FILE *file = output_file(name);
  fputs(text, file);
  output_close(file);
}

void output_stamp(bool standard) {
  FILE *file = output_file("run.csv");
  fprintf(file, "source_digest,parameters\n%s,%s\n", source_digest,
          standard ? "standard" : "changed");
  output_close(file);
}

static const char *name_of(int index) {
  return strrchr(out.paths[index], '/') + 1;
}

static bool is_made(const char *name) {
  for (int i = 0; i < out.count; i++)
    if (!strcmp(name_of(i), name) && !access(out.paths[i], F_OK))
      return true;
  return false;
}

/* Whether the folder holds nothing but results, so that it can be replaced as a whole. */
static bool holds_only_results(const char *const *outdated) {
  struct stat own, here;
  if (stat(out.folder, &own) || stat(".", &here) ||
      (own.st_ino == here.st_ino && own.st_dev == here.st_dev))
    return false;
  DIR *listing = opendir(out.folder);
  bool only = listing;
  for (struct dirent *entry; listing && (entry = readdir(listing));) {
    bool ours = is_made(entry->d_name);
    for (const char *const *name = outdated; name && *name; name++)
      ours |= !strcmp(*name, entry->d_name);
    errno = EISDIR;
    if (ours && entry->d_type == DT_DIR)
      cannot("replace a result in");
    only &= ours || !strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..");
  }
  if (listing)
    closedir(listing);
  return only && own.st_uid == geteuid() && !chmod(out.stage, own.st_mode & 07777);
}

/* Among other files the results move one at a time. The one written last is removed first and
 * arrives last, so where it is present the set is whole. */
static void move_files(const char *const *outdated) {
  unlink(format_text(&out.memory, "%s/%s", out.folder, name_of(out.count - 1)));
  for (const char *const *name = outdated; name && *name; name++)
    if (!is_made(*name))
      unlink(format_text(&out.memory, "%s/%s", out.folder, *name));
  for (int i = 0; i < out.count; i++)
    if (rename(out.paths[i], format_text(&out.memory, "%s/%s", out.folder, name_of(i))) &&
        errno != ENOENT)
      die(EXIT_FAILURE, "cannot move %s into '%s': %s", name_of(i), out.given, strerror(errno));
}

void output_commit(const char *const *outdated) {
  out.committing = true;
  mode_t mask = umask(0);
  umask(mask);
  if (access(out.folder, F_OK)) {
    if (chmod(out.stage, 0777 & ~mask) || rename(out.stage, out.folder))
      cannot("create");
  } else if (!holds_only_results(outdated) || !out.beside ||
             renameat2(AT_FDCWD, out.stage, AT_FDCWD, out.folder, RENAME_EXCHANGE)) {
    move_files(outdated);
  }
  remove_stage(out.stage);
  close(out.lock);
  out.stage = NULL;
  out.count = 0;
  pool_free(&out.memory);
}
