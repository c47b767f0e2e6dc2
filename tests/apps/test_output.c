/* Replacing a folder of results on awkward disks. The Makefile wraps the calls that stand in for
 * them. */
#include "apps/support/output.h"
#include "tests/common/harness.h"

#include <errno.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <unistd.h>

static struct {
  bool mounted;  /* o is a bind mount: the same device as its parent, yet nothing can cross */
  bool network;  /* no exchange of folders, and no locks */
  int countdown; /* the rename that brings it to 0 fails */
} disk;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names. */
int __real_rename(const char *from, const char *to);
int __real_renameat2(int at, const char *from, int to_at, const char *to, unsigned flags);
int __real_flock(int file, int operation);

static int failing(int number) {
  errno = number;
  return -1;
}

int __wrap_rename(const char *from, const char *to) {
  if (disk.mounted && !strstr(from, "/o/") != !strstr(to, "/o/"))
    return failing(EXDEV);
  return --disk.countdown ? __real_rename(from, to) : failing(EBUSY);
}

int __wrap_renameat2(int at, const char *from, int to_at, const char *to, unsigned flags) {
  if (disk.mounted || disk.network)
    return failing(disk.mounted ? EBUSY : EINVAL);
  return __real_renameat2(at, from, to_at, to, flags);
}

int __wrap_flock(int file, int operation) {
  return disk.network ? failing(ENOLCK) : __real_flock(file, operation);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Writes the text to o/a and o/b in a process of its own, and returns its exit status. The command
 * runs just before the commit. */
static int write_results(const char *text, const char *meanwhile) {
  const pid_t child = fork();
  if (!child) {
    const int countdown = disk.countdown;
    disk.countdown = 0;
    got(freopen(scratch("../said"), "w", stderr));
    output_open(scratch("o"));
    output_text("a", text);
    output_text("b", text);
    if (shell("%s", meanwhile))
      _exit(EXIT_BAD_INPUT);
    disk.countdown = countdown;
    output_commit((const char *[]){"a", "outdated", NULL});
    _exit(0);
  }
  int status;
  ck_assert(waitpid(child, &status, 0) == child && WIFEXITED(status));
  printed = read_text(scratch("../said"));
  return WEXITSTATUS(status);
}

static void write_earlier(void) {
  EXITS(0, "mkdir o && for name in a b outdated; do echo old >o/$name; done");
}

/* Every file and its text, and every folder that is empty. */
static void expect_files(const char *listing) {
  EXITS(0, "{ grep -r . .; find . -empty; } | sed 's/-[0-9a-f]*\\//\\//' | LC_ALL=C sort | xargs");
  ck_assert_str_eq(printed, format_text(memory, "%s\n", listing));
}

static struct stat status_of(const char *name) {
  struct stat own;
  ck_assert(!stat(scratch(name), &own));
  return own;
}

START_TEST(results_are_replaced_on_each_kind_of_disk) {
  write_earlier();
  const ino_t before = status_of("o").st_ino;
  disk.mounted = _i == 1;
  disk.network = _i == 2;
  ck_assert_int_eq(write_results("new", "true"), 0);
  expect_files("./o/a:new ./o/b:new");
  ck_assert_int_eq(status_of("o").st_ino != before, _i == 0); /* in one step, where that can be */
}
END_TEST

/* Three files move out, and two in. */
START_TEST(a_failed_move_loses_neither_set) {
  write_earlier();
  disk.mounted = true;
  disk.countdown = _i;
  ck_assert_int_eq(write_results("new", "true"), 1);
  HAS(printed, "untouched, and the new ones are in");
  HAS(printed, "/o/palwave-results-");
  expect_files("./o/a:old ./o/b:old ./o/outdated:old ./o/palwave-results/a:new "
               "./o/palwave-results/b:new");
  disk.countdown = 0;
  ck_assert_int_eq(write_results("next", "true"), 0);
  expect_files("./o/a:next ./o/b:next ./o/palwave-results/a:new ./o/palwave-results/b:new");
}
END_TEST

START_TEST(a_folder_with_the_name_of_a_result_stays) {
  EXITS(0, "mkdir -p o/b && echo old >o/a && echo mine >o/b/c");
  ck_assert_int_eq(write_results("new", "true"), 1);
  expect_files("./o/a:old ./o/b/c:mine ./palwave-results/a:new ./palwave-results/b:new");
}
END_TEST

START_TEST(a_folder_that_appears_meanwhile_is_used) {
  ck_assert_int_eq(write_results("new", "mkdir o && echo mine >o/c"), 0);
  expect_files("./o/a:new ./o/b:new ./o/c:mine");
}
END_TEST

START_TEST(a_vanished_result_is_an_error) {
  write_earlier();
  ck_assert_int_eq(write_results("new", "rm .o.palwave-*/a"), 1);
  expect_files("./o/a:old ./o/b:old ./o/outdated:old");
}
END_TEST

/* A project's shared folder: o itself, or its parent. Only root may pick any group. */
START_TEST(the_group_and_its_bit_are_kept) {
  const gid_t group = geteuid() ? getegid() : 4321;
  const char *shared = _i ? "o" : ".";
  EXITS(0, "mkdir -p %s && chgrp %u %s && chmod 2770 %s", shared, group, shared, shared);
  for (int run = 0; run < 2; run++) {
    ck_assert_int_eq(write_results("new", "true"), 0);
    ck_assert(status_of("o").st_mode & S_ISGID);
    ck_assert_int_eq(status_of("o").st_gid, group);
    ck_assert_int_eq(status_of("o/a").st_gid, group);
  }
  ck_assert_int_eq(status_of(shared).st_mode & ALLPERMS, 02770);
}
END_TEST

/* As is an access control list, which is one. Not every disk has attributes. */
START_TEST(an_attribute_of_the_folder_is_kept) {
  write_earlier();
  const bool set = !setxattr(scratch("o"), "user.project", "x", 1, 0);
  ck_assert_int_eq(write_results("new", "true"), 0);
  expect_files("./o/a:new ./o/b:new");
  ck_assert_int_eq(getxattr(scratch("o"), "user.project", NULL, 0) == 1, set);
}
END_TEST

/* Neither is locked, as far as this machine can see. */
START_TEST(only_this_machines_dead_stages_are_cleared_up) {
  EXITS(0, "mkdir .o.palwave-$(head -c8 /proc/sys/kernel/random/boot_id)-01234567 "
           ".o.palwave-faraway0-01234567 && for stage in .o.*; do echo half >$stage/a; done");
  ck_assert_int_eq(write_results("new", "true"), 0);
  expect_files("./.o.palwave-faraway0/a:half ./o/a:new ./o/b:new");
}
END_TEST

START_TEST(a_living_runs_stage_stays) {
  write_scratch("../p.ini", "[wave]\nk = 1\n[solver]\ntolerance = 1e-2\n");
  ck_assert_int_eq(write_results("new", "palwave check ../p.ini --no-plots --out o"), 0);
  expect_files("./o/a:new ./o/b:new");
}
END_TEST

void add_tests(TCase *tests) {
  add_test(tests, results_are_replaced_on_each_kind_of_disk, 0, 3);
  add_test(tests, a_failed_move_loses_neither_set, 1, 6);
  ADD(tests, a_folder_with_the_name_of_a_result_stays);
  ADD(tests, a_folder_that_appears_meanwhile_is_used);
  ADD(tests, a_vanished_result_is_an_error);
  add_test(tests, the_group_and_its_bit_are_kept, 0, 2);
  ADD(tests, an_attribute_of_the_folder_is_kept);
  ADD(tests, only_this_machines_dead_stages_are_cleared_up);
  ADD(tests, a_living_runs_stage_stays);
}
