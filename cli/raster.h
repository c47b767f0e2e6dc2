/* The pixels of a picture of a field. */
#ifndef CLI_RASTER_H
#define CLI_RASTER_H

#include "cli/view.h"

typedef struct {
  box window;
  int columns, rows, count;
  cx first, step; /* the first pixel's centre */
} raster;

raster raster_lay(const problem_file *file, const scene *world, box window);

/* Row by row. NULL if memory runs out. */
pal_point *raster_points(pool *memory, const raster *self);

void raster_write(const raster *self, const char *name, const cx *values);

/* Starts NAME.gp, up to panels.gp. The bodies, and the marks of `waves` waves, go into files that
 * begin with "field". */
FILE *raster_start(const raster *self, const char *name, const problem_file *file,
                   const scene *world, int waves);

#endif
