#include "numerics/system/resources.h"

#include "numerics/system/cgroup.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* OpenBLAS's pool of buffers. It keeps one for each of its threads, and lends one to each call. */
void *blas_memory_alloc(int unused);
void blas_memory_free(void *buffer);

/* A buffer is 128 MiB on x86-64. A thread also has a stack of 8 MiB and malloc's arena of 64 MiB.
 * The libraries' own size is measured, with Debian's builds. */
static const double BUFFER = 1.35e8, STACK = 1e7, ARENA = 6e7, LIBRARIES = 1e8;

static double limit_on(unsigned resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY ? INFINITY
                                                                        : (double)limit.rlim_cur;
}

double address_space_limit(char *flag) {
  const double all = limit_on(RLIMIT_AS), data = limit_on(RLIMIT_DATA);
  if (flag)
    *flag = data < all ? 'd' : 'v';
  return data < all ? data : all;
}

double reserved_address_space(int threads, int at_load) {
  return LIBRARIES + BUFFER * (at_load > threads ? at_load : threads) +
         (BUFFER + STACK + ARENA) * threads;
}

static bool has_room(double bytes) {
  void *trial = mmap(NULL, (size_t)bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && !munmap(trial, (size_t)bytes);
}

/* Borrows that many buffers at once. They stay in the pool afterwards. */
static bool borrow(int buffers, double spare) {
  if (buffers == 0)
    return true;
  if (!has_room(BUFFER + spare))
    return false;
  void *buffer = blas_memory_alloc(0);
  const bool enough = borrow(buffers - 1, spare);
  blas_memory_free(buffer);
  return enough;
}

bool claim_address_space(void) {
  static _Thread_local int served; /* a second claim would ask for room that it does not need */
  const int threads = omp_in_parallel() ? 1 : omp_get_max_threads();
  if (threads <= served || isinf(address_space_limit(NULL)))
    return true;
  const int lacking = threads - openblas_get_num_threads();
  if (!borrow(threads + (lacking > 0 ? lacking : 0), STACK * threads))
    return false;
  /* The threads start now too: OpenMP ends the program if it cannot start one. */
  int started = 0;
#pragma omp parallel num_threads(threads) reduction(+ : started)
  started++;
  served = started;
  return true;
}

double available_memory(void) {
  const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double reserved = reserved_address_space(omp_get_max_threads(), openblas_get_num_threads());
  return fmin(fmin(installed, cgroup_memory_limit("")),
              fmax(0, address_space_limit(NULL) - reserved));
}

/* With more callers at once, OpenBLAS runs out of buffers: it prints, and may crash. */
static int most_threads = INT_MAX;

static void read_most_threads(void) {
  static const char key[] = "MAX_THREADS=";
  const char *stated = strstr(openblas_get_config(), key);
  if (stated)
    most_threads = (int)strtol(stated + strlen(key), NULL, 10);
}

int threads_most(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, read_most_threads);
  return most_threads;
}

static double quota; /* in whole cores */

static void read_quota(void) {
  quota = ceil(cgroup_cpu_limit(""));
}

/* Under OMP_THREAD_LIMIT, OpenBLAS would wait for ever for threads that it does not get. Threads
 * beyond a quota only use it up sooner, and then all stand still; but a user may ask for them. */
int threads_limit(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, read_quota);
  const int before = omp_get_max_threads();
  double most = fmin(threads_most(), omp_get_thread_limit());
  if (before > quota && !getenv("OMP_NUM_THREADS"))
    most = fmin(most, quota);
  if (before > most)
    omp_set_num_threads((int)most);
  return before;
}

void threads_restore(int before) {
  omp_set_num_threads(before);
}

void thread_unbind(void) {
  /* libgomp binds a foreign thread to the first place when it first needs its place: so, now. */
  if (omp_get_place_num() < 0)
    return;
  cpu_set_t all;
  CPU_ZERO(&all);
  int cores[CPU_SETSIZE];
  for (int place = 0; place < omp_get_num_places(); place++) {
    const int count = omp_get_place_num_procs(place);
    if (count > CPU_SETSIZE)
      return;
    omp_get_place_proc_ids(place, cores);
    for (int i = 0; i < count; i++)
      CPU_SET((size_t)cores[i], &all);
  }
  sched_setaffinity(0, sizeof all, &all);
}
