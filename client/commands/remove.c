#include "commands/commands.h"
#include "commands/editing.h"

static int run(sl_invocation *invocation) {
    sl_editing editing;
    sl_flag flags[SL_EDITING_FLAG_COUNT + SL_TARGET_FLAG_COUNT];
    sl_editing_target_flags(&editing, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags)) ||
        !sl_editing_read_targets(&editing, invocation)) {
        return invocation->exit_status;
    }
    sl_error error;
    sl_status status = sl_editing_begin(&editing, invocation->arguments[0], &error);
    if (status == SL_OK) {
        status = sl_remote_remove(editing.remote, &editing.targets, &editing.terms, &editing.edit,
                                  &error);
    }
    return sl_editing_finish(&editing, invocation, status, &error);
}

const sl_command sl_remove_command = {"remove",
                                      "URL [ID...] [--area X0,Y0,X1,Y1]",
                                      "Remove features from a served scene",
                                      1,
                                      INT32_MAX,
                                      run};
