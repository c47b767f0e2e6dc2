/* Matplotlib names its groups, and writes text as paths. It clips the user's patches to their axes
 * unless told not to, and never clips its own: the background, which comes first, and the spines.
 */
#include "apps/cli/outlines/svg.h"

static bool has_id(const xml_element *item, const char *start) {
  const char *id = item ? xml_attribute(item, "id") : NULL;
  return id && !strncmp(id, start, strlen(start));
}

/* The path data of a patch that is not clipped; or NULL. */
static const char *unclipped_patch(const xml_element *group) {
  const xml_element *path = group->first_child;
  return has_id(group, "patch_") && path && !xml_attribute(path, "clip-path")
             ? xml_attribute(path, "d")
             : NULL;
}

static bool is_spine(const svg_document *document, const xml_element *group) {
  const char *data = unclipped_patch(group);
  return data && !strpbrk(data, "zZ") &&
         svg_has(document->styles + group->first_child->index, FILL, "none");
}

/* Of the first patch in its axes. With axis('off') there is neither a background nor an axis, and
 * with frameon=False neither a background nor spines. But spines can be hidden by themselves. */
static bool is_background(const svg_document *document, const xml_element *group) {
  bool has_axis = false, has_spine = false;
  for (const xml_element *other = group->next;
       other && sheet_spend(document->page, other->bytes, 0); other = other->next) {
    has_axis |= has_id(other, "matplotlib.axis_");
    has_spine |= is_spine(document, other);
  }
  const svg_style *style = document->styles + group->first_child->index;
  if ((svg_has(style, FILL, "#ffffff") || svg_has(style, FILL, "none")) && !style->values[STROKE])
    return true;
  if (has_axis && !has_spine)
    sheet_remark(document->page, group->line,
                 "the first patch is taken as Matplotlib's background, and left out; if it is "
                 "yours, draw it with clip_on=True",
                 "'%s'", xml_attribute(group, "id"));
  return has_axis || has_spine;
}

bool svg_is_plot_furniture(const svg_document *document, const xml_element *group) {
  const bool in_figure = has_id(group->parent, "figure_");
  if (!in_figure && !has_id(group->parent, "axes_"))
    return false;
  const char *data = group->parent->first_child == group ? unclipped_patch(group) : NULL;
  double x;
  if (data && in_figure) /* the figure's background starts at the page's left edge */
    return *data++ == 'M' && svg_number(&data, &x) && fabs(x) < 1e-3;
  if (data && is_background(document, group))
    return true;
  const char *name = has_id(group, "text_")              ? "Matplotlib's text"
                     : has_id(group, "legend_")          ? "Matplotlib's legend"
                     : has_id(group, "matplotlib.axis_") ? "Matplotlib's axes"
                     : is_spine(document, group)         ? "Matplotlib's spines"
                                                         : NULL;
  if (name)
    sheet_omit(document->page, group->line, name);
  return name;
}
