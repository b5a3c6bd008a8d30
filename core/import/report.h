/// Tells the caller of an import how it is going, and what was guessed, repaired or left out.
#ifndef SL_IMPORT_REPORT_H
#define SL_IMPORT_REPORT_H

#include "base/array.h"
#include "base/map.h"

#include <sightline/import.h>

enum {
    SL_PLACE_SIZE = 160
};

/// Something that may happen thousands of times in one input, and is reported once.
typedef struct sl_tally {
    char what[160];
    char first_place[2 * SL_PLACE_SIZE];
    uint64_t count;
} sl_tally;

typedef struct sl_report {
    const sl_import_options *options;
    sl_import_progress progress;
    sl_import_summary summary;
    char place[SL_PLACE_SIZE]; ///< Where in the input the importer is, such as "feature 12".
    const char *member; ///< The file in hand, from the top of its folder or zip. May be NULL.
    sl_map warned;      ///< Hashes of the warnings about members so far.
    sl_tally tallies[64];
    size_t tally_count;
} sl_report;

/// Fails if the caller cancels.
sl_status sl_report_progress(sl_report *report, uint64_t bytes_read, uint64_t bytes_total,
                             sl_error *error);

void sl_report_place(sl_report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/// Warns at once, naming the input. What was said of another file in its folder is only counted.
void sl_report_warning(sl_report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/// Counts an event at the current place. The text names it in the plural.
void sl_report_tally(sl_report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/// Counts a feature that is left out. `why` completes "features skipped for".
void sl_report_skip(sl_report *report, const char *why);

/// Turns the tallies into warnings, at the end of an input.
void sl_report_flush(sl_report *report);

/// Makes a message that quotes an input, or was cut short, one line of valid UTF-8.
void sl_clean_message(char *message);

#endif
