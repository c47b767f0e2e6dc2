/* An obstacle's `material`: a file that gives a refractive index over a range of wavelengths
 * (docs/materials.md). Wavelengths are in metres. */
#ifndef CLI_MATERIAL_FILE_H
#define CLI_MATERIAL_FILE_H

#include "apps/cli/problem/material_part.h"

typedef struct {
  const char *path;
  const char *description; /* as in "Woollam table of n and k" */
  const char *warning;     /* lines, or "" */
  material_part parts[2];  /* real and imaginary; the second may be absent */
  bool is_permittivity;    /* they are those of the index's square */
} material_file;

/* Tells the format by the bytes. Refusals name the path and the line. */
pal_status material_file_parse(pool *memory, const char *path, const char *bytes, size_t size,
                               material_file *self, pal_error *error);

/* Given the wavelengths at which it will be used, settles a unit that the file does not state, and
 * warns of what is in doubt at them. */
void material_file_settle(pool *memory, material_file *self, int count, const double *wavelengths);

/* NaN beyond its range, and where its formula has no real value. */
cx material_file_index(const material_file *self, double wavelength);

/* Says why that is NaN, with lengths in a unit of so many metres. */
pal_status material_file_refuse(const material_file *self, double wavelength, double unit,
                                pal_error *error);

static inline const char *material_file_unit(const material_file *self) {
  return self->parts->unit->name;
}

/* As in "0.2+3i". */
const char *index_text(pool *memory, cx index);

#endif
