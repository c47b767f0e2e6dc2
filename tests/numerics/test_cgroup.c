/* Limits on memory and CPU time, in mock trees of control groups. */
#include "numerics/system/cgroup.h"
#include "tests/common/harness.h"

#define V2 "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
#define V1(top, point, controllers)                                                                \
  "40 36 0:36 " top " " point " rw - cgroup cgroup rw," controllers "\n"
#define UNLIMITED "9223372036854771712"

typedef struct {
  const char *groups, *mounts, *files; /* files: pairs of a path and its text, as shell words */
  double limit;
} tree;

static const tree TREES[] = {
    /* Slurm limits the job, above the task. */
    {"0::/slurm/job_7/step_0/task_0\n", "21 1 8:1 / / rw - ext4 /dev/sda1 rw\n" V2,
     "cg/slurm/memory.max 9000 cg/slurm/job_7/memory.max 4000 cg/slurm/job_8/memory.max 10 "
     "cg/slurm/job_7/step_0/task_0/memory.max max",
     4000},
    {"5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/other\n",
     V2 V1("/", "/cpu", "cpu,cpuacct") V1("/", "/mem", "memory"),
     "mem/slurm/job_7/step_0/memory.limit_in_bytes " UNLIMITED " cg/other/memory.max 10 "
     "mem/slurm/job_7/step_0/memory.stat 'cache 5\nhierarchical_memory_limit "
     "4000\nhierarchical_memsw_limit 10'",
     4000},
    /* systemd's MemoryHigh, and a name with its escapes. */
    {"0::/user.slice/a\\x2db:c.scope\n", V2,
     "cg/user.slice/memory.max 5000 'cg/user.slice/a\\x2db:c.scope/memory.high' 3000", 3000},
    /* Containers: with a namespace of groups, and with a part of the tree mounted. */
    {"0::/\n", V2, "cg/memory.max 2000 memory.max 10", 2000},
    {"3:cpu,memory:/docker/a b/inner\n",
     V1("/docker/a", "/near", "cpu,memory") V1("/docker/a\\040b", "/my\\040groups", "cpu,memory"),
     "'my groups/inner/memory.limit_in_bytes' 2000 'near b/inner/memory.limit_in_bytes' 10", 2000},
    /* No limit, no mount, and nothing that can be read. */
    {"0::/a\n", V2, "cg/a/memory.max max", INFINITY},
    {"0::/a\n", "", "cg/a/memory.max 10", INFINITY},
    {"\n0\n0::/a", "x - cgroup2 \n - cgroup2 a b c\n", "", INFINITY}};

static const tree QUOTAS[] = {
    {"0::/pods/a\n", V2, "cg/pods/cpu.max '150000 100000' cg/pods/a/cpu.max '40000 10000'", 1.5},
    {"0::/a\n", V2, "cg/a/cpu.max 'max 100000' cg/a/memory.max 10", INFINITY},
    {"6:cpuset:/other\n5:cpuacct,cpu:/a/b\n0::/other\n",
     V2 V1("/", "/set", "cpuset") V1("/", "/cpu", "cpuacct,cpu"),
     "cpu/a/b/cpu.cfs_quota_us -1 cpu/a/b/cpu.cfs_period_us 100000 cpu/a/cpu.cfs_quota_us 100000 "
     "cpu/a/cpu.cfs_period_us 50000 cg/other/cpu.max '1000 100000'",
     2},
    {"5:cpu:/a\n", V1("/", "/cpu", "cpu"), "cpu/a/cpu.cfs_quota_us 100000", INFINITY}};

static void check_tree(tree mock, double (*limit_in)(const char *root)) {
  EXITS(0,
        "mkdir -p proc/self; set -- %s; while (($#)); do mkdir -p \"$(dirname \"$1\")\" && "
        "echo \"$2\" >\"$1\" && shift 2 || exit; done",
        mock.files);
  ck_assert(isinf(limit_in(scratch("."))));
  write_scratch("proc/self/cgroup", mock.groups);
  write_scratch("proc/self/mountinfo", mock.mounts);
  const double limit = limit_in(scratch("."));
  ck_assert_msg(limit == mock.limit, "the limit is %g", limit);
}

START_TEST(the_least_limit_above_the_process_is_found) {
  check_tree(TREES[_i], cgroup_memory_limit);
}
END_TEST

START_TEST(the_least_quota_above_the_process_is_found) {
  check_tree(QUOTAS[_i], cgroup_cpu_limit);
}
END_TEST

void add_tests(TCase *tests) {
  ADD_EACH(tests, the_least_limit_above_the_process_is_found, TREES);
  ADD_EACH(tests, the_least_quota_above_the_process_is_found, QUOTAS);
}
