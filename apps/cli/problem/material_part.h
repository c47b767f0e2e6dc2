/* The real or the imaginary part of what a material file gives, against the wavelength: a column of
 * a table, or a formula. Wavelengths are in metres. */
#ifndef CLI_MATERIAL_PART_H
#define CLI_MATERIAL_PART_H

#include "apps/support/text.h"
#include "solver/formula/formula.h"

/* Of the column that says where in the spectrum a row lies. */
typedef struct {
  const char *name;
  const char *spellings; /* for phrase_length */
  double metres;         /* the wavelength at a value of 1 */
  bool is_reciprocal;    /* the wavelength falls as the value rises */
} spectral_unit;

enum { IN_UM, IN_NM, IN_ANGSTROMS, IN_M, IN_EV, IN_PER_CM, IN_CM, IN_MM, UNIT_COUNT };
extern const spectral_unit SPECTRAL_UNITS[UNIT_COUNT];

/* The length of the longest of the phrases, which '|' parts, that starts the text in either case
 * and ends with a word; or 0. */
size_t phrase_length(const char *text, const char *phrases);

/* The unit that is the whole text, or NULL. */
const spectral_unit *unit_named(const char *text);

typedef struct {
  double position, value; /* the position is in the part's unit */
  int row;                /* its place in the file; neighbours there differ by 1 */
} material_sample;

typedef enum { UNIT_STATED, UNIT_SOME_LENGTH, UNIT_UNKNOWN } unit_knowledge;

typedef struct {
  const spectral_unit *unit; /* NULL if the file lacks the part, which is then 0 everywhere */
  unit_knowledge knowledge;
  double ends[2];         /* of its range, in its unit */
  const formula *formula; /* of the wavelength in that unit; or NULL, and there are samples */
  int count, capacity;
  material_sample *samples;
} material_part;

void material_part_add(pool *memory, material_part *self, double position, double value);

/* After the last sample: sorts them, and sets the ends. */
pal_status material_part_finish(material_part *self, pal_error *error);

double material_part_shortest(const material_part *self);
double material_part_longest(const material_part *self);

/* Within the range. It is linear in the wavelength between samples, and NaN where a formula has no
 * real value. */
double material_part_value(const material_part *self, double wavelength);

/* Whether the two samples about this wavelength are neighbours only because they were sorted. */
bool material_part_was_sorted_at(const material_part *self, double wavelength);

#endif
