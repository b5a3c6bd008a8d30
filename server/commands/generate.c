#include "base/array.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"

#include <sightline/generate.h>

#include <string.h>

static int run(sl_invocation *invocation) {
    sl_city_options options = SL_CITY_OPTIONS_INIT;
    const char *output = NULL;
    uint64_t buildings = options.building_count;
    const sl_flag flags[] = {
        {"output", SL_FLAG_TEXT, &output, "OUT.sight", "The scene file to write", 0, 0, 'o'},
        {"buildings", SL_FLAG_COUNT, &buildings, "N", "How many buildings (default 20000)", 1,
         SL_CITY_MOST_BUILDINGS, 0},
        {"seed", SL_FLAG_COUNT, &options.seed, "N", "The same seed gives the same file (default 1)",
         0, (double)UINT64_MAX, 0},
        sl_solver_flag(&options.solver),
        sl_cell_size_flag(&options.cell_size_m),
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (strcmp(invocation->arguments[0], "city") != 0) {
        return sl_cli_usage_error(invocation, "cannot generate \"%s\"; the choice is: city",
                                  invocation->arguments[0]);
    }
    if (!output) {
        return sl_cli_usage_error(invocation, "name the scene file with -o OUT.sight");
    }
    options.building_count = (uint32_t)buildings;
    sl_error error;
    return sl_cli_finish(invocation, sl_generate_city(output, &options, &error), &error);
}

const sl_command sl_generate_command = {
    "generate", "city -o OUT.sight [--buildings N] [--seed N]", "Make a scene from a seed", 1, 1,
    run};
