/* The two layouts of SOPRA's database.
 * .MAT has records whose fields end in stars: VERSION*1*, FORMAT*1*, POINTS*count*, then
 * DATA1*number*nm*n*k* for each point, COMMENT*text* and EOF*.
 * .nk starts with a unit's code, the first and the last position, and the number of equal steps
 * between them. A row of n and k follows for each position, and then perhaps a remark. */
#include "apps/cli/problem/material_formats.h"

static const char DESCRIPTION[] = "SOPRA table of n and k";

static pal_status check_count(material_reader *r, double promised) {
  r->line = 0;
  return r->file->parts->count == promised
             ? PAL_OK
             : REFUSE(r->error, "", "this SOPRA file has %d rows, where its header promises %g",
                      r->file->parts->count, promised);
}

bool is_sopra_mat(const material_head *head) {
  return phrase_length(head->text, "version") && strstr(head->text, "\nDATA1*");
}

pal_status sopra_mat_read(material_reader *r) {
  const material_columns columns = three_columns(SPECTRAL_UNITS + IN_NM);
  r->file->description = DESCRIPTION;
  for (char *star = r->text; (star = strchr(star, '*'));)
    *star = ';';
  double promised = 0;
  for (table_row row; material_next_row(r, &row);) {
    const char *name = row_cell(&row, 0)->text;
    const double first = row_cell(&row, 1)->value;
    if (!strcmp(name, "DATA1") && row.filled == 5 && row.numbers == 4) {
      const double numbers[] = {row_filled_cell(&row, 2)->value, row_filled_cell(&row, 3)->value,
                                row_filled_cell(&row, 4)->value};
      if (material_add_numbers(r, &columns, numbers))
        return PAL_BAD_INPUT;
    } else if (!strcmp(name, "POINTS")) {
      promised = first;
    } else if (!phrase_length(name, "comment|eof") &&
               !(phrase_length(name, "version|format") && first == 1)) {
      return REFUSE(r->error, "",
                    "this %.20s record is not one of SOPRA's format 1, whose rows are "
                    "DATA1*number*nm*n*k*",
                    name);
    }
  }
  return check_count(r, promised);
}

static bool has_numbers(const table_row *row, int count) {
  return !row->comment && row->filled == count && row->numbers == count;
}

bool is_sopra_nk(const material_head *head) {
  const double code = row_filled_cell(head->rows, 0)->value;
  return has_numbers(head->rows, 4) && has_numbers(head->rows + 1, 2) && code >= 1 && code <= 4 &&
         code == floor(code);
}

pal_status sopra_nk_read(material_reader *r) {
  static const int units[] = {[1] = IN_EV, IN_UM, IN_PER_CM, IN_NM};
  table_row row;
  material_next_row(r, &row);
  const material_columns columns =
      three_columns(SPECTRAL_UNITS + units[(int)row_filled_cell(&row, 0)->value]);
  const double first = row_filled_cell(&row, 1)->value, last = row_filled_cell(&row, 2)->value,
               steps = row_filled_cell(&row, 3)->value;
  r->file->description = DESCRIPTION;
  while (material_next_row(r, &row)) {
    const int step = r->file->parts->count;
    if (!has_numbers(&row, 2) && step > steps)
      break;
    if (!has_numbers(&row, 2))
      return REFUSE(r->error, "", "'%.60s' is not a row of n and k", row.text);
    const double numbers[] = {first + (last - first) * fmin(1, step / steps),
                              row_filled_cell(&row, 0)->value, row_filled_cell(&row, 1)->value};
    if (material_add_numbers(r, &columns, numbers))
      return PAL_BAD_INPUT;
  }
  return check_count(r, steps + 1);
}
