/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which files of a folder are played, and in which order. */
#include "list/folder.h"

#include "picture/formats.h"
#include "terminal/console.h"
#include "text/textfile.h"

#include <gst/base/gsttypefindhelper.h>
#include <stdio.h>
#include <string.h>

/* Each of these lists has its words between bars. */
static const char shader_suffixes[] = "|glsl|frag|fs|json|";
static const char playlist_suffixes[] = "|m3u|m3u8|pls|txt|";
static const char media_suffixes[] =
    "|3g2|3gp|asf|avi|divx|dv|f4v|flv|h264|h265|hevc|ivf|m2t|m2ts|m2v|m4v|mjpeg|mjpg|mkv|mov|mp4"
    "|mpeg|mpg|mts|mxf|ogv|qt|rm|rmvb|ts|vob|webm|wmv|y4m"
    "|264|265|av1|m1v|m2p|mk3d|mng|obu|ogm|swf|vro|wtv"
    "|cur|dds|dpx|hdr|heics|icns|jxr|lottie|pfm|psb|ras|sgi|tgs|wbmp|xbm|xcf"
    "|apng|avif|bmp|exr|gif|heic|heif|hif|ico|j2k|jfif|jp2|jpe|jpeg|jpg|jxl|mpo|pam|pbm|pcx|pgm|png"
    "|pnm|ppm|psd|qoi|svg|svgz|tga|tif|tiff|webp|xpm"
    "|aac|ac3|aif|aiff|amr|ape|caf|flac|m4a|m4b|mka|mp2|mp3|oga|ogg|opus|wav|wma|wv|";
/* Cameras save thumbnails and small copies beside their clips. */
static const char preview_suffixes[] = "|thm|lrv|lrf|";
static const char unfinished_suffixes[] = "|part|partial|crdownload|download|filepart|tmp|";
static const char raw_suffixes[] =
    "|3fr|arw|cr2|cr3|crw|dng|gpr|nef|nrw|orf|pef|raf|rw2|rwl|sr2|srw|x3f|";
/* Recycle bins, thumbnails and snapshots, as Windows, macOS, Android, cameras and network drives
 * make them. Those whose names begin with a dot need no entry. */
static const char system_names[] =
    "|$RECYCLE.BIN|RECYCLER|RECYCLED|System Volume Information|Thumbs.db|ehthumbs.db|__MACOSX"
    "|Network Trash Folder|Temporary Items|lost+found|LOST.DIR|THMBNL|@eaDir|@tmp|#recycle"
    "|#snapshot|@Recycle|@Recently-Snapshot|@__thumb|@Transcode|AlbumArtSmall.jpg|@sharesnap|@"
    "SynoResource"
    "|@SynoEAStream|@thumb|AVCHDTN|CANONMSC|TheVolumeSettingsFolder|";
static const char *const system_patterns[] = {"FOUND.0??", "AlbumArt_{*}_*.jpg", "._*",
                                              ".trashed-*", ".pending-*"};

static bool is_among(const char *word, const char *list)
{
    g_autofree char *barred = g_strconcat("|", word, "|", NULL);
    return !strchr(word, '|') && strcasestr(list, barred);
}

static bool has_suffix(const char *path, const char *suffixes)
{
    const char *dot = strrchr(path, '.');
    return dot && is_among(dot + 1, suffixes);
}

bool play_is_media_name(const char *path)
{
    return has_suffix(path, media_suffixes);
}

bool play_is_shader_name(const char *path)
{
    return has_suffix(path, shader_suffixes);
}

bool play_is_playlist_name(const char *path)
{
    return has_suffix(path, playlist_suffixes);
}

static bool belongs_to_system(const char *name)
{
    g_autofree char *valid = g_utf8_make_valid(name, -1);
    for (gsize i = 0; i < G_N_ELEMENTS(system_patterns); i++)
        if (g_pattern_match_simple(system_patterns[i], valid))
            return true;
    return is_among(name, system_names) || has_suffix(name, preview_suffixes);
}

static bool has_media_contents(const char *path)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    g_autofree guint8 *head = g_malloc(PICTURE_HEAD_BYTES);
    gsize size = fread(head, 1, PICTURE_HEAD_BYTES, file);
    fclose(file);
    /* The finder of pictures would take any compressed file for an SVG. */
    if (size < 2 || GST_READ_UINT16_BE(head) == 0x1F8B)
        return false;
    GstTypeFindProbability probability;
    g_autoptr(GstCaps) caps = gst_type_find_helper_for_data(NULL, head, size, &probability);
    if (!caps || probability < GST_TYPE_FIND_LIKELY)
        return false;
    const char *type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    return g_str_has_prefix(type, "video/") || g_str_has_prefix(type, "audio/") ||
           g_str_has_prefix(type, "image/") ||
           is_among(type, "|application/ogg|application/x-id3|application/x-3gp|application/mxf"
                          "|application/x-yuv4mpeg|application/vnd.rn-realmedia|");
}

static bool is_playable(const char *path)
{
    if (g_file_test(path, G_FILE_TEST_IS_DIR))
        return true;
    if (has_suffix(path, "|json|")) {
        g_autofree char *text = gst_hub75_read_text(path, PLAY_LARGEST_TEXT, NULL);
        return text && strstr(text, "\"renderpass\"");
    }
    return play_is_media_name(path) || play_is_shader_name(path) ||
           (!play_is_playlist_name(path) && has_media_contents(path));
}

/* Why a file is left out although the user may expect it to play; NULL if that is not the case. */
static const char *reason_to_leave_out(const char *path, const char *name)
{
    if (g_file_test(path, G_FILE_TEST_IS_DIR))
        return NULL;
    if (*name == '.')
        return play_is_media_name(name) ? "It is hidden. Take the dot from its name." : NULL;
    if (play_is_playlist_name(name) && !has_suffix(name, "|txt|"))
        return "A playlist plays only when it is named itself.";
    if (has_suffix(name, "|txt|json|") && has_media_contents(path))
        return "It holds media, but is named as text. Change its suffix.";
    if (has_suffix(name, unfinished_suffixes) && has_media_contents(path))
        return "Its name says that it is still being copied or downloaded.";
    if (has_suffix(name, raw_suffixes))
        return "It is a camera's raw file. Export it as a JPEG.";
    return NULL;
}

/* Ignores case, and puts 2 before 10. */
static int compare_names(const void *a, const void *b)
{
    const char *first = *(char *const *)a, *second = *(char *const *)b;
    g_autofree char *first_lower = g_ascii_strdown(first, -1);
    g_autofree char *second_lower = g_ascii_strdown(second, -1);
    int order = strverscmp(first_lower, second_lower);
    return order ? order : strcmp(first, second);
}

GPtrArray *play_folder_list(const char *folder, guint limit, GError **error)
{
    g_autoptr(GDir) dir = g_dir_open(folder, 0, error);
    if (!dir)
        return NULL;
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; paths->len <= limit && (name = g_dir_read_name(dir));) {
        if (belongs_to_system(name))
            continue;
        g_autofree char *path = g_build_filename(folder, name, NULL);
        const char *reason = reason_to_leave_out(path, name);
        if (reason)
            console_report("Left out %s: %s", path, reason);
        else if (*name != '.' && is_playable(path))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    g_ptr_array_sort(paths, compare_names);
    return paths;
}
