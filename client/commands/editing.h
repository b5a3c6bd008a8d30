/// What the commands that edit share.
#ifndef SL_CLIENT_EDITING_H
#define SL_CLIENT_EDITING_H

#include "base/array.h"
#include "cli/command.h"

#include <sightline/remote.h>

enum {
    SL_EDITING_FLAG_COUNT = 3,
    SL_TARGET_FLAG_COUNT = 2,
};

typedef struct sl_editing {
    bool json;
    uint64_t if_revision; ///< Above `UINT32_MAX` unless it is given.
    uint32_t revision;
    sl_edit_terms terms;

    const char *number_list;
    const char *area_text;
    sl_u32s numbers;
    sl_box area;
    sl_targets targets;

    sl_remote *remote;
    const sl_remote_edit *edit;
} sl_editing;

/// Sets up `editing`, and fills in the first `SL_EDITING_FLAG_COUNT` flags.
void sl_editing_flags(sl_editing *editing, sl_flag *flags);
/// The same, with `SL_TARGET_FLAG_COUNT` more, for a command that names features.
void sl_editing_target_flags(sl_editing *editing, sl_flag *flags);

/// Reads the targets from the flags, and from the arguments after the URL. Returns false after a
/// usage error.
bool sl_editing_read_targets(sl_editing *editing, sl_invocation *invocation);

/// Makes the remote and the terms.
sl_status sl_editing_begin(sl_editing *editing, const char *url, sl_error *error);

/// Prints the edit or the error, releases everything, and returns the exit status.
int sl_editing_finish(sl_editing *editing, const sl_invocation *invocation, sl_status status,
                      const sl_error *error);

/// One line for a person.
void sl_print_edit_line(const sl_remote_edit *edit);

#endif
