/* Files that people bring as outlines, and that hold none that can be read. */
#include "apps/cli/outlines/outline_file.h"

#include <strings.h>

#define SECTION_ADVICE                                                                             \
  "cut a plane section of it in a CAD program such as FreeCAD, and export that as DXF or SVG"
#define GMSH_ADVICE                                                                                \
  "palwave makes its own mesh, so give the body's outline as SVG, as DXF, or as a table of its "   \
  "boundary's x and y in order"
#define LAYOUT_ADVICE                                                                              \
  "open it in KLayout, merge the layer that you want, and save that as DXF with polygons as "      \
  "POLYLINE"

static const struct {
  const char *endings; /* each between dots */
  /* It starts with one of `starts`; and has `holds` near its start, or without that a zero byte. */
  const char *starts[6], *holds;
  const char *message;
} KINDS[] = {
    {".msh.", {"$MeshFormat", "$NOD"}, "\n", "this is a Gmsh mesh: " GMSH_ADVICE},
    {".geo.", {""}, "Point(1)", "this is a Gmsh script: " GMSH_ADVICE},
    {".", {""}, "SetFactory(\"", "this is a Gmsh script: " GMSH_ADVICE},
    {".step.stp.", {"ISO-10303-21"}, ";", "this is a STEP model: " SECTION_ADVICE},
    {".iges.igs.", {""}, "S      1\n", "this is an IGES model: " SECTION_ADVICE},
    {".stl.", {"solid"}, "facet normal", "this is an STL surface: " SECTION_ADVICE},
    {".png.jpg.jpeg.gif.bmp.tif.tiff.webp.pbm.pgm.ppm.heic.",
     {"\x89PNG", "\xFF\xD8\xFF", "GIF8", "BM", "II*", "RIFF"},
     NULL,
     "this is a picture: trace it to SVG, with potrace or Inkscape's Path > Trace Bitmap"},
    {".pdf.eps.ps.ai.",
     {"%PDF-", "%!PS-"},
     "",
     "this is a PDF or PostScript picture: open it in Inkscape, and save it as SVG"},
    {".gds.gds2.gdsii.", {NULL}, NULL, "this is a GDSII layout: " LAYOUT_ADVICE},
    {".oas.", {"%SEMI-OASIS"}, "", "this is an OASIS layout: " LAYOUT_ADVICE},
    {".dwg.", {"AC10"}, NULL, "this is a DWG drawing: save it as ASCII DXF"},
    {".", {"AutoCAD Binary DXF"}, NULL, "this is a binary DXF drawing: save it as ASCII DXF"},
    {".svgz.gz.", {"\x1F\x8B"}, NULL, "the file is compressed: unpack it, or save it as plain SVG"},
    {".xlsx.xls.ods.zip.",
     {"PK\3\4", "\xD0\xCF\x11\xE0"},
     NULL,
     "this is a spreadsheet or an archive: save the table as CSV, or unpack it"}};

/* 80 bytes of anything, the number of triangles, and 50 bytes for each. */
static bool is_binary_stl(const unsigned char *bytes, size_t size) {
  size_t triangles = 0;
  for (int i = 83; i >= 80 && size > 84; i--)
    triangles = triangles << 8 | bytes[i];
  return size > 84 && size == 84 + 50 * triangles;
}

const char *foreign_by_contents(const char *bytes, size_t size) {
  const size_t near = size < 1024 ? size : 1024;
  if (is_binary_stl((const unsigned char *)bytes, size))
    return foreign_by_name(".stl");
  if (size >= 4 && !memcmp(bytes, "\0\6\0\2", 4)) /* the length and type of its HEADER record */
    return foreign_by_name(".gds");
  for (int i = 0; i < COUNT(KINDS); i++) {
    const char *holds = KINDS[i].holds;
    if (!(holds ? memmem(bytes, near, holds, strlen(holds)) : memchr(bytes, 0, near)))
      continue;
    for (int j = 0; j < COUNT(KINDS[i].starts) && KINDS[i].starts[j]; j++)
      if (near >= strlen(KINDS[i].starts[j]) &&
          !memcmp(bytes, KINDS[i].starts[j], strlen(KINDS[i].starts[j])))
        return KINDS[i].message;
  }
  return NULL;
}

const char *foreign_by_name(const char *path) {
  char ending[16];
  const char *dot = strrchr(path, '.');
  if (!dot || snprintf(ending, sizeof ending, "%s.", dot) >= (int)sizeof ending)
    return NULL;
  for (int i = 0; i < COUNT(KINDS); i++)
    if (strcasestr(KINDS[i].endings, ending))
      return KINDS[i].message;
  return NULL;
}
