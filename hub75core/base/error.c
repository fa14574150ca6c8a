/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

bool hub75_fail(hub75_error *error, hub75_error_code code, const char *format, ...)
{
    if (!error)
        return false;
    va_list args;
    va_start(args, format);
    vsnprintf(error->message, sizeof error->message, format, args);
    va_end(args);
    error->code = code;
    return false;
}

bool hub75_fail_memory(hub75_error *error)
{
    return hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "Out of memory. Close other programs, or use a smaller wall or picture.");
}

__attribute__((format(printf, 3, 0))) static void
deliver(void (*callback)(void *, const char *), void *user, const char *format, va_list args)
{
    char message[768];
    vsnprintf(message, sizeof message, format, args);
    callback(user, message);
}

void hub75_warn(const hub75_log *log, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    if (log && log->warn)
        deliver(log->warn, log->user, format, args);
    va_end(args);
}

void hub75_note(const hub75_log *log, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    if (log && log->note)
        deliver(log->note, log->user, format, args);
    va_end(args);
}
