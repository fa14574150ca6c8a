/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A shader that came from a client. */
#include "config.h"

#include "web/files/draft.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define FOLDER_TEMPLATE "hub75-draft-XXXXXX"

#ifdef HAVE_SHADERS
#include "toy/load.h"

#define CUBE_FACES 6

/* This comes before the real parser, whose errors would tell which files exist elsewhere. */
static bool check_pragmas(const char *code, GError **error)
{
    g_autoptr(GRegex) pattern = g_regex_new("^\\s*#\\s*pragma\\s+channel\\d+[^/]*/(?![/*])",
                                            G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    g_auto(GStrv) lines = g_strsplit(code, "\n", -1);
    for (guint i = 0; lines[i]; i++)
        if (g_regex_match(pattern, lines[i], 0, NULL))
            return web_fail(error, SOUP_STATUS_FORBIDDEN,
                            "line %u: A channel may only read a picture in the media folder. Give "
                            "its name without a path.",
                            i + 1);
    return true;
}

static bool link_picture(const web_draft *self, const web_folder *media, const char *name,
                         GError **error)
{
    g_autofree char *original = g_build_filename(media->real_path, name, NULL);
    g_autofree char *link = g_build_filename(self->folder, name, NULL);
    if (g_file_test(original, G_FILE_TEST_IS_SYMLINK))
        return web_fail(error, SOUP_STATUS_FORBIDDEN,
                        "%s is a link, which a shader may not follow. Upload the picture itself.",
                        name);
    return !g_file_test(original, G_FILE_TEST_IS_REGULAR) || symlink(original, link) == 0 ||
           errno == EEXIST || web_folder_fail(error, "link");
}

static bool link_channel(const web_draft *self, const web_folder *media, const ToyChannel *channel,
                         GError **error)
{
    if (channel->input > TOY_INPUT_VOLUME || !channel->name)
        return true;
    g_autofree char *name = g_path_get_basename(channel->name);
    const char *dot = strrchr(name, '.');
    int stem = (int)(dot ? (gsize)(dot - name) : strlen(name));
    for (int face = 1; channel->input == TOY_INPUT_CUBEMAP && face < CUBE_FACES; face++) {
        g_autofree char *face_name = g_strdup_printf("%.*s_%d%s", stem, name, face, name + stem);
        if (!link_picture(self, media, face_name, error))
            return false;
    }
    return link_picture(self, media, name, error);
}

static bool link_pictures(const web_draft *self, const web_folder *media, const char *name,
                          const char *code, GError **error)
{
    if (!check_pragmas(code, error))
        return false;
    if (!media)
        return true;
    g_autofree char *saved = g_build_filename(media->real_path, name, NULL);
    g_autoptr(GError) cause = NULL;
    g_autoptr(Toy) toy = toy_parse(saved, code, &(ToyOptions){0}, &cause);
    if (!toy)
        return web_fail(error, SOUP_STATUS_UNPROCESSABLE_ENTITY, "%s", cause->message);
    for (guint i = 0; i < toy->n_passes * TOY_CHANNELS; i++)
        if (!link_channel(self, media, &toy->passes[i / TOY_CHANNELS].channels[i % TOY_CHANNELS],
                          error))
            return false;
    return true;
}
#else
static bool link_pictures(const web_draft *self, const web_folder *media, const char *name,
                          const char *code, GError **error)
{
    return web_fail(error, SOUP_STATUS_NOT_IMPLEMENTED,
                    "This build has no shaders. Build again with -Dgl=enabled.");
}
#endif

web_draft *web_draft_new(const web_folder *media, const char *name, const char *code,
                         GError **error)
{
    char *folder = g_dir_make_tmp(FOLDER_TEMPLATE, error);
    if (!folder)
        return NULL;
    g_autoptr(web_draft) self = g_new(web_draft, 1);
    *self = (web_draft){folder, g_build_filename(folder, name, NULL)};
    /* The file comes first, so that no link can take its name. */
    if (g_file_set_contents_full(self->path, code, -1, G_FILE_SET_CONTENTS_NONE, 0600, error) &&
        link_pictures(self, media, name, code, error))
        return g_steal_pointer(&self);
    return NULL;
}

void web_draft_free(web_draft *self)
{
    g_autoptr(GDir) dir = g_dir_open(self->folder, 0, NULL);
    for (const char *name; dir && (name = g_dir_read_name(dir));) {
        g_autofree char *path = g_build_filename(self->folder, name, NULL);
        unlink(path);
    }
    rmdir(self->folder);
    g_free(self->folder);
    g_free(self->path);
    g_free(self);
}

static char *without_paths(const web_folder *media, const char *name, const char *message)
{
    g_autofree char *drafts = g_build_filename(g_get_tmp_dir(), "hub75-draft-", NULL);
    g_autofree char *valid_drafts = g_utf8_make_valid(drafts, -1);
    g_autofree char *valid_media = g_utf8_make_valid(media ? media->real_path : drafts, -1);
    g_autofree char *draft_folder = g_regex_escape_string(valid_drafts, -1);
    g_autofree char *media_folder = g_regex_escape_string(valid_media, -1);
    g_autofree char *file = g_regex_escape_string(name, -1);
    /* The advice about the property "uniforms" is of no use on the page. */
    g_autofree char *pattern = g_strdup_printf("(%s.{6}|%s)/(%s, )?|\\nIf that is a uniform.*",
                                               draft_folder, media_folder, file);
    g_autoptr(GRegex) paths = g_regex_new(pattern, 0, 0, NULL);
    return g_regex_replace_literal(paths, message, -1, 0, "", 0, NULL);
}

void web_draft_explain(const web_folder *media, const char *name, web_request *request,
                       GError *error)
{
    if (error->domain != WEB_ERROR)
        return;
    char *message = without_paths(media, name, error->message);
    g_free(error->message);
    error->message = message;

    JsonArray *problems = json_array_new();
    g_autoptr(GRegex) pattern =
        g_regex_new("^(?:([^,\\n]*), )?line (\\d+): (.*)$", G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    for (g_regex_match(pattern, message, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_auto(GStrv) parts = g_match_info_fetch_all(match);
        JsonObject *problem = json_object_new();
        json_object_set_string_member(problem, "pass", parts[1]);
        json_object_set_int_member(problem, "line", g_ascii_strtoll(parts[2], NULL, 10));
        json_object_set_string_member(problem, "message", parts[3]);
        json_array_add_object_element(problems, problem);
    }
    request->error_details = json_object_new();
    json_object_set_array_member(request->error_details, "problems", problems);
}
