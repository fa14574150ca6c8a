/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pictures of hub75testsrc. */
#include "wall/patterns.h"

#include <stdio.h>
#include <string.h>

#define RED 0xFF0000
#define GREEN 0x00FF00
#define BLUE 0x0000FF
#define WHITE 0xFFFFFF
#define GREY(code) ((guint32) (code) *0x010101)

#define GLYPH_WIDTH 3
#define GLYPH_HEIGHT 5

typedef struct {
  gint x, y, width, height;
} Box;

static const guint32 channels[] = {WHITE, RED, GREEN, BLUE};

static void
fill (const GstHub75Sheet *sheet, Box box, guint32 colour)
{
  for (gint y = MAX (box.y, 0); y < MIN (box.y + box.height, sheet->height); y++)
    for (gint x = MAX (box.x, 0); x < MIN (box.x + box.width, sheet->width); x++)
      memcpy (sheet->pixels + (gsize) y * sheet->stride + (gsize) x * 4,
          (guint8[]){colour >> 16, colour >> 8, colour, 0xFF}, 4);
}

static void
dot (const GstHub75Sheet *sheet, gint x, gint y, guint32 colour)
{
  fill (sheet, (Box){x, y, 1, 1}, colour);
}

/* One cell of a grid that covers the sheet. */
static Box
cell (const GstHub75Sheet *sheet, gint column, gint columns, gint row, gint rows)
{
  gint x = sheet->width * column / columns, y = sheet->height * row / rows;
  return (Box){
      x, y, sheet->width * (column + 1) / columns - x, sheet->height * (row + 1) / rows - y};
}

/* Each octal digit of the result is one row of the letter. */
static guint
glyph (gchar letter)
{
  static const gchar letters[] = "0123456789.BDEGLNRU";
  static const guint shapes[] = {075557, 026227, 071747, 071317, 055711, 074717, 074757, 071122,
      075757, 075717, 000002, 065656, 065556, 074647, 034553, 044447, 057775, 065655, 055557};
  return shapes[strchr (letters, letter) - letters];
}

/* The text is centred in `box`, at the largest size at which `room` letters would fit. */
static void
write_text (const GstHub75Sheet *sheet, Box box, const gchar *text, gint room, guint32 colour)
{
  const gint pitch = GLYPH_WIDTH + 1, length = (gint) strlen (text);
  gint scale = MAX (MIN (box.width / (room * pitch - 1), box.height / (GLYPH_HEIGHT + 1)), 1);
  gint left = box.x + MAX (box.width - (length * pitch - 1) * scale, 0) / 2,
       top = box.y + (box.height - GLYPH_HEIGHT * scale) / 2;
  for (gint i = 0; i < length; i++)
    for (gint bit = 0; bit < GLYPH_WIDTH * GLYPH_HEIGHT; bit++)
      if (glyph (text[i]) >> (GLYPH_WIDTH * GLYPH_HEIGHT - 1 - bit) & 1)
        fill (sheet,
            (Box){left + (i * pitch + bit % GLYPH_WIDTH) * scale, top + bit / GLYPH_WIDTH * scale,
                scale, scale},
            colour);
}

static void
label_panel (const GstHub75Sheet *sheet, Box box, gint port, gint number)
{
  static const guint32 borders[HUB75_MAX_PORTS] = {
      0x0060C0, 0xC06000, 0x00A040, 0xA000A0, 0xA0A000, 0x00A0A0};
  fill (sheet, box, borders[port - 1]);
  Box inside = {box.x + 1, box.y + 1, box.width - 2, box.height - 2};
  fill (sheet, inside, 0);

  gint half = inside.height / 2, head = MAX (MIN (half / 2, inside.width / 4), 2),
       middle = box.x + box.width / 2;
  gint top = inside.y + half / 6, shaft = MAX (head / 3, 1);
  for (gint row = 0; top + row < inside.y + half; row++) {
    gint reach = row < head ? row + 1 : shaft;
    fill (sheet, (Box){middle - reach, top + row, 2 * reach, 1}, 0xFFC000);
  }
  gchar label[32];
  gint length = snprintf (label, sizeof label, "%d.%d", port, number);
  write_text (sheet, (Box){inside.x + 1, inside.y + half, inside.width - 2, inside.height - half},
      label, length, WHITE);
}

/* Where a panel lies on the canvas; its width is not positive if it shows nothing. */
static Box
panel_box (const hub75_wall *wall, gint port, gint slot)
{
  gint left = G_MAXINT16, top = G_MAXINT16, right = -1, bottom = -1;
  for (gint row = 0; row < 2 * wall->addresses; row++) {
    const hub75_point *leds =
        wall->leds + hub75_wall_row (wall, 2 * port, row) + (gsize) slot * wall->layout.wire_width;
    for (const hub75_point *led = leds; led < leds + wall->layout.wire_width; led++) {
      if (led->x < 0)
        continue;
      left = MIN (left, led->x);
      right = MAX (right, led->x);
      top = MIN (top, led->y);
      bottom = MAX (bottom, led->y);
    }
  }
  return (Box){left, top, right - left + 1, bottom - top + 1};
}

static void
draw_panels (const GstHub75Sheet *sheet)
{
  const hub75_wall *wall = sheet->wall;
  if (!wall || wall->width != sheet->width || wall->height != sheet->height) {
    label_panel (sheet, cell (sheet, 0, 1, 0, 1), 1, 1);
    return;
  }
  for (gint port = 0; port < wall->ports; port++) {
    for (gint slot = 0; slot < wall->chain; slot++) {
      Box box = panel_box (wall, port, slot);
      if (box.width > 0)
        label_panel (sheet, box, port + 1, wall->chain - slot);
    }
  }
}

/* The words are drawn on every panel, since each may have its own colour order. */
static void
draw_rgb (const GstHub75Sheet *sheet)
{
  static const gchar *const words[] = {"RED", "GREEN", "BLUE"};
  const hub75_wall *wall = sheet->wall;
  gboolean by_panel = wall && wall->width == sheet->width && wall->height == sheet->height;
  for (gint panel = 0; panel < (by_panel ? wall->ports * wall->chain : 1); panel++) {
    Box box = by_panel ? panel_box (wall, panel / wall->chain, panel % wall->chain)
                       : cell (sheet, 0, 1, 0, 1);
    for (gint i = 0; i < 3 && box.width > 0; i++)
      write_text (sheet, (Box){box.x, box.y + box.height * i / 3, box.width, box.height / 3},
          words[i], 5, channels[i + 1]);
  }
}

static void
draw_pixel (const GstHub75Sheet *sheet)
{
  guint64 width = (guint64) sheet->width;
  dot (sheet, (gint) (sheet->step % width), (gint) (sheet->step / width % (guint64) sheet->height),
      WHITE);
}

static void
draw_row (const GstHub75Sheet *sheet)
{
  fill (sheet, (Box){0, (gint) (sheet->step % (guint64) sheet->height), sheet->width, 1}, WHITE);
}

/* Bright diagonals on black: a ghost is a faint copy just above or below one. */
static void
draw_ghosting (const GstHub75Sheet *sheet)
{
  for (gint y = 0; y < sheet->height; y++)
    for (gint x = y % 16; x < sheet->width; x += 16)
      dot (sheet, x, y, channels[(x - y + HUB75_MAX_CANVAS_SIDE) / 16 % 4]);
}

static void
draw_ramps (const GstHub75Sheet *sheet)
{
  const gint bands = G_N_ELEMENTS (channels) + 1;
  for (gint band = 0; band < bands; band++) {
    gboolean darkest = band == bands - 1;
    for (gint x = 0; x < sheet->width; x++) {
      gint code = darkest ? x * 32 / sheet->width : x * 255 / MAX (sheet->width - 1, 1);
      fill (sheet, cell (sheet, x, sheet->width, band, bands),
          GREY (code) & channels[darkest ? 0 : band]);
    }
  }
}

/* With a true curve, each solid patch is as bright as the LEDs around it, of which one in two or
 * one in four is fully on. */
static void
draw_gamma (const GstHub75Sheet *sheet)
{
  static const guint8 half_and_quarter[] = {188, 137};
  for (gint row = 0; row < 2; row++) {
    for (gint column = 0; column < 4; column++) {
      Box box = cell (sheet, column, 4, row, 2);
      for (gint y = box.y; y < box.y + box.height; y++)
        for (gint x = box.x; x < box.x + box.width; x++)
          dot (sheet, x, y, (row ? x % 2 || y % 2 : (x + y) % 2) ? 0 : channels[column]);
      fill (sheet,
          (Box){box.x + box.width / 4, box.y + box.height / 4, box.width / 2, box.height / 2},
          GREY (half_and_quarter[row]) & channels[column]);
    }
  }
}

static void
draw_white_balance (const GstHub75Sheet *sheet)
{
  static const guint8 codes[] = {255, 188, 128, 64};
  for (gint i = 0; i < 4; i++)
    fill (sheet, cell (sheet, 0, 1, i, 4), GREY (codes[i]));
}

static void
draw_scorecard (const GstHub75Sheet *sheet)
{
  for (gint y = 0; y < sheet->height; y++)
    for (gint x = 0; x < sheet->width; x++)
      dot (sheet, x, y, GREY ((y * sheet->width + x) % 256));
}

static void
draw_greys (const GstHub75Sheet *sheet)
{
  for (gint x = 0; x < sheet->width; x++)
    fill (sheet, (Box){x, 0, 1, sheet->height}, GREY (16 + 8 * (x % 30)));
}

static const struct {
  const gchar *nick, *description;
  void (*draw) (const GstHub75Sheet *sheet);
} patterns[] = {
    {"panels", "Each panel's border, an arrow that points up, and PORT.NUMBER counted from the Pi",
        draw_panels},
    {"rgb", "The words RED, GREEN and BLUE in their colours", draw_rgb},
    {"pixel", "One pixel that walks through the rows from the top left", draw_pixel},
    {"row", "One row that walks down", draw_row},
    {"ghosting", "Diagonals on black; a ghost is a faint copy above or below", draw_ghosting},
    {"ramps", "Ramps of grey, red, green and blue, and of the 32 darkest greys", draw_ramps},
    {"gamma", "Patches of a half and a quarter of full light, among LEDs that are on or off",
        draw_gamma},
    {"white-balance", "Bands of the greys 255, 188, 128 and 64", draw_white_balance},
    {"scorecard", "Pixels that count through the 256 greys, for hub75-scope", draw_scorecard},
    {"greys", "Columns of 30 greys with every row alike, so that a camera shows any banding",
        draw_greys},
};

GType
gst_hub75_pattern_get_type (void)
{
  static gsize type;
  static GEnumValue values[G_N_ELEMENTS (patterns) + 1];
  if (g_once_init_enter (&type)) {
    for (guint i = 0; i < G_N_ELEMENTS (patterns); i++)
      values[i] = (GEnumValue){(gint) i, patterns[i].description, patterns[i].nick};
    g_once_init_leave (&type, g_enum_register_static ("GstHub75Pattern", values));
  }
  return type;
}

void
gst_hub75_pattern_draw (gint pattern, const GstHub75Sheet *sheet)
{
  fill (sheet, cell (sheet, 0, 1, 0, 1), 0);
  patterns[pattern].draw (sheet);
}
