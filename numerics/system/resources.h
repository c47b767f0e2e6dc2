/* What this process may use of memory and of threads. Sizes are in bytes. */
#ifndef PAL_RESOURCES_H
#define PAL_RESOURCES_H

#include <stdbool.h>

/* The lower of `ulimit -v` and `ulimit -d`, or infinity. `flag`, unless NULL, gets that letter. */
double address_space_limit(char *flag);

/* The address space that OpenBLAS and the threads reserve. As it loads, OpenBLAS prepares for
 * `at_load` threads, which may be more than are used. */
double reserved_address_space(int threads, int at_load);

/* Has OpenBLAS reserve its share now, since it retries for ever if it is denied later. False if
 * there is no room. */
bool claim_address_space(void);

/* The least that the machine, the control groups and `ulimit` leave for a problem. */
double available_memory(void);

/* What OpenBLAS was built for. */
int threads_most(void);

/* Lowers the calling thread's number of OpenMP threads to that, to OMP_THREAD_LIMIT and, unless
 * OMP_NUM_THREADS is set, to the control groups' CPU quota. Returns the number before, for
 * threads_restore. */
int threads_limit(void);
void threads_restore(int before);

/* Lets the calling POSIX thread run on all of OpenMP's places. Under OMP_PROC_BIND it would share
 * the one place of the thread that started it. */
void thread_unbind(void);

#endif
