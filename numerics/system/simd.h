/* Wide registers, where the processor has them. */
#ifndef PAL_SIMD_H
#define PAL_SIMD_H

#include <stdlib.h> /* which tells if the C library is glibc */

/* Before a static function: it is compiled twice, and the loader picks the one that the processor
 * can run. What it calls must be INLINED to gain. No two may have one name, since clang 14 makes
 * that global. */
#if defined(__x86_64__) && defined(__GLIBC__) && __has_attribute(target_clones)
#define WIDE __attribute__((target_clones("fma", "default")))
#else
#define WIDE
#endif
#define INLINED static inline __attribute__((always_inline))

/* A loop of up to four turns, so that the arrays which it indexes can be registers. */
#define UNROLLED(index, count) _Pragma("GCC unroll 4") for (int index = 0; index < (count); index++)

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

#endif
