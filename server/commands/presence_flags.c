#include "commands/presence_flags.h"

#include "base/error.h"
#include "geometry/vector.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum {
    RULE_FLAG_COUNT = 8,
    FASTEST_TICKS_PER_S = 60,
    /// Every Join looks through them all.
    MOST_ROOMS = 4096,
    MOST_ENTITIES = SL_MOST_PLACES / 2,
    LEAST_KEY_BYTES = 16,
};

/// In a room with rules, size must not be a way to see round corners and over walls.
static const double RULED_RADIUS_M = 0.5;
static const double RULED_HEIGHT_M = 2.5;

static const char SPACES[] = " \t\r\n";

static void list_rule_flags(sl_room_rules *rules, sl_flag flags[RULE_FLAG_COUNT]) {
    const sl_flag all[RULE_FLAG_COUNT] = {
        {"top-speed", SL_FLAG_NUMBER, &rules->top_speed_m_per_s, "M_PER_S",
         "Refuse faster moves over the map (default: no limit)", 0, SL_FASTEST_ENTITY_M_PER_S, 0},
        {"climb-speed", SL_FLAG_NUMBER, &rules->climb_m_per_s, "M_PER_S",
         "Refuse faster moves up or down (default: the top speed)", 0, SL_FASTEST_ENTITY_M_PER_S,
         0},
        {"solid-walls", SL_FLAG_SWITCH, &rules->solid_walls, NULL,
         "Refuse moves through any triangle", 0, 0, 0},
        {"spawn", SL_FLAG_POINT, &rules->spawn, "X,Y,Z", "Make everyone enter with the eye here", 0,
         0, 0},
        {"largest-radius", SL_FLAG_NUMBER, &rules->largest_radius_m, "M",
         "Cut entities down to this (default: 0.5 with a rule above, or no limit)", 0,
         SL_LARGEST_ENTITY_M, 0},
        {"largest-height", SL_FLAG_NUMBER, &rules->largest_height_m, "M",
         "Likewise (default: 2.5, or no limit)", 0, SL_LARGEST_ENTITY_M, 0},
        {"longest-delay", SL_FLAG_NUMBER, &rules->longest_delay_s, "SECONDS",
         "The most delay that a client is allowed for (default 1)", 0.01, 10, 0},
        {"hearing", SL_FLAG_NUMBER, &rules->hearing_m, "M",
         "Show peers within this distance, seen or not (default 0)", 0, SL_FARTHEST_POSE_M, 0},
    };
    memcpy(flags, all, sizeof all);
}

void sl_presence_flags_begin(sl_presence_flags *given, sl_flag flags[SL_PRESENCE_FLAG_COUNT]) {
    const sl_presence_options defaults = SL_PRESENCE_OPTIONS_INIT;
    *given = (sl_presence_flags){.options = defaults,
                                 .ticks_per_s = 1e3 / defaults.tick_ms,
                                 .most_rooms = defaults.most_rooms,
                                 .most_entities = defaults.most_entities};
    given->options.rules.spawn.x = NAN; // No flag can give this.
    const sl_flag own[SL_PRESENCE_FLAG_COUNT - RULE_FLAG_COUNT] = {
        {"no-presence", SL_FLAG_SWITCH, &given->is_off, NULL, "Have no rooms", 0, 0, 0},
        {"tick-rate", SL_FLAG_NUMBER, &given->ticks_per_s, "N", "Ticks a second (default 20)", 1,
         FASTEST_TICKS_PER_S, 0},
        {"most-rooms", SL_FLAG_COUNT, &given->most_rooms, "N",
         "How many rooms clients may make up (default 64)", 0, MOST_ROOMS, 0},
        {"room-size", SL_FLAG_COUNT, &given->most_entities, "N",
         "The most entities in a room (default 8192)", 1, MOST_ENTITIES, 0},
        {"driver-key-file", SL_FLAG_TEXT, &given->key_path, "FILE",
         "Let programs that know the key in this file drive entities", 0, 0, 0},
        {"rooms", SL_FLAG_TEXT, &given->rooms_text, "'NAME RULE...; ...'",
         "Give these rooms rules of their own, on top of those below", 0, 0, 0},
    };
    memcpy(flags, own, sizeof own);
    list_rule_flags(&given->options.rules, flags + SL_LENGTH(own));
}

static bool settle_rules(sl_room_rules *rules, sl_invocation *invocation) {
    rules->has_spawn = !isnan(rules->spawn.x);
    Sightline__Pose spawn = sl_pose_to_wire(rules->spawn, (sl_vec3){0, 0, 0}, 0);
    if (rules->has_spawn && sl_check_pose(&spawn, NULL) != SL_OK) {
        invocation->exit_status = sl_cli_usage_error(invocation, "--spawn is over 10,000 km away");
        return false;
    }
    if (rules->climb_m_per_s == 0) {
        rules->climb_m_per_s = rules->top_speed_m_per_s;
    }
    bool is_ruled = rules->climb_m_per_s > 0 || rules->solid_walls || rules->has_spawn;
    if (is_ruled && rules->largest_radius_m == 0) {
        rules->largest_radius_m = RULED_RADIUS_M;
    }
    if (is_ruled && rules->largest_height_m == 0) {
        rules->largest_height_m = RULED_HEIGHT_M;
    }
    return true;
}

static bool fail_memory(sl_invocation *invocation) {
    sl_error error;
    invocation->exit_status = sl_cli_finish(invocation, SL_FAIL_MEMORY(&error), &error);
    return false;
}

/// `words` are a room's name and its flags.
static bool name_room(sl_presence_flags *given, char **words, size_t count,
                      sl_invocation *invocation) {
    sl_error error;
    sl_status status = sl_check_name(words[0], "a name in --rooms", &error);
    if (status == SL_OK && words[0][0] == '-') {
        status = SL_FAIL(&error, SL_ERROR_ARGUMENT, "each part of --rooms starts with a name");
    }
    for (size_t i = 0; status == SL_OK && i < given->named.count; i++) {
        if (strcmp(given->named.items[i].room, words[0]) == 0) {
            status = SL_FAIL(&error, SL_ERROR_ARGUMENT, "--rooms names \"%s\" twice", words[0]);
        }
    }
    if (status != SL_OK) {
        invocation->exit_status = sl_cli_usage_error(invocation, "%s", error.message);
        return false;
    }
    sl_named_rules named = {words[0], given->options.rules};
    sl_flag flags[RULE_FLAG_COUNT];
    list_rule_flags(&named.rules, flags);
    // The name stands where `serve` takes its one argument.
    sl_invocation inner = {invocation->program, invocation->command, words, (int)count,
                           SL_EXIT_USAGE};
    if (!sl_cli_parse(&inner, flags, RULE_FLAG_COUNT)) {
        invocation->exit_status = inner.exit_status;
        return false;
    }
    return settle_rules(&named.rules, invocation) &&
           (SL_PUSH(&given->named, named) || fail_memory(invocation));
}

static bool name_rooms(sl_presence_flags *given, sl_invocation *invocation) {
    given->rooms_words = strdup(given->rooms_text);
    bool ok = given->rooms_words || fail_memory(invocation);
    SL_ARRAY(char *) words = {0};
    for (char *rest = given->rooms_words; ok && rest;) {
        words.count = 0;
        for (char *part = strsep(&rest, ";"); ok && part;) {
            char *word = strsep(&part, SPACES);
            ok = word[0] == '\0' || SL_PUSH(&words, word) || fail_memory(invocation);
        }
        ok = ok && (words.count == 0 || name_room(given, words.items, words.count, invocation));
    }
    SL_RELEASE(&words);
    given->options.named = given->named.items;
    given->options.named_count = given->named.count;
    return ok;
}

/// The key is in a file, as anyone on the machine can read a command line.
static sl_status read_key(sl_presence_flags *given, sl_error *error) {
    FILE *file = fopen(given->key_path, "re");
    if (!file) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: cannot read the driver's key: %s", given->key_path,
                       strerror(errno));
    }
    char line[SL_MOST_KEY_BYTES + sizeof "\r\n"] = "";
    size_t size = fgets(line, sizeof line, file) ? strcspn(line, "\r\n") : 0;
    fclose(file);
    line[size] = '\0';
    if (size < LEAST_KEY_BYTES || size > SL_MOST_KEY_BYTES || !sl_is_utf8(line)) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "%s: the first line must be a key of %d to %d bytes of text; make one with "
                       "`head -c 24 /dev/urandom | base64`",
                       given->key_path, LEAST_KEY_BYTES, SL_MOST_KEY_BYTES);
    }
    given->options.driver_key = memcpy(given->key, line, size + 1);
    return SL_OK;
}

bool sl_presence_flags_settle(sl_presence_flags *given, sl_invocation *invocation) {
    given->options.tick_ms = 1e3 / given->ticks_per_s;
    given->options.most_rooms = given->most_rooms;
    given->options.most_entities = given->most_entities;
    if ((given->rooms_text && !name_rooms(given, invocation)) ||
        !settle_rules(&given->options.rules, invocation)) {
        return false;
    }
    sl_error error;
    sl_status status = given->key_path ? read_key(given, &error) : SL_OK;
    invocation->exit_status = sl_cli_finish(invocation, status, &error);
    return status == SL_OK;
}

void sl_presence_flags_release(sl_presence_flags *given) {
    free(given->rooms_words);
    SL_RELEASE(&given->named);
}
