/* The drawing's structure: which entities of its model space show, and where its blocks go. */
#include "cli/outlines/dxf.h"

#include <stdlib.h>
#include <strings.h>

enum { MAX_BLOCK_NESTING = 50 };
enum { FROZEN = 1, EXTERNAL = 4 }; /* flags of a layer, and of a block */

/* Notes, aids and shading, which are left out with a warning. */
static const char *const NOTES[] = {
    "TEXT",   "MTEXT",       "ATTDEF",  "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION",
    "LEADER", "MULTILEADER", "MLEADER", "TOLERANCE", "ACAD_TABLE",    "POINT",
    "XLINE",  "RAY",         "IMAGE",   "OLE2FRAME", "PDFUNDERLAY",   "WIPEOUT",
    "HATCH",  "ATTRIB"};

typedef struct {
  const char *name;
  const dxf_record *record; /* a LAYER or a BLOCK */
} entry;

typedef struct {
  sheet *page;
  int count, capacity;
  entry *entries;
  strand_list strands;
  const char *layer; /* of the first curve that has one of its own */
  int unlike;        /* the line of the first curve on another layer, or with dashes */
} reader;

static int by_type_and_name(const void *first, const void *second) {
  const entry *a = first, *b = second;
  const int order = strcmp(a->record->type, b->record->type);
  return order ? order : strcasecmp(a->name, b->name);
}

static const dxf_record *find_entry(const reader *self, const char *type, const char *name) {
  const entry *found = self->entries ? bsearch(&(entry){name, &(dxf_record){type}}, self->entries,
                                               (size_t)self->count, sizeof *found, by_type_and_name)
                                     : NULL;
  return found && sheet_spend(self->page, found->record->bytes, found->record->line) ? found->record
                                                                                     : NULL;
}

/* Where a block's entities go. */
typedef struct {
  affine map;
  int depth;
  bool is_off; /* the layer of its INSERT, which those on layer 0 take */
} placing;

static void read_entities(reader *self, const dxf_record *first, placing where);

static void read_insert(reader *self, const dxf_record *entity, placing where) {
  sheet *page = self->page;
  const dxf_record *block = find_entry(self, "BLOCK", dxf_text(entity, 2));
  if (!block || dxf_integer(page, block, 70) & EXTERNAL)
    sheet_refuse(page, entity->line,
                 "the block '%.40s' is not in this file, and no other is opened: bind it",
                 dxf_text(entity, 2));
  if (++where.depth > MAX_BLOCK_NESTING)
    sheet_refuse(page, entity->line,
                 "the block holds itself, or is nested deeper than the limit of %d",
                 MAX_BLOCK_NESTING);
  if (!block || page->status)
    return;
  const cx turn = cis_degrees(dxf_optional(page, entity, 50, 0));
  const affine turned = affine_after(affine_after(where.map, dxf_facing(page, entity)),
                                     (affine){turn, I * turn, dxf_point(page, entity, 10)});
  const affine scaled = {dxf_optional(page, entity, 41, 1), I * dxf_optional(page, entity, 42, 1),
                         0};
  const affine grid = {dxf_optional(page, entity, 44, 0), I * dxf_optional(page, entity, 45, 0),
                       -affine_vector(scaled, CMPLX(dxf_optional(page, block, 10, 0),
                                                    dxf_optional(page, block, 20, 0)))};
  const int columns = imax(1, dxf_integer(page, entity, 70)),
            rows = imax(1, dxf_integer(page, entity, 71));
  for (int row = 0; row < rows && !page->status; row++)
    for (int column = 0; column < columns && sheet_spend(page, entity->bytes, entity->line);
         column++) {
      where.map = affine_after(
          turned, (affine){scaled.along_x, scaled.along_y, affine_point(grid, CMPLX(column, row))});
      read_entities(self, block + 1, where);
    }
}

/* Segments that are points are dropped. */
static void add_strand(reader *self, strand own, affine map) {
  int kept = 0;
  for (int i = 0; i < own.count; i++) {
    own.segments[kept] = segment_mapped(own.segments[i], map);
    const cx start = own.segments[kept].points[0];
    if (!(cabs(start) < 1e100 && segment_length(own.segments + kept) < 1e100))
      sheet_refuse(self->page, own.line, "a coordinate is beyond 1e100");
    kept += segment_length(own.segments + kept) > 1e-12 * cabs(start);
  }
  own.count = kept;
  if (kept)
    APPEND(self->page, self->strands.strands, self->strands.count, self->strands.capacity, own);
}

static void note_style(reader *self, const dxf_record *entity, const dxf_record *layer,
                       bool inherits) {
  const char *name = dxf_text(entity, 8), *dashes = dxf_text(entity, 6);
  if (layer && (!*dashes || !strcasecmp(dashes, "BYLAYER")))
    dashes = dxf_text(layer, 6);
  self->layer = self->layer || inherits ? self->layer : name;
  if (!self->unlike &&
      ((!inherits && strcasecmp(name, self->layer) != 0) ||
       (*dashes && strncasecmp(dashes, "BY", 2) != 0 && strcasecmp(dashes, "CONTINUOUS") != 0)))
    self->unlike = entity->line;
}

static void read_entity(reader *self, const dxf_record *entity, placing where) {
  sheet *page = self->page;
  const char *name = dxf_text(entity, 8);
  const dxf_record *layer = find_entry(self, "LAYER", name);
  const bool inherits = where.depth && !strcmp(name, "0");
  if (!inherits) {
    if (layer && dxf_integer(page, layer, 70) & FROZEN)
      return;
    where.is_off = layer && dxf_integer(page, layer, 62) < 0;
  }
  const bool is_insert = dxf_is(entity, "INSERT"), is_on_paper = dxf_integer(page, entity, 67);
  if (is_on_paper || dxf_integer(page, entity, 60) || (where.is_off && !is_insert))
    return;
  int note = 0;
  while (note < COUNT(NOTES) && !dxf_is(entity, NOTES[note]))
    note++;
  strand curve_of;
  if (note < COUNT(NOTES))
    sheet_omit(page, entity->line);
  else if (is_insert)
    read_insert(self, entity, where);
  else if (dxf_curve(page, entity, &curve_of))
    add_strand(self, curve_of, where.map), note_style(self, entity, layer, inherits);
  else
    sheet_refuse(page, entity->line,
                 "a %.30s is not read: explode it into lines, arcs, polylines or splines, or turn "
                 "its layer off",
                 entity->type);
}

static void read_entities(reader *self, const dxf_record *first, placing where) {
  for (const dxf_record *own = first;
       !dxf_is(own, "ENDSEC") && !dxf_is(own, "ENDBLK") && !dxf_is(own, "EOF") &&
       sheet_spend(self->page, own->bytes, own->line);
       own++)
    if (!dxf_is(own, "VERTEX") && !dxf_is(own, "SEQEND") && !dxf_is(own, "VIEWPORT"))
      read_entity(self, own, where);
}

void dxf_read(sheet *page, char *text) {
  reader self = {page};
  const dxf_record *records = dxf_parse(page, text);
  for (const dxf_record *own = records; !page->status && !dxf_is(own, "EOF"); own++)
    if (dxf_is(own, "LAYER") || dxf_is(own, "BLOCK"))
      APPEND(page, self.entries, self.count, self.capacity, ((entry){dxf_text(own, 2), own}));
    else if (dxf_is(own, "SPATIAL_FILTER") && dxf_integer(page, own, 71))
      sheet_refuse(page, own->line,
                   "a block is clipped, which is not read: explode it, and trim it");
  if (self.entries)
    qsort(self.entries, (size_t)self.count, sizeof *self.entries, by_type_and_name);
  for (const dxf_record *own = records; !page->status && !dxf_is(own, "EOF"); own++)
    if (dxf_is(own, "SECTION") && !strcmp(dxf_text(own, 2), "ENTITIES"))
      read_entities(&self, own + 1, (placing){UNMOVED});
  if (page->status)
    return;
  strands_drop_repeats(page, &self.strands, 0);
  const strand_list loops = strands_chain(
      page, self.strands, "close it, or if this line is no outline, turn its layer off");
  sheet_fill(page, loops.count, loops.strands, NESTED, false);
  if (self.unlike)
    sheet_warn(page, self.unlike,
               "this curve is dashed, or on a second layer, but is taken as an outline like the "
               "rest: if it is a frame or a guide, turn its layer off");
}
