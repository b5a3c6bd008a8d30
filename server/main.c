#include "base/array.h"
#include "commands/commands.h"

int main(int argc, char **argv) {
    static const sl_command *const commands[] = {
        &sl_import_command, &sl_generate_command, &sl_info_command,   &sl_pvs_command,
        &sl_view_command,   &sl_layers_command,   &sl_verify_command, &sl_export_command,
        &sl_bake_command,   &sl_serve_command,
    };
    return sl_cli_main("sightline", commands, SL_LENGTH(commands), argc, argv);
}
