#include "assertions.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void test_report_failure(const char *file, unsigned line, char *default_message, const char *format,
                         ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0) {
        text = NULL;
    }
    va_end(arguments);
    struct criterion_assert_stats failure = {.passed = false,
                                             .file = file,
                                             .line = line,
                                             .message =
                                                 text && text[1] ? text + 1 : default_message};
    criterion_send_assert(&failure);
    free(text);
    cr_asprintf_free(default_message);
}
