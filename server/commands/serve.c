#include "bake/file.h"
#include "base/array.h"
#include "base/error.h"
#include "cells/store.h"
#include "cli/descriptors.h"
#include "commands/commands.h"
#include "commands/presence_flags.h"
#include "commands/scene_flags.h"
#include "edits/history.h"
#include "http/cors.h"
#include "http/listener.h"
#include "http/server.h"
#include "presence/bots.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    DEFAULT_PORT = 7447,
    DEFAULT_CACHE_MEMORY_MIB = 128,
    MOST_CACHE_MEMORY_MIB = 1 << 20,
    /// libwebsockets makes tables as long as the limit, so it is not raised without end.
    WANTED_DESCRIPTORS = 1 << 16,
};

typedef struct settings {
    const char *scene_path;
    const char *host;
    uint64_t port;
    uint64_t threads;
    sl_region_options region;
    const char *cache_path;
    bool no_cache;
    uint64_t cache_memory_mib;
    sl_presence_flags presence;
    uint64_t bots;
    bool edit;
    const char *edit_hosts;
    const char *allowed_origins;
    bool original;
} settings;

static void announce(const char *host, unsigned port) {
    bool is_ipv6 = strchr(host, ':') != NULL;
    printf("listening on http://%s%s%s:%u\n", is_ipv6 ? "[" : "", host, is_ipv6 ? "]" : "", port);
    fflush(stdout);
}

/// The store warns of a bake that cannot be read.
static void tell_of_bake(const settings *given, const sl_scene *scene) {
    uint64_t cells = 0;
    bool has_file = false;
    if (sl_count_baked_cells(given->scene_path, sl_scene_base(scene), &given->region, &cells,
                             &has_file, NULL) != SL_OK ||
        !has_file) {
        return;
    }
    if (cells > 0) {
        fprintf(stderr, "Using %" PRIu64 " baked cells.\n", cells);
    } else {
        fprintf(stderr, "The bake has no cells for this scene and these settings; run `sightline "
                        "bake` again.\n");
    }
}

static sl_status serve(const settings *given, const sl_scene *scene, sl_history *history,
                       sl_error *error) {
    // Settings that do not fit the scene should fail now, and not for each visitor.
    sl_cell first;
    SL_TRY(sl_cell_at(scene, &given->region, sl_scene_get_info(scene)->start_eye, &first, error));
    sl_warn_of_sampling(scene, &given->region);
    sl_listener listener = {.socket = -1};
    sl_cell_store *store = NULL;
    sl_server *server = NULL;
    sl_bots *bots = NULL;
    SL_TRY(given->bots > 0 ? sl_bots_create(scene, (uint32_t)given->bots, &bots, error) : SL_OK);
    sl_status status = sl_listen(given->host, (uint16_t)given->port, &listener, error);
    if (status == SL_OK && !given->no_cache) {
        tell_of_bake(given, scene);
        const sl_cell_store_options options = {
            .path = given->cache_path,
            .scene_path = given->scene_path,
            .bake_key = sl_bake_key(sl_scene_base(scene), &given->region),
            .region_key = sl_region_key(sl_scene_base(scene), &given->region),
            .hold_writes = true};
        status = sl_cell_store_create(&options, &store, error);
    }
    if (status == SL_OK) {
        const sl_server_options options = {
            .scene = scene,
            .region = given->region,
            .store = store,
            .threads = given->threads,
            .cache_bytes = given->cache_memory_mib << 20,
            .history = history,
            .may_edit = given->edit,
            .edit_hosts = given->edit_hosts,
            .allowed_origins = given->allowed_origins,
            .listener = listener.socket,
            .presence = given->presence.is_off ? NULL : &given->presence.options,
            .before_tick = bots ? sl_bots_tick : NULL,
            .tick_context = bots};
        status = sl_server_create(&options, &server, error);
    }
    if (status == SL_OK) {
        announce(given->host, listener.port);
        status = sl_server_run(server, error);
    }
    sl_server_destroy(server);
    sl_bots_destroy(bots);
    sl_cell_store_destroy(store);
    if (listener.socket >= 0) {
        close(listener.socket);
    }
    return status;
}

static sl_status serve_with_edits(const settings *given, const sl_scene *file, sl_error *error) {
    // A limit on the size of files should fail one edit, as a full disk does, and not the server.
    signal(SIGXFSZ, SIG_IGN);
    sl_history *history = NULL;
    SL_TRY(given->original
               ? SL_OK
               : sl_history_open(given->scene_path, file, given->edit, &history, error));
    sl_scene *scene = sl_scene_retain(history ? sl_history_scene(history) : file);
    sl_status status = serve(given, scene, history, error);
    sl_scene_close(scene);
    sl_history_close(history);
    return status;
}

static int run(sl_invocation *invocation) {
    settings given = {.host = "127.0.0.1",
                      .port = DEFAULT_PORT,
                      .region = SL_REGION_OPTIONS_INIT,
                      .cache_memory_mib = DEFAULT_CACHE_MEMORY_MIB};
    const sl_flag own_flags[] = {
        {"host", SL_FLAG_TEXT, &given.host, "HOST",
         "The address to listen on (default 127.0.0.1: this machine only)", 0, 0, 0},
        {"port", SL_FLAG_COUNT, &given.port, "N", "The port (default 7447; 0 picks a free one)", 0,
         UINT16_MAX, 0},
        sl_threads_flag(&given.threads),
        sl_solver_flag(&given.region.solver),
        sl_effort_flag(&given.region.effort),
        sl_cell_size_flag(&given.region.cell_size_m),
        sl_smallest_gap_flag(&given.region.smallest_gap_m),
        sl_cache_flag(&given.cache_path),
        sl_no_cache_flag(&given.no_cache),
        {"edit", SL_FLAG_SWITCH, &given.edit, NULL, "Let whoever can reach the port edit the scene",
         0, 0, 0},
        {"edit-hosts", SL_FLAG_TEXT, &given.edit_hosts, "NAME,...",
         "Host names that edits may use, besides IP addresses and localhost", 0, 0, 0},
        {"allow-origins", SL_FLAG_TEXT, &given.allowed_origins, "ORIGIN,...",
         "Let pages of these origins, or * for all, read the HTTP API", 0, 0, 0},
        sl_original_flag(&given.original),
        {"cache-memory", SL_FLAG_COUNT, &given.cache_memory_mib, "MIB",
         "Memory for solved cells (default 128)", 0, MOST_CACHE_MEMORY_MIB, 0},
        {"bots", SL_FLAG_COUNT, &given.bots, "N",
         "Fill the streets of the default room with walkers", 0, SL_MOST_PLACES, 0},
    };
    sl_flag flags[SL_LENGTH(own_flags) + SL_PRESENCE_FLAG_COUNT];
    memcpy(flags, own_flags, sizeof own_flags);
    sl_presence_flags_begin(&given.presence, flags + SL_LENGTH(own_flags));
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (given.no_cache && given.cache_path) {
        return sl_cli_usage_error(invocation, "give --cache or --no-cache, not both");
    }
    if (given.bots > 0 && (given.presence.is_off || given.bots >= given.presence.most_entities)) {
        return sl_cli_usage_error(
            invocation,
            "--bots needs presence, and a --room-size that leaves a place for a visitor");
    }
    if (given.edit && given.original) {
        return sl_cli_usage_error(invocation, "give --edit or --original, not both");
    }
    if (given.edit_hosts && !given.edit) {
        return sl_cli_usage_error(invocation, "--edit-hosts needs --edit");
    }
    if (given.allowed_origins && !sl_is_origin_list(given.allowed_origins)) {
        return sl_cli_usage_error(invocation, "--allow-origins takes *, or origins such as "
                                              "https://example.org, with commas and no paths");
    }
    if (!sl_presence_flags_settle(&given.presence, invocation)) {
        sl_presence_flags_release(&given.presence);
        return invocation->exit_status;
    }
    given.scene_path = invocation->arguments[0];
    sl_allow_descriptors(WANTED_DESCRIPTORS);
    sl_error error;
    sl_scene *scene = NULL;
    sl_status status = sl_scene_open(given.scene_path, &scene, &error);
    status = status == SL_OK ? serve_with_edits(&given, scene, &error) : status;
    sl_scene_close(scene);
    sl_presence_flags_release(&given.presence);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_serve_command = {
    "serve", "SCENE [--host HOST] [--port N]", "Stream a scene, and serve its viewer", 1, 1, run};
