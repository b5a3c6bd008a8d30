/// The commands of the `sightline` program, one a file.
#ifndef SL_SERVER_COMMANDS_H
#define SL_SERVER_COMMANDS_H

#include "cli/command.h"

extern const sl_command sl_bake_command;
extern const sl_command sl_export_command;
extern const sl_command sl_generate_command;
extern const sl_command sl_import_command;
extern const sl_command sl_info_command;
extern const sl_command sl_layers_command;
extern const sl_command sl_serve_command;
extern const sl_command sl_pvs_command;
extern const sl_command sl_verify_command;
extern const sl_command sl_view_command;

#endif
