#include "commands/editing.h"

#include "cli/points.h"
#include "cli/print.h"
#include "geometry/vector.h"

#include <ctype.h>
#include <string.h>

enum {
    MOST_LISTED_FEATURES = 8
};

void sl_editing_flags(sl_editing *editing, sl_flag *flags) {
    *editing = (sl_editing){
        .if_revision = UINT64_MAX, .terms = SL_EDIT_TERMS_INIT, .targets = SL_TARGETS_INIT};
    const sl_flag shared[SL_EDITING_FLAG_COUNT] = {
        {"if-revision", SL_FLAG_COUNT, &editing->if_revision, "N",
         "Edit only if the scene is at this revision", 0, UINT32_MAX, 0},
        {"key", SL_FLAG_TEXT, &editing->terms.key, "TEXT",
         "The same command with the same key edits only once", 0, 0, 0},
        {"json", SL_FLAG_SWITCH, &editing->json, NULL, "Print the server's answer", 0, 0, 0},
    };
    memcpy(flags, shared, sizeof shared);
}

void sl_editing_target_flags(sl_editing *editing, sl_flag *flags) {
    sl_editing_flags(editing, flags);
    const sl_flag shared[SL_TARGET_FLAG_COUNT] = {
        {"features", SL_FLAG_TEXT, &editing->number_list, "N,...", "Features, by number", 0, 0, 0},
        {"area", SL_FLAG_TEXT, &editing->area_text, "X0,Y0,X1,Y1",
         "All that have their middle between these corners", 0, 0, 0},
    };
    memcpy(flags + SL_EDITING_FLAG_COUNT, shared, sizeof shared);
}

static bool read_numbers(const char *text, sl_u32s *numbers) {
    for (char *end = NULL; isdigit((unsigned char)*text); text = end + 1) {
        unsigned long long number = strtoull(text, &end, 10);
        if (number > UINT32_MAX || !SL_PUSH(numbers, (uint32_t)number)) {
            return false;
        }
        if (*end != ',') {
            return *end == '\0';
        }
    }
    return false;
}

bool sl_editing_read_targets(sl_editing *editing, sl_invocation *invocation) {
    double corners[4] = {0};
    const char *fault = NULL;
    if (editing->number_list && !read_numbers(editing->number_list, &editing->numbers)) {
        fault = "--features takes whole numbers, with commas";
    } else if (editing->area_text && !sl_parse_numbers(editing->area_text, corners, 4)) {
        fault = "--area takes two opposite corners, as X0,Y0,X1,Y1";
    } else if (!editing->number_list && !editing->area_text && invocation->argument_count < 2) {
        fault = "name features by their ids, with --features or with --area";
    }
    if (fault) {
        SL_RELEASE(&editing->numbers);
        invocation->exit_status = sl_cli_usage_error(invocation, "%s", fault);
        return false;
    }
    sl_vec3 first = {corners[0], corners[1], 0};
    editing->area = sl_box_add_point((sl_box){first, first}, (sl_vec3){corners[2], corners[3], 0});
    editing->targets.area = editing->area_text ? &editing->area : NULL;
    editing->targets.numbers = editing->numbers.items;
    editing->targets.number_count = editing->numbers.count;
    editing->targets.ids = (const char *const *)invocation->arguments + 1;
    editing->targets.id_count = (size_t)invocation->argument_count - 1;
    return true;
}

sl_status sl_editing_begin(sl_editing *editing, const char *url, sl_error *error) {
    editing->revision = (uint32_t)editing->if_revision;
    editing->terms.if_revision = editing->if_revision <= UINT32_MAX ? &editing->revision : NULL;
    return sl_remote_create(url, NULL, &editing->remote, error);
}

void sl_print_edit_line(const sl_remote_edit *edit) {
    static const char *const VERBS[] = {"changed", "added", "moved", "removed"};
    printf("revision %u: ", edit->revision);
    if (edit->kind == SL_EDIT_UNDO) {
        printf("undid revision %u, of", edit->undoes);
    } else {
        fputs(VERBS[edit->kind], stdout);
    }
    if (edit->feature_count == 1) {
        printf(" feature %u", edit->features[0]);
    } else {
        printf(" %zu features", edit->feature_count);
        for (size_t i = 0; edit->feature_count <= MOST_LISTED_FEATURES && i < edit->feature_count;
             i++) {
            printf("%s%u%s", i ? "," : " (", edit->features[i],
                   i + 1 == edit->feature_count ? ")" : "");
        }
    }
    sl_box box = edit->bounds;
    printf(", within %.1f,%.1f,%.1f to %.1f,%.1f,%.1f%s\n", box.min.x, box.min.y, box.min.z,
           box.max.x, box.max.y, box.max.z, edit->is_repeat ? " (made before, with this key)" : "");
}

static void print_warnings(const char *lines) {
    char *copy = strdup(lines);
    char *rest = NULL;
    for (char *line = copy ? strtok_r(copy, "\n", &rest) : NULL; line;
         line = strtok_r(NULL, "\n", &rest)) {
        sl_print_plain_text(stderr, line);
        fputc('\n', stderr);
    }
    free(copy);
}

int sl_editing_finish(sl_editing *editing, const sl_invocation *invocation, sl_status status,
                      const sl_error *error) {
    if (status == SL_OK) {
        print_warnings(editing->edit->warnings);
    }
    if (editing->json && editing->remote) {
        fputs(sl_remote_answer(editing->remote), stdout);
    } else if (status == SL_OK) {
        sl_print_edit_line(editing->edit);
    }
    sl_remote_destroy(editing->remote);
    SL_RELEASE(&editing->numbers);
    return sl_cli_finish(invocation, status, error);
}
