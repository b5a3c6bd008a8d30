#include "load/load.h"

#include "base/error.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "geometry/vector.h"
#include "load/scout.h"

#include <inttypes.h>

enum {
    MOST_CLIENTS = 60000, ///< An address has no more ports to connect from.
    LONGEST_TIME_S = 1000000,
    CONNECTIONS_PER_S = 500,
};

typedef struct settings {
    sl_load_options load;
    uint64_t clients;
    double seconds;
    const char *scene_path;
    bool no_presence;
    bool json;
} settings;

static const struct {
    const char *name;
    double share;
} PERCENTILES[] = {{"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"max", 1}};

static double mean_peers(const sl_tally *tally) {
    return (double)tally->peer_frames / sl_max((double)tally->frames, 1);
}

static void print_json_timings(const char *name, const sl_timings *timings) {
    printf(",\"%s\":", name);
    for (size_t i = 0; i < SL_LENGTH(PERCENTILES); i++) {
        printf("%c\"%s\":", i > 0 ? ',' : '{', PERCENTILES[i].name);
        double ms = sl_timings_percentile_ms(timings, PERCENTILES[i].share);
        sl_print_json_number(stdout, round(ms * 100) / 100);
    }
    putchar('}');
}

static void print_json(const settings *given, const sl_tally *tally, uint64_t bytes_sent) {
    const struct {
        const char *name;
        uint64_t value;
    } counts[] = {
        {"clients", given->clients},
        {"joined", tally->joined},
        {"errors", tally->errors},
        {"bytes", tally->geometry_bytes + tally->presence_bytes},
        {"geometry_bytes", tally->geometry_bytes},
        {"presence_bytes", tally->presence_bytes},
        {"bytes_sent", bytes_sent},
        {"frames", tally->frames},
        {"incomplete_frames", tally->incomplete_frames},
        {"corrections", tally->corrections},
        {"peers_entered", tally->peers_entered},
        {"most_peers", tally->most_peers},
    };
    for (size_t i = 0; i < SL_LENGTH(counts); i++) {
        printf("%c\"%s\":%" PRIu64, i > 0 ? ',' : '{', counts[i].name, counts[i].value);
    }
    printf(",\"mean_peers\":%.2f", mean_peers(tally));
    print_json_timings("latency_ms", &tally->round_trips);
    print_json_timings("first_view_ms", &tally->first_views);
    print_json_timings("frame_delay_ms", &tally->frame_delays);
    puts("}");
}

static void print_timings(const char *name, const sl_timings *timings) {
    if (timings->count == 0) {
        return;
    }
    printf("%-12s", name);
    for (size_t i = 0; i < SL_LENGTH(PERCENTILES); i++) {
        printf("%s%s %.1f", i > 0 ? ", " : "", PERCENTILES[i].name,
               sl_timings_percentile_ms(timings, PERCENTILES[i].share));
    }
    puts(" ms");
}

static void print_text(const settings *given, const sl_tally *tally, uint64_t bytes_sent) {
    printf("clients     %" PRIu64 ", of which %" PRIu64 " joined and %" PRIu64 " failed\n",
           given->clients, tally->joined, tally->errors);
    printf("received    %" PRIu64 " bytes of geometry, %" PRIu64 " of presence\n",
           tally->geometry_bytes, tally->presence_bytes);
    printf("sent        %" PRIu64 " bytes\n", bytes_sent);
    printf("frames      %" PRIu64 ", of which %" PRIu64 " incomplete and %" PRIu64 " corrected\n",
           tally->frames, tally->incomplete_frames, tally->corrections);
    printf("peers       %.1f known on average, %" PRIu64 " at most\n", mean_peers(tally),
           tally->most_peers);
    print_timings("latency", &tally->round_trips);
    print_timings("first view", &tally->first_views);
    print_timings("frame delay", &tally->frame_delays);
}

static sl_status apply_load(const settings *given, sl_error *error) {
    sl_load *load = NULL;
    SL_TRY(sl_load_create(&given->load, &load, error));
    sl_status status = sl_load_run_until(load, given->load.ramp_s + given->seconds, error);
    sl_load_stop(load);
    const sl_tally *tally = sl_load_tally(load);
    if (status == SL_OK) {
        (given->json ? print_json : print_text)(given, tally, sl_load_bytes_sent(load));
    }
    if (status == SL_OK && tally->errors > 0) {
        status = SL_FAIL(error, SL_ERROR_IO, "%s: %" PRIu64 " of %u clients failed; the first: %s",
                         given->load.url, tally->errors, given->load.clients,
                         tally->first_error.message);
    }
    sl_load_destroy(load);
    return status;
}

static sl_status load_with_scene(settings *given, sl_error *error) {
    sl_scene *scene = NULL;
    SL_TRY(sl_scene_open(given->scene_path, &scene, error));
    sl_status status = sl_streets_of_scene(scene, &given->load.streets, error);
    status = status == SL_OK ? apply_load(given, error) : status;
    sl_streets_destroy(given->load.streets);
    sl_scene_close(scene);
    return status;
}

static sl_status load_with_scout(settings *given, sl_error *error) {
    sl_scout scout = {0};
    sl_status status = sl_scout_explore(&scout, given->load.url, error);
    if (scout.objects_unseen > 0) {
        fprintf(stderr,
                "sightline-client: warning: %" PRIu64 " objects never came into view, and walkers "
                "will not avoid them; --scene reads them all\n",
                scout.objects_unseen);
    }
    given->load.streets = scout.streets;
    status = status == SL_OK ? apply_load(given, error) : status;
    sl_scout_release(&scout);
    return status;
}

static bool parse(sl_invocation *invocation, settings *given) {
    sl_load_options *load = &given->load;
    const sl_flag flags[] = {
        {"clients", SL_FLAG_COUNT, &given->clients, "N", "How many walkers (default 100)", 1,
         MOST_CLIENTS, 0},
        {"seconds", SL_FLAG_NUMBER, &given->seconds, "S",
         "How long they walk after the ramp (default 10)", 0.1, LONGEST_TIME_S, 0},
        {"ramp", SL_FLAG_NUMBER, &load->ramp_s, "S",
         "Connect them over this long (default: 500 a second)", 0, LONGEST_TIME_S, 0},
        {"speed", SL_FLAG_NUMBER, &load->speed_m_per_s, "M_PER_S", "How fast they go (default 1.4)",
         0, 100, 0},
        {"rate", SL_FLAG_NUMBER, &load->frames_per_s, "PER_S",
         "How often each publishes its pose (default 20)", 5, 100, 0},
        {"delay", SL_FLAG_NUMBER, &load->delay_ms, "MS", "Add this to every round trip", 0, 10000,
         0},
        {"room", SL_FLAG_TEXT, &load->room, "NAME", "The room to join", 0, 0, 0},
        {"seed", SL_FLAG_COUNT, &load->seed, "N", "Chooses their routes (default 1)", 0, UINT32_MAX,
         0},
        {"presence-only", SL_FLAG_SWITCH, &load->presence_only, NULL, "Stream no geometry", 0, 0,
         0},
        {"no-presence", SL_FLAG_SWITCH, &given->no_presence, NULL,
         "Join no room, and only stream geometry", 0, 0, 0},
        {"scene", SL_FLAG_TEXT, &given->scene_path, "FILE",
         "Read the streets from the server's scene file, instead of streaming it first", 0, 0, 0},
        {"json", SL_FLAG_SWITCH, &given->json, NULL, "Print the summary as JSON", 0, 0, 0},
    };
    return sl_cli_parse(invocation, flags, SL_LENGTH(flags));
}

static int run(sl_invocation *invocation) {
    settings given = {.load = {.room = "",
                               .seed = 1,
                               .speed_m_per_s = SL_WALKING_M_PER_S,
                               .frames_per_s = 20,
                               .ramp_s = NAN},
                      .clients = 100,
                      .seconds = 10};
    if (!parse(invocation, &given)) {
        return invocation->exit_status;
    }
    sl_error error;
    if (sl_check_name(given.load.room, "the room's name", &error) != SL_OK) {
        return sl_cli_usage_error(invocation, "%s", error.message);
    }
    if (given.no_presence && (given.load.presence_only || given.load.room[0])) {
        return sl_cli_usage_error(invocation,
                                  "--no-presence goes with neither --presence-only nor --room");
    }
    given.load.room = given.no_presence ? NULL : given.load.room;
    given.load.url = invocation->arguments[0];
    given.load.clients = (uint32_t)given.clients;
    if (isnan(given.load.ramp_s)) {
        given.load.ramp_s = (double)given.clients / CONNECTIONS_PER_S;
    }
    sl_status status = (given.scene_path ? load_with_scene : load_with_scout)(&given, &error);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_load_command = {
    "load",
    "ws://HOST:PORT/ws [--clients N] [--seconds S] [--json]",
    "Walk many clients through the streets, and report how they fared",
    1,
    1,
    run};
