/* A table of vertices, as people and spreadsheets save it. */
#include "cli/outlines/table.h"
#include "core/geometry/curve.h"

#include <ctype.h>
#include <stdlib.h>

enum { MAX_COLUMNS = 32 };

typedef struct {
  int count;
  char *cell[MAX_COLUMNS];
  char separator; /* a space stands for any run of blanks */
} row;

typedef struct {
  int x, y, columns;         /* the columns that a header names, or -1; and how many it has */
  bool has_point, has_comma; /* the decimal marks met */
  bool comma_is_decimal;     /* some number shows that its comma does not mark thousands */
} table;

static char find_separator(const char *line) {
  bool quoted = false, comma = false, list_comma = false, blank = false, tab = false;
  for (const char *c = line; *c; c++) {
    quoted ^= *c == '"';
    if (quoted)
      continue;
    if (*c == ';' || *c == '|')
      return *c;
    comma |= *c == ',';
    list_comma |=
        *c == ',' && !(c > line && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]));
    tab |= *c == '\t';
    blank |= *c == ' ' && c > line && c[-1] != ' ' && c[strspn(c, " ")];
  }
  return (char)(list_comma ? ',' : tab ? '\t' : comma && !blank ? ',' : ' ');
}

static row split_row(char *line) {
  row result = {.separator = find_separator(line)};
  bool quoted = false;
  for (char *start = line, *c = line;; c++) {
    quoted ^= *c == '"';
    if (*c && (quoted || *c != result.separator))
      continue;
    bool last = !*c;
    *c = 0;
    char *cell = unquote(start);
    if (result.count < MAX_COLUMNS && (*cell || result.separator != ' '))
      result.cell[result.count++] = cell;
    if (last)
      return result;
    start = c + 1;
  }
}

static bool read_cell(const char *cell, table *seen, double *value) {
  char number[400], *end;
  if (!*cell || cell[strspn(cell, "0123456789.,+-eE")] || strlen(cell) >= sizeof number)
    return false;
  snprintf(number, sizeof number, "%s", cell);
  char *comma = strchr(number, ',');
  if (comma)
    *comma = '.';
  *value = strtod(number, &end);
  if (*end || !isfinite(*value))
    return false;
  const char *digits = number + strspn(number, "+-");
  seen->has_comma |= comma != NULL;
  seen->has_point |= strchr(cell, '.') != NULL;
  seen->comma_is_decimal |= comma && (strlen(comma) != 4 || *digits == '0' || comma - digits > 3);
  return true;
}

/* "x", "X (m)" and "x_mm" name x. */
static bool names_axis(const char *cell, char axis) {
  cell += strspn(cell, "# ");
  return tolower((unsigned char)*cell) == axis && !isalpha((unsigned char)cell[1]);
}

static void read_header(const row *cells, table *seen) {
  int x = -1, y = -1, column = 0;
  for (int i = 0; i < cells->count; i++) {
    if (cells->separator == ' ' && strchr("([#", *cells->cell[i]) &&
        !names_axis(cells->cell[i], 'x'))
      continue; /* a unit */
    x = x < 0 && names_axis(cells->cell[i], 'x') ? column : x;
    y = y < 0 && names_axis(cells->cell[i], 'y') ? column : y;
    column++;
  }
  if (x >= 0 && y >= 0 && (cells->separator != ' ' || column <= 4))
    seen->x = x, seen->y = y, seen->columns = column;
}

/* A spreadsheet's "#N/A", "#DIV/0!" or "####" starts no comment, since a number follows it. */
static bool is_comment(const char *line) {
  line += strspn(line, " \t");
  const size_t word = strcspn(line, ",;| \t");
  const char *next = line + word + strspn(line + word, ",;| \t\"+-.");
  return *line == '#' && !(word > 2 && strcspn(line, "123456789") >= word &&
                           !islower((unsigned char)line[2]) && isdigit((unsigned char)*next));
}

/* *is_point stays false for a blank row, and for a title or header above the first point. */
static pal_status read_row(char *line, bool started, table *seen, pal_point *point, bool *is_point,
                           pal_error *error) {
  bool comment = is_comment(line);
  row cells = split_row(line);
  int filled[MAX_COLUMNS], count = 0, numbers = 0;
  for (int i = 0; i < cells.count; i++)
    if (*cells.cell[i]) {
      double unused;
      filled[count++] = i;
      numbers += read_cell(cells.cell[i], &(table){0}, &unused);
    }
  bool numeric_start =
      count && isdigit((unsigned char)cells.cell[filled[0]][strspn(cells.cell[filled[0]], "+-.")]);
  bool is_text = !numbers ? !(numeric_start && count == 2)
                          : !numeric_start && seen->x < 0 && cells.separator == ' ';
  if (!started && (comment || is_text))
    read_header(&cells, seen);
  if (!count || comment || (!started && is_text))
    return PAL_OK;
  if (seen->x < 0 && count != 2)
    return REFUSE(error, "",
                  "expected two columns, x and y, but found %d: name the columns in a header, "
                  "and separate numbers that have decimal commas by semicolons",
                  count);
  int columns[] = {seen->x < 0 ? filled[0] : seen->x, seen->x < 0 ? filled[1] : seen->y};
  if (seen->x >= 0 && seen->columns < filled[count - 1] + 1)
    return REFUSE(error, "",
                  "the row has more columns than the header: separate numbers that have decimal "
                  "commas by semicolons");
  for (int i = 0; i < 2; i++) {
    const char *cell = columns[i] < cells.count ? cells.cell[columns[i]] : "";
    if (!read_cell(cell, seen, i ? &point->y : &point->x))
      return REFUSE(error, "", "%c is '%.40s', which is not a plain number", i ? 'y' : 'x', cell);
  }
  if (seen->has_point && seen->has_comma)
    return REFUSE(
        error, "",
        "the numbers mix points and commas: use one decimal mark, and no thousands separator");
  *is_point = true;
  return PAL_OK;
}

pal_status table_parse(pool *memory, const char *path, char *text, point_table *result,
                       pal_error *error) {
  table seen = {-1, -1};
  pal_point **points = &result->points;
  int *count = &result->count;
  result->skipped = "";
  int lines = 1;
  for (const char *c = text; *c; c++)
    lines += *c == '\n';
  *points = TAKE(memory, pal_point, imin(lines, MAX_VERTICES + 2));
  *count = 0;
  int comma_line = 0;
  for (int line = 1; text; line++) {
    bool is_point = false;
    pal_status status =
        read_row(strsep(&text, "\n"), *count > 0, &seen, *points + *count, &is_point, error);
    if (!status && (*count += is_point) > MAX_VERTICES + 1)
      status =
          REFUSE(error, "", "the outline has more vertices than the limit of %d", MAX_VERTICES);
    if (status)
      return blame(status, format_text(memory, "%s:%d", path, line), error);
    comma_line = seen.has_comma && !comma_line ? line : comma_line;
  }
  if (seen.has_comma && !seen.comma_is_decimal)
    return REFUSE(error, "", "%s:%d: numbers such as 1,234 are ambiguous: write 1.234 or 1234",
                  path, comma_line);
  return *count >= 3
             ? PAL_OK
             : REFUSE(error, "", "%s: an outline needs at least 3 rows of x and y, and this has %d",
                      path, *count);
}
