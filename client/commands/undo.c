#include "commands/commands.h"
#include "commands/editing.h"

static int run(sl_invocation *invocation) {
    sl_editing editing;
    sl_flag flags[SL_EDITING_FLAG_COUNT];
    sl_editing_flags(&editing, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    sl_error error;
    sl_status status = sl_editing_begin(&editing, invocation->arguments[0], &error);
    if (status == SL_OK) {
        status = sl_remote_undo(editing.remote, &editing.terms, &editing.edit, &error);
    }
    return sl_editing_finish(&editing, invocation, status, &error);
}

const sl_command sl_undo_command = {"undo", "URL", "Take back the latest edit of a served scene",
                                    1,      1,     run};
