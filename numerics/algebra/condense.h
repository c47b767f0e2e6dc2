/* Static condensation of one element. Its unknowns are ordered hidden first, then kept. Vectors
 * hold all waves for each unknown together: v[unknown * waves + wave]. */
#ifndef PAL_CONDENSE_H
#define PAL_CONDENSE_H

#include "numerics/algebra/pencil.h"
#include "numerics/algebra/tiles.h"

/* A_hh has `blocks` equal blocks along its diagonal, and `band` more on each side of those. */
typedef struct {
  int blocks, band;
} banding;

typedef struct {
  pool memory;
  int hidden, kept;
  bool is_complex; /* the type of the three matrices */
  bool is_packed;  /* `schur` holds just its upper triangle, column by column */
  double *schur;   /* kept x kept */
  double *lift;   /* kept x hidden: the transpose of inverse(A_hh) A_hk; or, beside a real factor L,
                     of inverse(L) A_hk */
  double *factor; /* of A_hh, if there is a load; of a real one the rows, with no gaps, and with the
                     inverses of the diagonal */
  int *pivot;
  /* With a band, a block's hidden unknowns depend on the kept ones by the lift, and on those of the
   * next blocks by this: hidden x (the band's unknowns). */
  cx *beside;
  banding shape;
  int leading;        /* of the hidden unknowns, those that a coarse matrix has too */
  int spare_rows;     /* of the lift, after the kept ones */
  bool is_coarse;     /* its lift and its factor are the leading parts of another's */
  pencil_point point; /* if that is of a pencil, it stands in for all but `schur` */
} condensed;

/* The row of a real matrix that holds an unknown: the leading ones end with a tile, and the kept
 * ones start one. */
static inline int condensed_row(const condensed *self, int unknown) {
  const int first = whole_tiles(self->leading) - self->leading;
  return unknown < self->hidden ? first + unknown
                                : unknown - self->hidden + whole_tiles(first + self->hidden);
}

/* Each takes `hidden` and `kept` from self, and overwrites A. *stable is false, and nothing is
 * stored, if A_hh is near resonance: if a diagonal entry of the Schur complement grows far past its
 * `scale`.
 *
 * The real one takes tiles, with zeros in the rows that hold no unknown. It uses Cholesky's method,
 * so A_hh must be definite to be stable. On the way it condenses `coarse`, unless that is NULL: the
 * matrix of the leading hidden unknowns and of the first coarse->kept others. That must not outlive
 * self. Without a load, what it recovers is self's solution cut short, which is not quite its own.
 */
pal_status condense_real(condensed *self, condensed *coarse, tile_matrix A, const double *scale,
                         bool loaded, bool *stable, pal_error *error);

/* Likewise for K - s M. The pencil must outlive the result, and `scale` has just the kept unknowns.
 */
pal_status condense_pencil(condensed *self, const pencil *of, cx s, const double *scale,
                           bool *stable, pal_error *error);

/* Zeroes the entries of A that condense_complex reads. */
void condense_clear(const condensed *self, cx *A, int stride, banding shape);

/* A's columns are `stride` apart. An element with a load has one block. Without a scale, only a
 * singular A_hh is not stable. Kept unknowns cost nothing until a block touches them or a later
 * one. */
pal_status condense_complex(condensed *self, cx *A, int stride, banding shape, const double *scale,
                            bool loaded, bool *stable, pal_error *error);

/* Raises the diagonal of the Schur complement by a fraction of the kept unknowns' `scale`. */
void condensed_raise(const condensed *self, double fraction, const double *scale);

/* load -= the Schur complement times u. */
void condensed_subtract(const condensed *self, int waves, const cx *u, cx *load);

/* Moves the hidden part of a load onto the kept part. A must have been symmetric. `work` is as
 * long as the load. */
void condensed_reduce(const condensed *self, int waves, cx *load, cx *work);

/* Fills in the hidden part of u from the kept part. If `loaded`, the hidden part holds the load.
 * Only a pencil needs `work`, as long as u. */
void condensed_recover(const condensed *self, int waves, bool loaded, cx *u, cx *work);

static inline cx condensed_entry(const condensed *self, int row, int column) {
  if (self->is_packed)
    return self->schur[imin(row, column) + imax(row, column) * (imax(row, column) + 1) / 2];
  int at = row + self->kept * column;
  return self->is_complex ? ((const cx *)self->schur)[at] : self->schur[at];
}

#endif
