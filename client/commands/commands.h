/// The commands of the `sightline-client` program, one a file.
#ifndef SL_CLIENT_COMMANDS_H
#define SL_CLIENT_COMMANDS_H

#include "cli/command.h"

extern const sl_command sl_load_command;
extern const sl_command sl_render_command;
extern const sl_command sl_walk_command;

extern const sl_command sl_add_command;
extern const sl_command sl_move_command;
extern const sl_command sl_remove_command;
extern const sl_command sl_undo_command;
extern const sl_command sl_edits_command;

#endif
