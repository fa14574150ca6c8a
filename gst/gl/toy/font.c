/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a font texture with the layout of Shadertoy's. */
#include "toy/font.h"

#include <cairo.h>
#include <math.h>

#define COLUMNS 16
#define CELL 64
G_STATIC_ASSERT (TOY_FONT_SIDE == COLUMNS * CELL);

/* These place the characters where shaders expect them in a cell, in texels. */
#define FONT_SIZE 50
#define LEFT 17
#define BASELINE 49

/* Symbols take the places of the control codes 0 to 31 and 128 to 159. The first nine stand for the
 * buttons of a media player, and the last two of the second row for loudspeakers. */
static const gchar symbols[] = "⇤«◂●■▸‖»⇥♩♪♫♬♭♮♯"
                               "←↑→↓↔↕↖↗↘↙↺↻★☻◁◀"
                               "αβγδεθλμξπρστφψω"
                               "ΓΔΘΛΠΣΦΨΩ∞ƒ∘∫∂∇√";

/* A straight piece of a character's outline. */
typedef struct {
  gfloat x, y, dx, dy;
} Edge;

typedef struct {
  const Edge *nearest[CELL][CELL]; /* NULL until an edge has been tried */
  gfloat distance[CELL][CELL];     /* to that edge; squared until the search is over */
} Field;

static GArray *
flatten_outline (cairo_t *cairo)
{
  GArray *edges = g_array_new (FALSE, FALSE, sizeof (Edge));
  cairo_path_t *path = cairo_copy_path_flat (cairo);
  const cairo_path_data_t *start = NULL, *from = NULL;
  for (gint i = 0; i < path->num_data; i += path->data[i].header.length) {
    cairo_path_data_type_t type = path->data[i].header.type;
    const cairo_path_data_t *to = type == CAIRO_PATH_CLOSE_PATH ? start : &path->data[i + 1];
    if (type == CAIRO_PATH_MOVE_TO) {
      start = to;
    } else if (from && to) {
      Edge edge = {(gfloat) from->point.x, (gfloat) from->point.y,
          (gfloat) (to->point.x - from->point.x), (gfloat) (to->point.y - from->point.y)};
      if (edge.dx != 0 || edge.dy != 0)
        g_array_append_val (edges, edge);
    }
    from = to;
  }
  cairo_path_destroy (path);
  return edges;
}

static gint
clamp_to_cell (gint position)
{
  return CLAMP (position, 0, CELL - 1);
}

static void
try_edge (Field *field, gint x, gint y, const Edge *edge)
{
  if (!edge || edge == field->nearest[y][x])
    return;
  gfloat dx = (gfloat) x + 0.5F - edge->x, dy = (gfloat) y + 0.5F - edge->y;
  gfloat along = (dx * edge->dx + dy * edge->dy) / (edge->dx * edge->dx + edge->dy * edge->dy);
  along = CLAMP (along, 0, 1);
  dx -= along * edge->dx;
  dy -= along * edge->dy;
  if (!field->nearest[y][x] || dx * dx + dy * dy < field->distance[y][x]) {
    field->nearest[y][x] = edge;
    field->distance[y][x] = dx * dx + dy * dy;
  }
}

/* Each texel tries the nearest edges of the neighbours that the sweep has already passed. `step` is
 * 1 to sweep from the top left, and -1 from the bottom right. */
static void
sweep (Field *field, gint step)
{
  for (gint i = 0; i < CELL * CELL; i++) {
    gint index = step > 0 ? i : CELL * CELL - 1 - i, x = index % CELL, y = index / CELL;
    try_edge (field, x, y, field->nearest[y][clamp_to_cell (x - step)]);
    for (gint side = -1; side <= 1; side++)
      try_edge (field, x, y, field->nearest[clamp_to_cell (y - step)][clamp_to_cell (x + side)]);
  }
}

/* Trying every edge at every texel would take seconds on a Pi. So edges are tried at the texels
 * that they cross, and spread from there. */
static void
find_nearest_edges (Field *field, const GArray *edges)
{
  for (guint i = 0; i < edges->len; i++) {
    const Edge *edge = &g_array_index (edges, Edge, i);
    gint steps = (gint) (2 * hypotf (edge->dx, edge->dy)) + 1;
    for (gint step = 0; step <= steps; step++) {
      gfloat along = (gfloat) step / (gfloat) steps;
      try_edge (field, clamp_to_cell ((gint) (edge->x + along * edge->dx)),
          clamp_to_cell ((gint) (edge->y + along * edge->dy)), edge);
    }
  }
  sweep (field, 1);
  sweep (field, -1);
  sweep (field, 1);
}

static guint8
to_byte (gfloat value)
{
  return (guint8) CLAMP (128 + value, 0, 255);
}

/* `rgba` is the cell's first texel in the whole texture. */
static void
write_cell (guint8 *rgba, const GArray *edges, const guint8 *coverage, gint stride)
{
  g_autofree Field *field = g_new0 (Field, 1);
  gfloat (*distance)[CELL] = field->distance;
  find_nearest_edges (field, edges);
  for (gint y = 0; y < CELL; y++) {
    for (gint x = 0; x < CELL; x++) {
      gfloat size = field->nearest[y][x] ? sqrtf (distance[y][x]) : CELL;
      distance[y][x] = coverage[y * stride + x] >= 128 ? -size : size;
    }
  }
  for (gint y = 0; y < CELL; y++) {
    for (gint x = 0; x < CELL; x++) {
      guint8 *texel = rgba + ((gsize) y * TOY_FONT_SIDE + x) * 4;
      texel[0] = coverage[y * stride + x];
      texel[1] =
          to_byte (63 * (distance[y][clamp_to_cell (x + 1)] - distance[y][clamp_to_cell (x - 1)]));
      texel[2] =
          to_byte (63 * (distance[clamp_to_cell (y + 1)][x] - distance[clamp_to_cell (y - 1)][x]));
      texel[3] = to_byte (distance[y][x] * 256 / CELL);
    }
  }
}

static gunichar
character_of (guint code)
{
  if (code % 128 < 32)
    return g_utf8_get_char (g_utf8_offset_to_pointer (symbols, code % 128 + code / 128 * 32));
  return code == 127 ? ' ' : code;
}

void
toy_font_draw (guint8 *rgba)
{
  cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_A8, CELL, CELL);
  cairo_t *cairo = cairo_create (surface);
  cairo_font_options_t *options = cairo_font_options_create ();
  cairo_font_options_set_hint_style (options, CAIRO_HINT_STYLE_NONE);
  cairo_set_font_options (cairo, options);
  cairo_font_options_destroy (options);
  cairo_select_font_face (cairo, "monospace", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
  cairo_set_font_size (cairo, FONT_SIZE);

  for (guint code = 0; code < COLUMNS * COLUMNS; code++) {
    gchar text[8] = "";
    g_unichar_to_utf8 (character_of (code), text);
    cairo_set_operator (cairo, CAIRO_OPERATOR_CLEAR);
    cairo_paint (cairo);
    cairo_set_operator (cairo, CAIRO_OPERATOR_OVER);
    cairo_move_to (cairo, LEFT, BASELINE);
    cairo_text_path (cairo, text);
    g_autoptr (GArray) edges = flatten_outline (cairo);
    cairo_fill (cairo);
    cairo_surface_flush (surface);
    gsize row = code / COLUMNS, column = code % COLUMNS;
    write_cell (rgba + (row * TOY_FONT_SIDE + column) * CELL * 4, edges,
        cairo_image_surface_get_data (surface), cairo_image_surface_get_stride (surface));
  }
  cairo_destroy (cairo);
  cairo_surface_destroy (surface);
}
