#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *sl_version(void) {
    return SL_VERSION;
}

void sl_error_set(sl_error *error, sl_status status, const char *format, ...) {
    if (!error) {
        return;
    }
    // The arguments may include the old message.
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error->status = status;
    memcpy(error->message, message, strlen(message) + 1);
}

void sl_error_prefix(sl_error *error, const char *format, ...) {
    if (!error) {
        return;
    }
    char place[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    sl_error_set(error, error->status, "%s: %s", place, error->message);
}
