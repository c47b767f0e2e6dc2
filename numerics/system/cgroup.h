#ifndef PAL_CGROUP_H
#define PAL_CGROUP_H

/* The least limit on memory, in bytes, of this process's control groups and those above them, in
 * either version; infinite if there is none. `root` stands before each path, and is "" but in
 * tests. */
double cgroup_memory_limit(const char *root);

/* Likewise the least quota of CPU time, in cores. */
double cgroup_cpu_limit(const char *root);

#endif
