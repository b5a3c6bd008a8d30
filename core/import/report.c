#include "import/report.h"

#include "base/error.h"
#include "import/input/utf8.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

sl_status sl_report_progress(sl_report *report, uint64_t bytes_read, uint64_t bytes_total,
                             sl_error *error) {
    const sl_import_options *options = report->options;
    report->progress.bytes_read = bytes_read;
    report->progress.bytes_total = bytes_total;
    report->progress.feature_count = report->summary.feature_count;
    if (options->on_progress && !options->on_progress(options->context, &report->progress)) {
        return SL_FAIL(error, SL_ERROR_CANCELLED, "the import was cancelled");
    }
    return SL_OK;
}

void sl_report_place(sl_report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(report->place, sizeof report->place, format, arguments);
    va_end(arguments);
}

void sl_clean_message(char *message) {
    uint8_t *text = (uint8_t *)message;
    for (size_t at = 0, size = strlen(message); at < size;) {
        uint32_t code = 0;
        size_t length = sl_utf8_decode(text + at, size - at, &code);
        if (length == 0 || code < ' ' || (code >= 0x7f && code < 0xa0)) {
            text[at] = '?';
            length = 1;
        }
        at += length;
    }
}

static void warn(const sl_report *report, const char *text) {
    const char *input = report->progress.input;
    char message[2048];
    snprintf(message, sizeof message, "%.500s%s%s", input ? input : "", input ? ": " : "", text);
    sl_clean_message(message);
    if (report->options->on_warning) {
        report->options->on_warning(report->options->context, message);
    }
}

void sl_report_warning(sl_report *report, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    uint64_t *count = report->member
                          ? sl_map_find_or_add(&report->warned, XXH3_64bits(text, strlen(text)), 0)
                          : NULL;
    if (count && (*count)++ > 0) {
        report->place[0] = 0;
        sl_report_tally(report, "more files with \"%.100s%s\"", text,
                        strlen(text) > 100 ? "..." : "");
    } else {
        warn(report, text);
    }
}

void sl_report_tally(sl_report *report, const char *format, ...) {
    sl_tally tally = {.count = 1};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(tally.what, sizeof tally.what, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < report->tally_count; i++) {
        if (strcmp(report->tallies[i].what, tally.what) == 0) {
            report->tallies[i].count++;
            return;
        }
    }
    if (report->tally_count == SL_LENGTH(report->tallies)) {
        sl_report_flush(report);
    }
    const char *member = report->member ? report->member : "";
    snprintf(tally.first_place, sizeof tally.first_place, "%.150s%s%s", member,
             member[0] && report->place[0] ? ", " : "", report->place);
    report->tallies[report->tally_count++] = tally;
}

void sl_report_skip(sl_report *report, const char *why) {
    report->summary.skipped_count++;
    sl_report_tally(report, "features skipped for %s", why);
}

void sl_report_flush(sl_report *report) {
    for (size_t i = 0; i < report->tally_count; i++) {
        const sl_tally *tally = &report->tallies[i];
        char text[sizeof *tally + 64];
        snprintf(text, sizeof text, "%s: %" PRIu64 " (%s%s)", tally->what, tally->count,
                 tally->count > 1 ? "the first is " : "", tally->first_place);
        warn(report, text);
    }
    report->tally_count = 0;
}
