#include "commands/commands.h"
#include "commands/editing.h"

#include <math.h>

static int run(sl_invocation *invocation) {
    sl_editing editing;
    sl_vec3 by = {NAN, NAN, NAN};
    sl_vec3 to = by;
    double turn_degrees = 0;
    sl_flag flags[] = {
        [SL_EDITING_FLAG_COUNT + SL_TARGET_FLAG_COUNT] = {"by", SL_FLAG_POINT, &by, "X,Y,Z",
                                                          "How far they go", 0, 0, 0},
        {"to", SL_FLAG_POINT, &to, "X,Y,Z", "Where the middle of their underside goes", 0, 0, 0},
        {"turn", SL_FLAG_NUMBER, &turn_degrees, "DEGREES",
         "Turn them clockwise about their middle, seen from above", -360, 360, 0},
    };
    sl_editing_target_flags(&editing, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    bool has_by = !isnan(by.x);
    bool has_to = !isnan(to.x);
    if ((has_by && has_to) || (!has_by && !has_to && turn_degrees == 0)) {
        return sl_cli_usage_error(invocation,
                                  "give either --by or --to, or --turn with or without one");
    }
    if (!sl_editing_read_targets(&editing, invocation)) {
        return invocation->exit_status;
    }
    sl_vec3 offset = has_by ? by : (sl_vec3){0, 0, 0};
    sl_error error;
    sl_status status = sl_editing_begin(&editing, invocation->arguments[0], &error);
    if (status == SL_OK) {
        status = (has_to ? sl_remote_move_to : sl_remote_move_by)(
            editing.remote, &editing.targets, has_to ? to : offset, turn_degrees, &editing.terms,
            &editing.edit, &error);
    }
    return sl_editing_finish(&editing, invocation, status, &error);
}

const sl_command sl_move_command = {"move",
                                    "URL [ID...] (--by X,Y,Z | --to X,Y,Z)",
                                    "Move features of a served scene",
                                    1,
                                    INT32_MAX,
                                    run};
