/// The directed sets of a bake under way, written down as they are found so that a kill loses none.
/// Only the same release reads a journal back, so its layout is not a format.
#ifndef SL_SERVER_BAKE_JOURNAL_H
#define SL_SERVER_BAKE_JOURNAL_H

#include "region/bake/multipass.h"

#include <stdio.h>

/// A zeroed one is closed.
typedef struct sl_journal {
    char *path;
    FILE *file;
} sl_journal;

/// Opens the journal beside `bake_path` for these cells and `region_key`, and gives `multipass` the
/// answers in it. Fails if another process has it open. Close it even on failure.
sl_status sl_journal_open(sl_journal *journal, const char *bake_path, uint64_t region_key,
                          sl_multipass *multipass, sl_error *error);

sl_status sl_journal_add(sl_journal *journal, uint32_t task, const sl_bytes *answer,
                         sl_error *error);

/// With `is_finished`, deletes it.
void sl_journal_close(sl_journal *journal, bool is_finished);

#endif
