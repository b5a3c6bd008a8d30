#include "base/array.h"
#include "commands/commands.h"

int main(int argc, char **argv) {
    static const sl_command *const commands[] = {
        &sl_load_command, &sl_render_command, &sl_walk_command, &sl_add_command,
        &sl_move_command, &sl_remove_command, &sl_undo_command, &sl_edits_command,
    };
    return sl_cli_main("sightline-client", commands, SL_LENGTH(commands), argc, argv);
}
