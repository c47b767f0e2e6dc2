/* ASCII DXF, after Autodesk's DXF Reference. The numbers in this code are its group codes. */
#ifndef CLI_DXF_H
#define CLI_DXF_H

#include "apps/cli/outlines/sheet.h"

typedef struct {
  int code, line;
  const char *value;
} dxf_pair;

/* The pairs from one of code 0, which gives its type, to the next. */
typedef struct {
  const char *type;
  int line, count;
  int bytes; /* in the file */
  const dxf_pair *pairs;
} dxf_record;

/* Records (dxf_records.c). */

/* Changes the text. The last record is EOF; after a refusal there may be none. */
const dxf_record *dxf_parse(sheet *page, char *text);

static inline bool dxf_is(const dxf_record *self, const char *type) {
  return !strcmp(self->type, type);
}

/* These take the first pair with the code. */
const char *dxf_text(const dxf_record *self, int code); /* or "" */
double dxf_optional(sheet *page, const dxf_record *self, int code, double otherwise);
double dxf_number(sheet *page, const dxf_record *self, int code);
int dxf_integer(sheet *page, const dxf_record *self, int code); /* or 0 */
cx dxf_point(sheet *page, const dxf_record *self, int code);    /* x, and y at code + 10 */

double dxf_value(sheet *page, const dxf_pair *pair);

/* All the numbers with the code. Returns their count. */
int dxf_list(sheet *page, const dxf_record *self, int code, double **numbers);
/* Likewise points, which must share their z. */
int dxf_points(sheet *page, const dxf_record *self, int code, cx **points);

/* Names the record's groups that are neither among `codes`, which end with 0, nor harmless in any
 * entity. */
void dxf_check_codes(sheet *page, const dxf_record *self, const short *codes);

void dxf_refuse_tilt(sheet *page, const dxf_record *self);

/* Curves (dxf_curves.c, dxf_spline.c). */

/* From an entity's own coordinates, in which one that faces away is mirrored. */
affine dxf_facing(sheet *page, const dxf_record *self);

/* False if the entity is no curve. A POLYLINE's vertices are the records after it. */
bool dxf_curve(sheet *page, const dxf_record *entity, strand *result);
/* The z of a curve or an INSERT. */
double dxf_height(sheet *page, const dxf_record *entity);
void dxf_spline(sheet *page, const dxf_record *entity, strand *result);

#endif
