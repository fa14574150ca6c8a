/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each mapper says where a point of the canvas so far lies on the new one. Working in that
 * direction lets several panels show the same part of the picture. */
#include "wall/mapper.h"

#include "base/util.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Every mapper cuts the canvas into equal tiles, and moves, turns or mirrors each. */
typedef struct tile {
    int x, y;  /* its top left on the new canvas */
    int turns; /* quarter turns clockwise */
    bool mirrored, unused;
} tile;

typedef struct tiling {
    int across, down;  /* tiles on the old canvas */
    int width, height; /* of the new canvas */
    tile tiles[HUB75_MAX_PORTS * HUB75_MAX_CHAIN];
} tiling;

static hub75_point move_point(const tiling *plan, const tile *to, int x, int y, int width,
                              int height)
{
    if (to->mirrored)
        x = width - 1 - x;
    for (int turn = 0; turn < to->turns; turn++) {
        int old_x = x, old_width = width;
        x = height - 1 - y;
        y = old_x;
        width = height;
        height = old_width;
    }
    x += to->x;
    y += to->y;
    if (to->unused || x < 0 || y < 0 || x >= plan->width || y >= plan->height)
        return HUB75_NOWHERE;
    return (hub75_point){(int16_t)x, (int16_t)y};
}

static bool apply_tiling(hub75_wall *wall, const tiling *plan, const char *name, hub75_error *error)
{
    if (wall->width % plan->across || wall->height % plan->down)
        return hub75_fail(
            error, HUB75_ERROR_SETTINGS,
            "%s cannot cut a canvas of %dx%d into %d by %d equal parts. Put it before "
            "the other pixel mappers.",
            name, wall->width, wall->height, plan->across, plan->down);
    if (plan->width < 1 || plan->height < 1 || plan->width > HUB75_MAX_CANVAS_SIDE ||
        plan->height > HUB75_MAX_CANVAS_SIDE ||
        plan->width * plan->height > HUB75_MAX_CANVAS_PIXELS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "%s makes a canvas of %dx%d. Keep each side between 1 and %d, and the "
                          "whole to %d pixels.",
                          name, plan->width, plan->height, HUB75_MAX_CANVAS_SIDE,
                          HUB75_MAX_CANVAS_PIXELS);
    int width = wall->width / plan->across, height = wall->height / plan->down;
    for (hub75_point *led = wall->leds; led < wall->leds + hub75_wall_leds(wall); led++) {
        if (led->x < 0)
            continue;
        const tile *to = &plan->tiles[led->y / height * plan->across + led->x / width];
        *led = move_point(plan, to, led->x % width, led->y % height, width, height);
    }
    wall->width = plan->width;
    wall->height = plan->height;
    return true;
}

static bool bad_parameter(hub75_error *error, const char *name, const char *parameter,
                          const char *wanted)
{
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "pixel-mapper: %s cannot take \"%.60s\". Give it %s.", name, parameter,
                      wanted);
}

/* Reads a number that is small enough to add to and multiply, and the spaces around it. */
static bool take_number(const char **text, int *number)
{
    char *end;
    long value = strtol(*text, &end, 10);
    if (end == *text || value < -30000 || value > 30000)
        return false;
    *number = (int)value;
    *text = end + strspn(end, " ");
    return true;
}

static bool take_pair(const char **text, int *x, int *y)
{
    if (!take_number(text, x) || **text != ',')
        return false;
    ++*text;
    return take_number(text, y);
}

static bool plan_rotate(const hub75_wall *wall, const char *parameter, tiling *plan,
                        hub75_error *error)
{
    int degrees = 0;
    const char *rest = parameter;
    if (*rest && (!take_number(&rest, &degrees) || *rest || degrees % 90))
        return bad_parameter(error, "Rotate", parameter, "a multiple of 90");
    /* To turn the picture clockwise, the panels are turned anticlockwise on the canvas. */
    plan->tiles[0].turns = (4 - degrees / 90 % 4) % 4;
    if (plan->tiles[0].turns % 2) {
        plan->width = wall->height;
        plan->height = wall->width;
    }
    return true;
}

static bool plan_mirror(const hub75_wall *wall, const char *parameter, tiling *plan,
                        hub75_error *error)
{
    (void)wall;
    bool vertical = strcasecmp(parameter, "V") == 0;
    if (*parameter && !vertical && strcasecmp(parameter, "H") != 0)
        return bad_parameter(error, "Mirror", parameter, "H or V");
    plan->tiles[0] = (tile){.mirrored = true, .turns = vertical ? 2 : 0};
    return true;
}

static bool plan_u(const hub75_wall *wall, const char *parameter, tiling *plan, hub75_error *error)
{
    if (*parameter)
        return bad_parameter(error, "U-mapper", parameter, "no parameter");
    if (wall->chain % 2)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "pixel-mapper: U-mapper folds a chain in half, which chain=%d does not "
                          "allow. Use an even chain, or Remap.",
                          wall->chain);
    *plan = (tiling){
        .across = 2, .down = wall->ports, .width = wall->width / 2, .height = wall->height * 2};
    int height = wall->height / wall->ports;
    for (int port = 0; port < wall->ports; port++) {
        plan->tiles[port * 2] = (tile){.y = (port * 2 + 1) * height, .turns = 2};
        plan->tiles[port * 2 + 1] = (tile){.y = port * 2 * height};
    }
    return true;
}

static bool plan_v(const hub75_wall *wall, const char *parameter, tiling *plan, hub75_error *error)
{
    bool zigzag = strcasecmp(parameter, "Z") == 0;
    if (*parameter && !zigzag)
        return bad_parameter(error, "V-mapper", parameter, "Z or no parameter");
    int width = wall->width / wall->chain, height = wall->height / wall->ports;
    *plan = (tiling){.across = wall->chain,
                     .down = wall->ports,
                     .width = width * wall->ports,
                     .height = height * wall->chain};
    for (int port = 0; port < wall->ports; port++) {
        for (int slot = 0; slot < wall->chain; slot++) {
            bool turned = zigzag && (wall->chain - 1 - slot) % 2;
            plan->tiles[port * wall->chain + slot] =
                (tile){.x = port * width, .y = slot * height, .turns = turned ? 2 : 0};
        }
    }
    return true;
}

static bool plan_stack_to_row(const hub75_wall *wall, const char *parameter, tiling *plan,
                              hub75_error *error)
{
    if (parameter[strspn(parameter, "ZzFf, ")])
        return bad_parameter(error, "StackToRow", parameter, "Z, F, ZF or no parameter");
    bool zigzag = strpbrk(parameter, "Zz") != NULL, flip = strpbrk(parameter, "Ff") != NULL;
    *plan = (tiling){.across = 1,
                     .down = wall->ports,
                     .width = wall->width * wall->ports,
                     .height = wall->height / wall->ports};
    for (int band = 0; band < wall->ports; band++) {
        bool turned = (zigzag && band % 2) != (flip && band >= wall->ports / 2);
        plan->tiles[band] = (tile){.x = band * wall->width, .turns = turned ? 2 : 0};
    }
    return true;
}

/* Panels count from the Pi, which is at the right of an unmapped chain. */
static tile *panel_tile(const hub75_wall *wall, tiling *plan, int port, int position)
{
    return &plan->tiles[port * wall->chain + wall->chain - 1 - position];
}

static void tile_corner(const hub75_wall *wall, const tile *panel, int *right, int *bottom)
{
    int width = wall->width / wall->chain, height = wall->height / wall->ports;
    *right = panel->x + (panel->turns % 2 ? height : width);
    *bottom = panel->y + (panel->turns % 2 ? width : height);
}

static bool plan_remap(const hub75_wall *wall, const char *parameter, tiling *plan,
                       hub75_error *error)
{
    static const char syntax[] = "W,H and then |x,yO for each panel, where O is n, e, s, w or x";
    static const char facings[] = "neswx";
    const char *rest = parameter;
    int panels = wall->chain * wall->ports, given = 0;
    *plan = (tiling){.across = wall->chain, .down = wall->ports};
    if (!take_pair(&rest, &plan->width, &plan->height))
        return bad_parameter(error, "Remap", parameter, syntax);
    for (; *rest; given++) {
        tile panel = {0};
        const char *entry = rest, *facing = NULL;
        if (*rest++ == '|' && take_pair(&rest, &panel.x, &panel.y) && *rest)
            facing = strchr(facings, tolower((unsigned char)*rest++));
        if (!facing)
            return bad_parameter(error, "Remap", entry, syntax);
        rest += strspn(rest, " ");
        panel.unused = *facing == 'x';
        panel.turns = (int)(facing - facings) % 4;
        int right, bottom;
        tile_corner(wall, &panel, &right, &bottom);
        if (!panel.unused &&
            (right <= 0 || bottom <= 0 || panel.x >= plan->width || panel.y >= plan->height))
            return hub75_fail(
                error, HUB75_ERROR_SETTINGS,
                "pixel-mapper: Remap puts panel %d at %d,%d, wholly outside its %dx%d "
                "canvas. Move it, or mark it unused with x.",
                given + 1, panel.x, panel.y, plan->width, plan->height);
        if (given < panels)
            *panel_tile(wall, plan, given / wall->chain, given % wall->chain) = panel;
    }
    if (given != panels)
        return hub75_fail(
            error, HUB75_ERROR_SETTINGS,
            "pixel-mapper: Remap places %d panels, but chain and parallel make %d. Give "
            "one entry for each.",
            given, panels);
    return true;
}

bool hub75_mapper_place(hub75_wall *wall, const hub75_panel_setting *settings, int count,
                        hub75_error *error)
{
    tiling plan = {.across = wall->chain, .down = wall->ports};
    int panels = wall->chain * wall->ports;
    for (int i = 0; i < panels; i++) {
        plan.tiles[i].x = i % wall->chain * (wall->width / wall->chain);
        plan.tiles[i].y = i / wall->chain * (wall->height / wall->ports);
    }
    for (const hub75_panel_setting *setting = settings; setting < settings + count; setting++) {
        tile *panel = panel_tile(wall, &plan, setting->port, setting->position);
        panel->x = setting->x >= 0 ? setting->x : panel->x;
        panel->y = setting->y >= 0 ? setting->y : panel->y;
        panel->turns = setting->turns;
    }
    for (int i = 0; i < panels; i++) {
        int right, bottom;
        tile_corner(wall, &plan.tiles[i], &right, &bottom);
        plan.width = HUB75_MAX(plan.width, right);
        plan.height = HUB75_MAX(plan.height, bottom);
    }
    return apply_tiling(wall, &plan, "The position of the panels", error);
}

static char *trim(char *text)
{
    text += strspn(text, " \t");
    for (char *end = text + strlen(text); end > text && isspace((unsigned char)end[-1]);)
        *--end = '\0';
    return text;
}

static bool apply_one(hub75_wall *wall, char *text, hub75_error *error)
{
    static const struct {
        const char *name;
        bool (*plan)(const hub75_wall *, const char *, tiling *, hub75_error *);
    } mappers[] = {
        {"Rotate", plan_rotate}, {"Mirror", plan_mirror},           {"U-mapper", plan_u},
        {"V-mapper", plan_v},    {"StackToRow", plan_stack_to_row}, {"Remap", plan_remap},
    };
    const char *name = trim(strsep(&text, ":"));
    const char *parameter = text ? trim(text) : "";
    if (!*parameter && (!*name || strcasecmp(name, "none") == 0))
        return true;
    for (int i = 0; i < HUB75_COUNT(mappers); i++) {
        if (strcasecmp(name, mappers[i].name) != 0)
            continue;
        tiling plan = {.across = 1, .down = 1, .width = wall->width, .height = wall->height};
        return mappers[i].plan(wall, parameter, &plan, error) &&
               apply_tiling(wall, &plan, mappers[i].name, error);
    }
    return hub75_fail(
        error, HUB75_ERROR_SETTINGS,
        "pixel-mapper: \"%.40s\" is not known. Use U-mapper, V-mapper, Rotate, Mirror, "
        "StackToRow or Remap, joined by \";\".",
        name);
}

bool hub75_mapper_apply(hub75_wall *wall, const char *mappers, hub75_error *error)
{
    if (!mappers)
        return true;
    int count = 1;
    for (const char *letter = mappers; *letter; letter++)
        count += *letter == ';';
    if (count > HUB75_MAX_MAPPERS)
        return hub75_fail(error, HUB75_ERROR_SETTINGS, "pixel-mapper has %d parts. Use at most %d.",
                          count, HUB75_MAX_MAPPERS);
    char *copy = strdup(mappers);
    if (!copy)
        return hub75_fail_memory(error);
    bool ok = true;
    for (char *rest = copy; ok && rest;)
        ok = apply_one(wall, strsep(&rest, ";"), error);
    free(copy);
    return ok;
}
