/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settings from what people type. */
#include "settings/parse.h"

#include "errors/errors.h"
#include "text/typing.h"

#include <math.h>
#include <string.h>

#define NO_EFFECT "rpi-rgb-led-matrix's flag; it has no effect: "
#define NO_ROOT NO_EFFECT "root is never needed"

const GstHub75CompatFlag gst_hub75_compat_flags[] = {
    {"pwm-bits", SETTING_BIT_DEPTH, "rpi-rgb-led-matrix's name for bit-depth"},
    {"pwm-lsb-nanoseconds", SETTING_MIN_PULSE, "rpi-rgb-led-matrix's name for min-pulse"},
    {"show-refresh", SETTING_SHOW_STATS, "rpi-rgb-led-matrix's name for show-stats"},
    {"swap-green-blue", -1,
        "rpi-rgb-led-matrix's flag that exchanges the last two letters of rgb-sequence"},
    {"slowdown-gpio", -1,
        NO_EFFECT "the bus is measured; lower pixel-clock if the picture sparkles"},
    {"pwm-dither-bits", -1, NO_EFFECT "use dither=temporal"},
    {"scan-mode", -1, NO_EFFECT "rows are visited many times a period; see row-visits"},
    {"limit-refresh", -1, NO_EFFECT "the period is constant already"},
    {"busy-waiting", -1, NO_EFFECT "backend=dpi scans without the processor"},
    {"rp1-rio", -1, NO_EFFECT "use backend=rio, the default on a Pi 5, or backend=pio"},
    {"daemon", -1, NO_EFFECT "use a systemd unit"},
    {"drop-privs", -1, NO_ROOT},
    {"drop-priv-user", -1, NO_ROOT},
    {"drop-priv-group", -1, NO_ROOT},
    {NULL},
};

/* What rpi-rgb-led-matrix calls its options in Python and C++, where that differs from its flags.
 */
static const struct {
  const gchar *member, *flag;
  gboolean is_negated;
} member_names[] = {
    {"hardware-mapping", "gpio-mapping"},
    {"chain-length", "chain"},
    {"row-address-type", "row-addr-type"},
    {"pixel-mapper-config", "pixel-mapper"},
    {"inverse-colors", "inverse"},
    {"show-refresh-rate", "show-refresh"},
    {"limit-refresh-rate-hz", "limit-refresh"},
    {"gpio-slowdown", "slowdown-gpio"},
    {"drop-privileges", "drop-privs"},
    {"pwmbits", "pwm-bits"},
    {"disable-hardware-pulsing", "hardware-pulse", TRUE},
    {"disable-busy-waiting", "busy-waiting", TRUE},
};

gboolean
gst_hub75_compat_flag_has_effect (const GstHub75CompatFlag *flag)
{
  return !g_str_has_prefix (flag->blurb, NO_EFFECT);
}

gboolean
gst_hub75_unknown_key (const gchar *key, const gchar *const *names, GError **error)
{
  return gst_hub75_set_settings_error (error, "There is no setting \"%.60s\". Did you mean %s?",
      key, gst_hub75_nearest_name (key, names));
}

gchar *
gst_hub75_plain_key (const gchar *key)
{
  g_autofree gchar *lower = g_strdelimit (g_ascii_strdown (key, -1), "_", '-');
  const gchar *start = lower + strspn (lower, "-");
  return g_strdup (g_str_has_prefix (start, "led-") ? start + strlen ("led-") : start);
}

gboolean
gst_hub75_parse_number (const gchar *key, const gchar *text, gdouble least, gdouble most,
    gboolean whole, gdouble *number, GError **error)
{
  /* In a whole number, a comma would more likely mark thousands. */
  g_autofree gchar *pointed = g_strdelimit (g_strdup (text), whole ? "" : ",", '.');
  gchar *end;
  *number = g_ascii_strtod (pointed, &end);
  if (end != pointed && !*end && *number >= least && *number <= most &&
      (!whole || *number == floor (*number)))
    return TRUE;
  return gst_hub75_set_settings_error (error,
      "%s cannot be \"%.60s\". Give a %snumber from %.10g to %.10g.", key, text,
      whole ? "whole " : "", least, most);
}

static gboolean
parse_boolean (const gchar *key, const gchar *text, gboolean *on, GError **error)
{
  static const gchar *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
  for (guint i = 0; i < G_N_ELEMENTS (words); i++) {
    if (g_ascii_strcasecmp (text, words[i]) == 0) {
      *on = i % 2 == 1;
      return TRUE;
    }
  }
  return gst_hub75_set_settings_error (
      error, "%s cannot be \"%.60s\". Give true or false.", key, text);
}

static gboolean
parse_enum (GParamSpec *spec, const gchar *text, GValue *value, GError **error)
{
  const GEnumClass *choices = G_PARAM_SPEC_ENUM (spec)->enum_class;
  g_autofree const gchar **nicks = g_new0 (const gchar *, choices->n_values + 1);
  g_autofree gchar *dashed = g_strdelimit (g_strdup (text), "_", '-');
  for (guint i = 0; i < choices->n_values; i++) {
    const GEnumValue *choice = &choices->values[i];
    g_autofree gchar *number = g_strdup_printf ("%d", choice->value);
    if (g_ascii_strcasecmp (dashed, choice->value_nick) == 0 ||
        g_ascii_strcasecmp (text, choice->value_name) == 0 || g_str_equal (text, number)) {
      g_value_set_enum (value, choice->value);
      return TRUE;
    }
    nicks[i] = choice->value_nick;
  }
  g_autofree gchar *all = g_strjoinv (", ", (gchar **) nicks);
  return gst_hub75_set_settings_error (error,
      "%s cannot be \"%.60s\". Did you mean %s? The choices are %s.", spec->name, text,
      gst_hub75_nearest_name (text, nicks), all);
}

gboolean
gst_hub75_parse_value (
    GParamSpec *spec, const gchar *key, const gchar *text, GValue *value, GError **error)
{
  g_value_init (value, spec->value_type);
  gdouble number = 0;
  gboolean valid = TRUE, on = TRUE;
  if (G_IS_PARAM_SPEC_BOOLEAN (spec)) {
    valid = !text || parse_boolean (key, text, &on, error);
    g_value_set_boolean (value, on);
  } else if (!text) {
    valid =
        gst_hub75_set_settings_error (error, "%s has no value. Write it as %s=VALUE.", key, key);
  } else if (G_IS_PARAM_SPEC_INT (spec)) {
    valid = gst_hub75_parse_number (key, text, G_PARAM_SPEC_INT (spec)->minimum,
        G_PARAM_SPEC_INT (spec)->maximum, TRUE, &number, error);
    g_value_set_int (value, valid ? (gint) number : 0);
  } else if (G_IS_PARAM_SPEC_DOUBLE (spec)) {
    valid = gst_hub75_parse_number (key, text, G_PARAM_SPEC_DOUBLE (spec)->minimum,
        G_PARAM_SPEC_DOUBLE (spec)->maximum, FALSE, &number, error);
    g_value_set_double (value, number);
  } else if (G_IS_PARAM_SPEC_ENUM (spec)) {
    valid = parse_enum (spec, text, value, error);
  } else if (G_IS_PARAM_SPEC_STRING (spec)) {
    g_value_set_string (value, text);
  } else if (!gst_value_deserialize_with_pspec (value, text, spec) ||
             g_param_value_validate (spec, value)) {
    valid = gst_hub75_set_settings_error (
        error, "%s cannot be \"%.60s\". gst-inspect-1.0 shows what it takes.", key, text);
  }
  return valid;
}

static gboolean
parse_value (GstHub75Settings *settings, GstHub75Setting setting, const gchar *key,
    const gchar *text, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;
  if (!text && setting == SETTING_HARDWARE_PULSE)
    text = "true";
  if (!gst_hub75_parse_value (gst_hub75_setting_spec (setting), key, text, &value, error))
    return FALSE;
  gst_hub75_settings_set (settings, setting, &value);
  return TRUE;
}

static gboolean
parse_compat_flag (
    GstHub75Settings *settings, const GstHub75CompatFlag *flag, const gchar *text, GError **error)
{
  if (flag->setting >= 0)
    return parse_value (settings, flag->setting, flag->name, text, error);
  if (gst_hub75_compat_flag_has_effect (flag))
    return parse_boolean (flag->name, text ? text : "true", &settings->swap_green_blue, error);
  g_autofree gchar *note =
      g_strdup_printf ("%s has no effect here: %s.", flag->name, flag->blurb + strlen (NO_EFFECT));
  gst_hub75_settings_add_note (settings, note);
  return TRUE;
}

gboolean
gst_hub75_settings_parse (
    GstHub75Settings *settings, const gchar *typed_key, const gchar *value, GError **error)
{
  g_autofree gchar *plain = gst_hub75_plain_key (typed_key);
  const gchar *key = plain;
  if (!value && g_str_has_prefix (key, "no-")) {
    key += strlen ("no-");
    value = "false";
  }
  for (gsize i = 0; i < G_N_ELEMENTS (member_names); i++) {
    if (!g_str_equal (key, member_names[i].member))
      continue;
    gboolean disabled = TRUE;
    if (member_names[i].is_negated) {
      if (value && !parse_boolean (key, value, &disabled, error))
        return FALSE;
      /* Not disabling a feature leaves it at its default, and does not demand it. */
      if (!disabled)
        return TRUE;
      value = "false";
    }
    key = member_names[i].flag;
  }
  if (g_str_equal (key, "do-gpio-init")) {
    gst_hub75_settings_add_note (
        settings, "do-gpio-init has no effect here: backend=null touches no pins.");
    return TRUE;
  }
  const gchar *names[SETTING_COUNT + G_N_ELEMENTS (gst_hub75_compat_flags)] = {NULL};
  for (gint i = 0; i < SETTING_COUNT; i++) {
    names[i] = gst_hub75_setting_name (i);
    if (g_str_equal (key, names[i]))
      return parse_value (settings, i, key, value, error);
  }
  for (gint i = 0; gst_hub75_compat_flags[i].name; i++) {
    names[SETTING_COUNT + i] = gst_hub75_compat_flags[i].name;
    if (g_str_equal (key, gst_hub75_compat_flags[i].name))
      return parse_compat_flag (settings, &gst_hub75_compat_flags[i], value, error);
  }
  return gst_hub75_unknown_key (key, names, error);
}

gboolean
gst_hub75_settings_parse_word (GstHub75Settings *settings, const gchar *word, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (word, "=", 2);
  return gst_hub75_settings_parse (
      settings, parts[0] ? parts[0] : "", parts[0] ? parts[1] : NULL, error);
}
