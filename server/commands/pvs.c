#include "base/error.h"
#include "cli/print.h"
#include "commands/cell_batch.h"
#include "commands/commands.h"

typedef struct settings {
    sl_cell_batch batch;
    uint64_t only_occluders; ///< Zero for the solver's own set.
} settings;

static sl_status cull_with_occluders(void *context, sl_solved_cell *solved, sl_error *error) {
    const settings *s = context;
    sl_pvs *culled = sl_pvs_create();
    sl_status status =
        culled ? sl_pvs_cull_scene(solved->pvs, s->batch.scene, s->only_occluders, culled, error)
               : SL_FAIL_MEMORY(error);
    sl_pvs_destroy(status == SL_OK ? solved->pvs : culled);
    solved->pvs = status == SL_OK ? culled : solved->pvs;
    return status;
}

static void print_json(void *context, sl_solved_cell *solved) {
    const settings *s = context;
    size_t count = 0;
    printf("{\"eye\":");
    sl_print_json_point(stdout, solved->eye);
    printf(",\"cell\":");
    sl_print_json_box(stdout, solved->cell.bounds);
    printf(",\"objects\":");
    const uint32_t *objects = sl_pvs_objects(solved->pvs, &count);
    sl_print_json_ids(stdout, objects, count);
    printf(",\"occluders\":[");
    const sl_occluder *occluders = sl_pvs_occluders(solved->pvs, &count);
    for (size_t i = 0; i < count; i++) {
        printf("%s{\"corners\":", i ? "," : "");
        for (size_t corner = 0; corner < SL_LENGTH(occluders[i].corners); corner++) {
            const float *at = occluders[i].corners[corner];
            printf("%c[%.9g,%.9g,%.9g]", corner ? ',' : '[', at[0], at[1], at[2]);
        }
        printf("]}");
    }
    printf("],\"ms\":%.3f,\"cached\":%s,\"approximate\":%s}\n", solved->ms,
           solved->loaded ? "true" : "false", s->batch.approximate ? "true" : "false");
}

static void print_summary(void *context, sl_solved_cell *solved) {
    const settings *s = context;
    size_t objects = 0;
    size_t occluders = 0;
    sl_pvs_objects(solved->pvs, &objects);
    sl_pvs_occluders(solved->pvs, &occluders);
    printf("%.2f,%.2f,%.2f: %zu of %u objects%s, %zu virtual occluders, %s in %.2f ms\n",
           solved->eye.x, solved->eye.y, solved->eye.z, objects,
           sl_scene_get_info(s->batch.scene)->object_count,
           s->batch.approximate ? " (approximate)" : "", occluders,
           solved->loaded ? "loaded" : "solved", solved->ms);
}

static int run(sl_invocation *invocation) {
    settings s = {0};
    sl_flag flags[] = {
        [SL_CELL_BATCH_FLAG_COUNT] = {"only-occluders", SL_FLAG_COUNT, &s.only_occluders, "N",
                                      "Cull with the first N virtual occluders alone: a larger set",
                                      1, UINT32_MAX, 0},
    };
    sl_cell_batch_flags(&s.batch, flags);
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (sl_cell_batch_source_count(&s.batch) != 1) {
        return sl_cli_usage_error(invocation, "give either --at or --points");
    }
    const sl_cell_handlers handlers = {&s, 0, s.only_occluders ? cull_with_occluders : NULL,
                                       s.batch.json ? print_json : print_summary};
    sl_error error;
    sl_status status = sl_cell_batch_open(&s.batch, invocation->arguments[0], &error);
    if (status == SL_OK) {
        status = sl_cell_batch_run(&s.batch, &handlers, &error);
    }
    sl_cell_batch_close(&s.batch);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_pvs_command = {"pvs",
                                   "SCENE (--at X,Y,Z | --points FILE) [--json]",
                                   "List what may be seen from the viewcell of each point",
                                   1,
                                   1,
                                   run};
