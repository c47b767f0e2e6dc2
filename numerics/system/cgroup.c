/* See cgroups(7) for /proc/self/cgroup, and proc(5) for mountinfo. */
#include "numerics/system/cgroup.h"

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

/* The number after `key` at the start of a line, over the next one if there are two; infinite if
 * it is "max", negative, or not there. */
static double number_in(const char *folder, const char *name, const char *key) {
  double number = INFINITY;
  char line[128], *rest;
  FILE *file = open_in(folder, name);
  while (file && fgets(line, sizeof line, file))
    if (!strncmp(line, key, strlen(key)) && strtod(line + strlen(key), &rest) > 0)
      number = strtod(line + strlen(key), NULL) / fmax(1, strtod(rest, NULL));
  if (file)
    fclose(file);
  return number;
}

typedef struct {
  const char *name;
  double (*limit_of)(int version, const char *folder); /* that one group sets */
} controller;

/* Version 1 also states the least limit above the group, even of groups that a container hides. In
 * version 2 a process all but stops at memory.high. */
static double memory_of(int version, const char *folder) {
  if (version == 1)
    return fmin(number_in(folder, "memory.limit_in_bytes", ""),
                number_in(folder, "memory.stat", "hierarchical_memory_limit "));
  return fmin(number_in(folder, "memory.max", ""), number_in(folder, "memory.high", ""));
}

/* The CPU time that a group may take in each period, over that period. */
static double cores_of(int version, const char *folder) {
  if (version == 2)
    return number_in(folder, "cpu.max", "");
  const double period = number_in(folder, "cpu.cfs_period_us", "");
  return isinf(period) ? INFINITY : number_in(folder, "cpu.cfs_quota_us", "") / period;
}

/* The list is parted by commas, and may end in a newline. */
static bool lists(const char *list, const char *name) {
  for (const char *word = list; (word = strstr(word, name)); word++)
    if ((word == list || word[-1] == ',') && strchr(",\n", word[strlen(name)]))
      return true;
  return false;
}

/* The group that accounts for a controller. Returns its version, or 0. Version 2 has that job
 * unless version 1 has taken it. */
static int own_group(const char *root, const char *name, char group[PATH_MAX]) {
  int version = 0;
  char line[PATH_MAX];
  FILE *file = open_in(root, "proc/self/cgroup");
  while (file && version != 1 && fgets(line, sizeof line, file)) {
    char *rest = line;
    strsep(&rest, ":");
    const char *controllers = strsep(&rest, ":");
    if (rest && (!*controllers || lists(controllers, name))) {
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
static size_t locate(const char *root, char *mount, const char *name, int version,
                     const char *group, char folder[PATH_MAX]) {
  enum { TOP_GROUP = 3, MOUNT_POINT };
  const char *kind = strstr(mount, version == 1 ? " - cgroup " : " - cgroup2 ");
  if (!kind || (version == 1 && !lists(strrchr(kind, ' ') + 1, name)))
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

static double least_limit(const char *root, controller of) {
  char group[PATH_MAX], folder[PATH_MAX], *line = NULL;
  const int version = own_group(root, of.name, group);
  FILE *mounts = version ? open_in(root, "proc/self/mountinfo") : NULL;
  double limit = INFINITY;
  for (size_t room = 0; mounts && getline(&line, &room, mounts) > 0;) {
    const size_t mount_point = locate(root, line, of.name, version, group, folder);
    for (char *end = mount_point ? strchr(folder, 0) : NULL; end && end >= folder + mount_point;
         end = strrchr(folder, '/')) {
      *end = 0;
      limit = fmin(limit, of.limit_of(version, folder));
    }
  }
  free(line);
  if (mounts)
    fclose(mounts);
  return limit;
}

double cgroup_memory_limit(const char *root) {
  return least_limit(root, (controller){"memory", memory_of});
}

double cgroup_cpu_limit(const char *root) {
  return least_limit(root, (controller){"cpu", cores_of});
}
