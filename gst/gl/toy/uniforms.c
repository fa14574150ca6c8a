/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of the `uniforms` property. */
#include "toy/uniforms.h"

static gboolean
to_number (const GValue *value, gdouble *number)
{
  GValue converted = G_VALUE_INIT;
  g_value_init (&converted, G_TYPE_DOUBLE);
  if (G_VALUE_HOLDS_BOOLEAN (value))
    *number = g_value_get_boolean (value);
  else if (g_value_transform (value, &converted))
    *number = g_value_get_double (&converted);
  else
    return FALSE;
  return TRUE;
}

guint
toy_uniform_numbers (const GValue *value, gdouble numbers[TOY_MAX_UNIFORM_NUMBERS])
{
  gboolean is_array = GST_VALUE_HOLDS_ARRAY (value);
  if (!is_array && !GST_VALUE_HOLDS_LIST (value))
    return to_number (value, numbers) ? 1 : 0;
  guint count = is_array ? gst_value_array_get_size (value) : gst_value_list_get_size (value);
  if (count > TOY_MAX_UNIFORM_NUMBERS)
    return 0;
  for (guint i = 0; i < count; i++)
    if (!to_number ((is_array ? gst_value_array_get_value : gst_value_list_get_value) (value, i),
            &numbers[i]))
      return 0;
  return count;
}

/* Whole numbers are declared as floats too: whoever types iHue=1 will type iHue=0.5 next. */
void
toy_uniform_declare (GString *code, const gchar *name, const GValue *value)
{
  gdouble numbers[TOY_MAX_UNIFORM_NUMBERS];
  guint count = toy_uniform_numbers (value, numbers);
  if (count == 1)
    g_string_append_printf (
        code, "uniform %s %s;\n", G_VALUE_HOLDS_BOOLEAN (value) ? "bool" : "float", name);
  else if (count > 4)
    g_string_append_printf (code, "uniform float %s[%u];\n", name, count);
  else if (count)
    g_string_append_printf (code, "uniform vec%u %s;\n", count, name);
}
