/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading JSON from a request, and making its answer. */
#include "web/http/request.h"

#include <string.h>

bool web_fail(GError **error, SoupStatus status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_set_error_literal(error, WEB_ERROR, (int)status, valid);
    return false;
}

bool web_answer(web_request *request, const char *type, GBytes *bytes)
{
    g_clear_pointer(&request->answer, g_bytes_unref);
    request->answer = bytes;
    request->answer_type = type;
    return true;
}

/* json-glib leaves U+001F as it is, which strict parsers refuse. */
static char *to_strict_json(JsonNode *node)
{
    g_autofree char *text = json_to_string(node, FALSE);
    GString *strict = g_string_new(text);
    g_string_replace(strict, "\x1f", "\\u001f", 0);
    return g_string_free(g_string_append_c(strict, '\n'), FALSE);
}

bool web_answer_json(web_request *request, JsonObject *object)
{
    g_autoptr(JsonNode) node = json_node_new(JSON_NODE_OBJECT);
    json_node_take_object(node, object);
    char *text = to_strict_json(node);
    return web_answer(request, "application/json", g_bytes_new_take(text, strlen(text)));
}

static bool check_value(const web_member *member, JsonNode *node, GError **error)
{
    GType type = node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_value_type(node) : 0;
    if (member->type == G_TYPE_BOOLEAN)
        return type == G_TYPE_BOOLEAN || web_fail(error, SOUP_STATUS_BAD_REQUEST,
                                                  "\"%s\" must be true or false.", member->name);
    if (member->type == G_TYPE_DOUBLE)
        return ((type == G_TYPE_DOUBLE || type == G_TYPE_INT64) &&
                json_node_get_double(node) >= 0 && json_node_get_double(node) <= member->most) ||
               web_fail(error, SOUP_STATUS_BAD_REQUEST, "\"%s\" must be a number from 0 to %g.",
                        member->name, member->most);
    const char *text = type == G_TYPE_STRING ? json_node_get_string(node) : "";
    return (*text && g_utf8_validate(text, -1, NULL) &&
            (double)g_utf8_strlen(text, -1) <= member->most) ||
           web_fail(error, SOUP_STATUS_BAD_REQUEST, "\"%s\" must be text of 1 to %g characters.",
                    member->name, member->most);
}

JsonObject *web_read_json(const web_request *request, const web_member *members, GError **error)
{
    g_autoptr(JsonParser) parser = json_parser_new();
    const GByteArray *body = request->body;
    JsonNode *root = NULL;
    if (body->len && json_parser_load_from_data(parser, (char *)body->data, body->len, NULL))
        root = json_parser_get_root(parser);
    JsonObject *object = root && JSON_NODE_HOLDS_OBJECT(root) ? json_node_get_object(root) : NULL;

    g_autoptr(GString) names = g_string_new(NULL);
    guint known = 0;
    for (const web_member *member = members; member->name; member++) {
        g_string_append_printf(names, "%s\"%s\"", names->len ? ", " : "", member->name);
        JsonNode *node = object ? json_object_get_member(object, member->name) : NULL;
        if (object && (node || member->is_required) && !check_value(member, node, error))
            return NULL;
        known += node != NULL;
    }
    if (object && json_object_get_size(object) == known)
        return json_object_ref(object);
    web_fail(error, SOUP_STATUS_BAD_REQUEST, "Send a JSON object with no members other than %s.",
             names->str);
    return NULL;
}
