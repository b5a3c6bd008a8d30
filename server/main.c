#include "base/array.h"
#include "commands/commands.h"
#include "edits/upload.h"

#include <string.h>

int main(int argc, char **argv) {
    static const sl_command *const commands[] = {
        &sl_import_command, &sl_generate_command, &sl_info_command,   &sl_pvs_command,
        &sl_view_command,   &sl_layers_command,   &sl_verify_command, &sl_export_command,
        &sl_bake_command,   &sl_serve_command,
    };
    if (argc > 1 && strcmp(argv[1], SL_UPLOAD_READER_WORD) == 0) {
        return sl_upload_reader_main(argc, argv);
    }
    return sl_cli_main("sightline", commands, SL_LENGTH(commands), argc, argv);
}
