#include "base/array.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"
#include "edits/log.h"

#include <sightline/generate.h>

#include <string.h>

/// A flag that only one kind of scene takes is 0 or negative until it is given.
typedef struct settings {
    const char *output;
    uint64_t seed;
    uint64_t threads;
    sl_solver_kind solver;
    double cell_size_m;
    uint64_t buildings;
    uint64_t size_m;
    double open_percent;
} settings;

static int generate_city(const sl_invocation *invocation, const settings *given) {
    if (given->size_m > 0 || given->open_percent >= 0) {
        return sl_cli_usage_error(invocation, "--open and --size are for tunnels");
    }
    sl_city_options options = SL_CITY_OPTIONS_INIT;
    options.building_count = given->buildings ? (uint32_t)given->buildings : options.building_count;
    options.seed = given->seed;
    options.cell_size_m = given->cell_size_m;
    options.solver = given->solver;
    options.threads = (uint32_t)given->threads;
    sl_error error;
    return sl_cli_finish(invocation, sl_generate_city(given->output, &options, &error), &error);
}

static int generate_tunnels(const sl_invocation *invocation, const settings *given) {
    if (given->buildings > 0) {
        return sl_cli_usage_error(invocation, "--buildings is for a city; tunnels take --size");
    }
    sl_tunnels_options options = SL_TUNNELS_OPTIONS_INIT;
    options.size_m = given->size_m ? (uint32_t)given->size_m : options.size_m;
    options.open_percent = given->open_percent >= 0 ? given->open_percent : options.open_percent;
    options.seed = given->seed;
    options.cell_size_m = given->cell_size_m;
    options.solver = given->solver;
    options.threads = (uint32_t)given->threads;
    sl_error error;
    return sl_cli_finish(invocation, sl_generate_tunnels(given->output, &options, &error), &error);
}

static int run(sl_invocation *invocation) {
    settings given = {.seed = 1, .open_percent = -1};
    const sl_flag flags[] = {
        {"output", SL_FLAG_TEXT, &given.output, "OUT.sight", "The scene file to write", 0, 0, 'o'},
        {"buildings", SL_FLAG_COUNT, &given.buildings, "N",
         "City: how many buildings (default 20000)", 1, SL_CITY_MOST_BUILDINGS, 0},
        {"open", SL_FLAG_NUMBER, &given.open_percent, "PERCENT",
         "Tunnels: the share that is not plugged (default 100)", 0, 100, 0},
        {"size", SL_FLAG_COUNT, &given.size_m, "METRES",
         "Tunnels: the side of the cube that they fill (default 128)", SL_TUNNELS_LEAST_SIZE_M,
         SL_TUNNELS_MOST_SIZE_M, 0},
        {"seed", SL_FLAG_COUNT, &given.seed, "N", "The same seed gives the same file (default 1)",
         0, (double)UINT64_MAX, 0},
        sl_solver_flag(&given.solver),
        sl_cell_size_flag(&given.cell_size_m),
        sl_threads_flag(&given.threads),
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    const char *kind = invocation->arguments[0];
    bool is_city = strcmp(kind, "city") == 0;
    if (!is_city && strcmp(kind, "tunnels") != 0) {
        return sl_cli_usage_error(invocation,
                                  "cannot generate \"%s\"; the choice is: city, tunnels", kind);
    }
    if (!given.output) {
        return sl_cli_usage_error(invocation, "name the scene file with -o OUT.sight");
    }
    sl_error error;
    sl_status status = sl_check_scene_unedited(given.output, &error);
    if (status != SL_OK) {
        return sl_cli_finish(invocation, status, &error);
    }
    return (is_city ? generate_city : generate_tunnels)(invocation, &given);
}

const sl_command sl_generate_command = {
    "generate", "city|tunnels -o OUT.sight [--seed N]", "Make a scene from a seed", 1, 1, run};
