/* See cgroups(7) for /proc/self/cgroup, and proc(5) for mountinfo. */
#include "system/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_in(const char *folder, const char *name) {
  char path[PATH_MAX];
  return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* The number after `key` at the start of a line; infinite if it is "max", or not there. */
static double number_in(const char *folder, const char *name, const char *key) {
  double number = INFINITY;
  char line[128];
  FILE *file = open_in(folder, name);
  while (file && fgets(line, sizeof line, file))
    if (!strncmp(line, key, strlen(key)) && strtod(line + strlen(key), NULL) > 0)
      number = strtod(line + strlen(key), NULL);
  if (file)
    fclose(file);
  return number;
}

static bool names_memory(const char *list) {
  const char *word = strstr(list, "memory");
  return word && (word == list || word[-1] == ',') && strchr(",\n", word[strlen("memory")]);
}

/* The group that accounts for memory. Returns its version, or 0. Version 2 has that job unless
 * version 1 has taken it. */
static int own_group(const char *root, char group[PATH_MAX]) {
  int version = 0;
  char line[PATH_MAX];
  FILE *file = open_in(root, "proc/self/cgroup");
  while (file && version != 1 && fgets(line, sizeof line, file)) {
    char *rest = line;
    strsep(&rest, ":");
    const char *controllers = strsep(&rest, ":");
    if (rest && (!*controllers || names_memory(controllers))) {
      version = *controllers ? 1 : 2;
      snprintf(group, PATH_MAX, "%s", strsep(&rest, "\n"));
    }
  }
  if (file)
    fclose(file);
  return version;
}

/* In mountinfo a space or a backslash is written in octal, as \040. */
static char *unescape(char *text) {
  char *out = text;
  for (const char *in = text; *in; in++) {
    const bool octal = *in == '\\' && strspn(in + 1, "01234567") >= 3;
    *out++ = (char)(octal ? strtol((char[]){in[1], in[2], in[3], 0}, NULL, 8) : *in);
    in += octal ? 3 : 0;
  }
  *out = 0;
  return text;
}

/* If a line of mountinfo shows the group, gives its folder. Returns the length of the part of that
 * which is the mount point, or 0. */
static size_t locate(const char *root, char *mount, int version, const char *group,
                     char folder[PATH_MAX]) {
  enum { TOP_GROUP = 3, MOUNT_POINT };
  const char *kind = strstr(mount, version == 1 ? " - cgroup " : " - cgroup2 ");
  if (!kind || (version == 1 && !names_memory(strrchr(kind, ' ') + 1)))
    return 0;
  char *fields[MOUNT_POINT + 1];
  for (int i = 0; i <= MOUNT_POINT; i++)
    if (!(fields[i] = strsep(&mount, " ")))
      return 0;
  const char *top = unescape(fields[TOP_GROUP]), *point = unescape(fields[MOUNT_POINT]);
  const size_t shared = strcmp(top, "/") != 0 ? strlen(top) : 0;
  if (strncmp(group, top, shared) != 0 || !strchr("/", group[shared]) ||
      snprintf(folder, PATH_MAX, "%s%s%s", root, point, group + shared) >= PATH_MAX)
    return 0;
  return strlen(root) + strlen(point);
}

/* Version 1 states the least limit itself, even of groups that a container hides. In version 2 a
 * process all but stops at memory.high. */
static double least_limit(int version, char *folder, size_t mount_point) {
  if (version == 1)
    return fmin(number_in(folder, "memory.limit_in_bytes", ""),
                number_in(folder, "memory.stat", "hierarchical_memory_limit "));
  double limit = INFINITY;
  for (char *end = strchr(folder, 0); end && end >= folder + mount_point;
       end = strrchr(folder, '/')) {
    *end = 0;
    limit = fmin(limit,
                 fmin(number_in(folder, "memory.max", ""), number_in(folder, "memory.high", "")));
  }
  return limit;
}

double cgroup_memory_limit(const char *root) {
  char group[PATH_MAX], folder[PATH_MAX], *line = NULL;
  const int version = own_group(root, group);
  FILE *mounts = version ? open_in(root, "proc/self/mountinfo") : NULL;
  double limit = INFINITY;
  for (size_t room = 0; mounts && getline(&line, &room, mounts) > 0;) {
    const size_t mount_point = locate(root, line, version, group, folder);
    if (mount_point)
      limit = fmin(limit, least_limit(version, folder, mount_point));
  }
  free(line);
  if (mounts)
    fclose(mounts);
  return limit;
}
