/// The flags of `serve` that set up presence.
#ifndef SL_SERVER_PRESENCE_FLAGS_H
#define SL_SERVER_PRESENCE_FLAGS_H

#include "base/array.h"
#include "cli/command.h"
#include "presence/options.h"
#include "presence_wire.h"

enum {
    SL_PRESENCE_FLAG_COUNT = 14
};

typedef struct sl_presence_flags {
    bool is_off;
    sl_presence_options options; ///< Whole only once the flags have been settled.

    double ticks_per_s;
    uint64_t most_rooms;
    uint64_t most_entities;
    const char *key_path;
    const char *rooms_text;
    char *rooms_words;
    SL_ARRAY(sl_named_rules) named;
    char key[SL_MOST_KEY_BYTES + 1];
} sl_presence_flags;

/// Sets the defaults, and fills in `flags`, which point into `given`.
void sl_presence_flags_begin(sl_presence_flags *given, sl_flag flags[SL_PRESENCE_FLAG_COUNT]);

/// After parsing. Returns false if the command should not run, having said why and set the exit
/// status.
bool sl_presence_flags_settle(sl_presence_flags *given, sl_invocation *invocation);

void sl_presence_flags_release(sl_presence_flags *given);

#endif
