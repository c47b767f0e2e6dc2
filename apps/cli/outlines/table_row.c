#include "apps/cli/outlines/table_row.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

static const char DIGITS[] = "0123456789", BLANKS[] = " \t", OF_NUMBERS[] = "0123456789.,+-eEdD";
static const table_cell EMPTY = {"", NAN};

static bool is_digit(char c) {
  return isdigit((unsigned char)c);
}

static bool between_digits(const char *text, const char *c) {
  return c > text && is_digit(c[-1]) && is_digit(c[1]);
}

/* Fortran's exponent, as in 1.5D-3, is read too. */
static table_cell read_cell(const char *text) {
  char number[400], *end;
  const size_t length = strspn(text, OF_NUMBERS);
  if (!length || text[length] || length >= sizeof number)
    return (table_cell){text, NAN};
  memcpy(number, text, length + 1);
  char *comma = strchr(number, ','), *exponent = strpbrk(number, "eEdD");
  if (comma)
    *comma = '.';
  if (exponent && strchr(number, '.'))
    *exponent = 'e';
  const double value = strtod(number, &end);
  if (*end || !isfinite(value))
    return (table_cell){text, NAN};
  const char *digits = number + strspn(number, "+-");
  const bool not_thousands = comma && (strlen(comma) != 4 || *digits == '0' || comma - digits > 3);
  return (table_cell){text, value,
                      (strchr(text, '.') ? DECIMAL_POINT : 0U) | (comma ? DECIMAL_COMMA : 0U) |
                          (not_thousands ? NOT_THOUSANDS : 0U) | (exponent ? EXPONENT : 0U)};
}

/* A spreadsheet's "#N/A", "#DIV/0!" or "####", which stands where a number should. */
static bool starts_with_failed_cell(const char *text) {
  const size_t word = strcspn(text, ",;| \t");
  if (word <= 2 || islower((unsigned char)text[2]) || strcspn(text, DIGITS + 1) < word)
    return false;
  const char *next = text + word + strspn(text + word, ",;| \t\"+-.");
  return is_digit(*next) || (*next == '#' && (text[word] != ' ' || text[1] != '#'));
}

/* The length of the mark that makes the row a comment, or 0. */
static size_t comment_mark(const char *text) {
  if (*text == '#')
    return starts_with_failed_cell(text) ? 0 : strspn(text, "#");
  return strspn(text, "/") > 1 ? strspn(text, "/") : strspn(text, "%!");
}

/* The length of the "VARIABLES =" before Tecplot's names, or 0. */
static size_t tecplot_mark(const char *text) {
  static const char word[] = "variables";
  if (strncasecmp(text, word, strlen(word)) != 0)
    return 0;
  const size_t length = strlen(word) + strspn(text + strlen(word), BLANKS);
  return text[length] == '=' ? length + 1 : 0;
}

/* As in "1 0 # the tail". */
static void cut_remark(char *text) {
  char *mark = text + strspn(text, "0123456789.,+-eE; \t");
  if (mark > text && mark[-1] == ' ' && *mark == '#' &&
      (mark[1] == ' ' || islower((unsigned char)mark[1])))
    *mark = 0;
}

/* Blanks before the first cell and after the last separate nothing. */
static void find_separator(const char *text, table_row *self) {
  bool quoted = false, comma = false, list_comma = false, tab = false, space = false;
  const char *start = text + strspn(text, BLANKS), *end = start + strlen(start);
  while (end > start && strchr(BLANKS, end[-1]))
    end--;
  for (const char *c = start; c < end; c++) {
    quoted ^= *c == '"';
    if (quoted)
      continue;
    if (*c == ';' || *c == '|') {
      self->separator = *c;
      return;
    }
    comma |= *c == ',';
    list_comma |= *c == ',' && !between_digits(start, c);
    tab |= *c == '\t';
    space |= *c == ' ';
  }
  self->bare_commas = comma && !list_comma && !tab && !space;
  self->separator = (char)(list_comma || self->bare_commas ? ',' : tab ? '\t' : ' ');
}

static void add_cell(table_row *self, char *text) {
  text = unquote(text);
  if (!*text && self->separator == ' ')
    return;
  const table_cell cell = self->cell[self->count++] = read_cell(text);
  self->filled += *text != 0;
  self->numbers += is_number(&cell);
}

static void split(char *text, table_row *self) {
  bool quoted = false;
  char *start = text;
  for (char *c = text; *c && self->count < MAX_COLUMNS - 1; c++) {
    quoted ^= *c == '"';
    if (!quoted && *c == self->separator) {
      *c = 0;
      add_cell(self, start);
      start = c + 1;
    }
  }
  add_cell(self, start);
}

/* Whether a row of numbers has a cell that holds several, as "1 2\t0" and "1, 2;" have. One with a
 * group of three digits, as in "1 250;3", may hold thousands instead. */
static bool mixes_separators(const char *text, char separator) {
  bool mixed = false;
  for (const char *c = text; *c; c++) {
    if (!strchr(OF_NUMBERS, *c) && !strchr(" \t;", *c))
      return false;
    if (*c == ' ' && between_digits(text, c) && strspn(c + 1, DIGITS) == 3)
      return false;
    const bool ends_number = c > text && (is_digit(c[-1]) || c[-1] == '.');
    if (!ends_number || *c == separator || !strchr(" \t,", *c) ||
        (*c == ',' && between_digits(text, c)))
      continue;
    const char next = c[1 + strspn(c + 1, BLANKS)];
    mixed |= next && strchr(OF_NUMBERS, next) && next != ',';
  }
  return mixed;
}

void row_split(char *text, int line, table_row *self) {
  self->line = line;
  self->count = self->filled = self->numbers = 0;
  self->bare_commas = false;
  char *start = text + strspn(text, BLANKS);
  self->comment = comment_mark(start) > 0;
  const size_t mark = self->comment ? comment_mark(start) : tecplot_mark(start);
  text = mark ? start + mark : text;
  cut_remark(text);
  snprintf(self->text, sizeof self->text, "%s", text);
  find_separator(text, self);
  if (self->separator != ' ' && mixes_separators(text, self->separator)) {
    for (char *c = text; *c; c++)
      if (strchr("\t;", *c) || (*c == ',' && !between_digits(text, c)))
        *c = ' ';
    self->separator = ' ';
  }
  split(text, self);
}

const table_cell *row_cell(const table_row *self, int column) {
  return column >= 0 && column < self->count ? self->cell + column : &EMPTY;
}

const table_cell *row_filled_cell(const table_row *self, int place) {
  for (int i = 0; i < self->count; i++)
    if (*self->cell[i].text && place-- == 0)
      return self->cell + i;
  return &EMPTY;
}
