/* An obstacle's `material`: a table of wavelength, n and k (docs/spectra.md). */
#ifndef CLI_MATERIAL_TABLE_H
#define CLI_MATERIAL_TABLE_H

#include "support/text.h"

typedef struct {
  double wavelength, value; /* in metres */
} material_sample;

typedef struct {
  int count, capacity;
  material_sample *samples; /* by rising wavelength */
} material_column;

/* Of the refractive index: its real part, and its imaginary part, which may have no samples. */
typedef struct {
  material_column parts[2];
  double shortest, longest; /* the wavelengths that both have */
} material_table;

/* Changes the text. Refusals name the path and the line. */
pal_status material_table_parse(pool *memory, const char *path, char *text, material_table *self,
                                pal_error *error);

/* Linear between the rows, and NaN beyond them. */
cx material_table_index(const material_table *self, double wavelength);

/* The metres in a unit such as "nm", or 0 if it is none. */
double length_unit(const char *name);

#endif
