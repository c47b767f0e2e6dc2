/* A stage is named .NAME.palwave-MACHINE-RANDOM. A lock shows that its run is alive, but on a
 * network disk perhaps only to the same machine: so each machine clears up just its own. */
#include "apps/support/output_stage.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { DIGITS = 8 }; /* of MACHINE, and of RANDOM */

static unsigned random_number(void) {
  unsigned number;
  return getrandom(&number, sizeof number, 0) == sizeof number ? number : (unsigned)getpid();
}

/* Processes share their locks just if they share a kernel, which a host name does not tell. */
static const char *prefix_for(pool *memory, const char *name) {
  char machine[DIGITS + 1];
  FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
  if (!file || !fgets(machine, sizeof machine, file))
    snprintf(machine, sizeof machine, "%0*x", DIGITS, random_number());
  if (file)
    fclose(file);
  return format_text(memory, ".%.200s.palwave-%s-", name, machine);
}

char *stage_create(pool *memory, const char *parent, const char *name, int *lock) {
  enum { ATTEMPTS = 10 };
  const char *prefix = prefix_for(memory, name);
  for (int i = 0; i < ATTEMPTS; i++) {
    char *stage = format_text(memory, "%s/%s%0*x", parent, prefix, DIGITS, random_number());
    if (mkdir(stage, 0777)) {
      if (errno == EEXIST)
        continue;
      return NULL;
    }
    /* Until it is locked, another run may clear it up. On a disk without locks none will. */
    *lock = open(stage, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool taken = flock(*lock, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK;
    if (!taken && !access(stage, F_OK))
      return stage;
    close(*lock);
  }
  return NULL;
}

void stage_clear_up(pool *memory, const char *parent, const char *name) {
  const char *prefix = prefix_for(memory, name);
  DIR *listing = opendir(parent);
  for (struct dirent *entry; listing && (entry = readdir(listing));) {
    if (strncmp(entry->d_name, prefix, strlen(prefix)) != 0 ||
        strlen(entry->d_name) != strlen(prefix) + DIGITS)
      continue;
    int old = openat(dirfd(listing), entry->d_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (old >= 0 && !flock(old, LOCK_EX | LOCK_NB))
      stage_remove(format_text(memory, "%s/%s", parent, entry->d_name));
    if (old >= 0)
      close(old);
  }
  if (listing)
    closedir(listing);
}

/* Access control lists and security labels are among these. */
static bool same_attributes(const char *a, const char *b) {
  enum { ROOM = 4096 };
  char names[ROOM], of_a[ROOM], of_b[ROOM];
  const ssize_t length = listxattr(a, names, ROOM);
  if (length < 0)
    return errno == ENOTSUP;
  bool same = listxattr(b, NULL, 0) == length;
  for (const char *name = names; same && name < names + length; name += strlen(name) + 1) {
    const ssize_t size = getxattr(a, name, of_a, ROOM);
    same = size >= 0 && getxattr(b, name, of_b, ROOM) == size && !memcmp(of_a, of_b, (size_t)size);
  }
  return same;
}

/* chmod drops the setgid bit in silence for a user outside the group, hence the second look. */
bool stage_imitate(const char *stage, const char *folder) {
  struct stat own, wanted;
  if (stat(stage, &own) || stat(folder, &wanted) || own.st_uid != wanted.st_uid)
    return false;
  if (own.st_gid != wanted.st_gid && chown(stage, (uid_t)-1, wanted.st_gid))
    return false;
  if (own.st_mode != wanted.st_mode && chmod(stage, wanted.st_mode & ALLPERMS))
    return false;
  return !stat(stage, &own) && own.st_mode == wanted.st_mode && own.st_gid == wanted.st_gid &&
         same_attributes(folder, stage);
}

const char *stage_keep(pool *memory, const char *stage) {
  const int parent = (int)(strrchr(stage, '/') - stage);
  const char *kept =
      format_text(memory, "%.*s/palwave-results%s", parent, stage, strrchr(stage, '-'));
  return rename(stage, kept) ? stage : kept;
}

void stage_remove(const char *stage) {
  DIR *listing = opendir(stage);
  for (struct dirent *entry; listing && (entry = readdir(listing));)
    unlinkat(dirfd(listing), entry->d_name, 0);
  if (listing)
    closedir(listing);
  rmdir(stage);
}
