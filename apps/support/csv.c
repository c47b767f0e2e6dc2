#include "apps/support/csv.h"

#include <stdlib.h>

bool csv_parse(pool *memory, const char *text, csv *self) {
  long most = 1;
  for (const char *c = text; *c; c++)
    most += *c == ',' || *c == '\n';
  *self = (csv){.rows = -1, .cells = TAKE(memory, char *, most)};
  char *out = TAKE(memory, char, (long)strlen(text) + 2);
  for (int count = 0; *text;) {
    self->cells[count++] = out;
    for (bool quoted = false; *text && (quoted || !strchr(",\n", *text)); text++)
      if (*text != '"' || (quoted && text[1] == '"' && text++))
        *out++ = *text;
      else
        quoted = !quoted;
    out++;
    if (*text != ',') {
      self->columns = self->columns ? self->columns : count;
      if (count != (++self->rows + 1) * self->columns)
        return false;
    }
    text += *text != 0;
  }
  return self->columns > 0;
}

bool csv_read(pool *memory, const char *path, csv *self) {
  char *text = NULL;
  size_t size = 0;
  FILE *file = fopen(path, "r");
  bool good = file && getdelim(&text, &size, 0, file) > 0 && csv_parse(memory, text, self);
  if (file)
    fclose(file);
  free(text);
  return good;
}

const char *csv_text(const csv *self, int row, const char *column) {
  for (int i = 0; row < self->rows && i < self->columns; i++)
    if (!strcmp(self->cells[i], column))
      return self->cells[(row + 1) * self->columns + i];
  return "";
}

double csv_number(const csv *self, int row, const char *column) {
  const char *text = csv_text(self, row, column);
  char *end;
  double value = strtod(text, &end);
  return end == text || *end ? NAN : value;
}

void csv_print(FILE *file, const char *text) {
  bool quote = strpbrk(text, ",\"\r\n");
  fputs(quote ? "\"" : "", file);
  for (; *text; text++)
    fprintf(file, *text == '"' ? "\"%c" : "%c", *text);
  fputs(quote ? "\"" : "", file);
}
