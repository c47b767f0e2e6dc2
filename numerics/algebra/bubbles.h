/* From the samples of an element's form to its condensed matrix: which bubbles can be eliminated,
 * and in what order. Functions and points are numbered as in assemble.h. */
#ifndef PAL_BUBBLES_H
#define PAL_BUBBLES_H

#include "numerics/algebra/assemble.h"
#include "numerics/algebra/condense.h"

/* One thread's room for one element's form. The caller fills in the first two members. */
typedef struct {
  form_samples parts[2]; /* real and imaginary */
  bool is_complex;
  double *scale; /* left holding that of each unknown's diagonal entry */
  double *stiffness, *mass, *work;
  tile_matrix A;
  int *position;
} form_room;

/* For the most points, functions and assemble_work_size. A failure is left to the pool. */
form_room form_room_create(pool *memory, long points, int size, long work);

/* The functions (a, b) with b < widths[a], and where their matrix is to go. */
typedef struct {
  const basis *const *along;
  bool is_loaded;
  condensed *matrix;
  int **order; /* the function of each unknown, in the matrix's memory */
  int widths[MAX_SIZE];
} function_set;

/* `subset` is NULL, or some of the functions of a real form, which get a matrix of their own on the
 * way (condense_real). */
pal_status condense_form(const form_room *room, const function_set *all, const function_set *subset,
                         pal_error *error);

/* One part of the form as a plain matrix, in the order that the functions have been given. Its
 * entries are `step` doubles apart. */
void assemble_plain(const form_room *room, const function_set *all, int part, long step, double *A);

#endif
