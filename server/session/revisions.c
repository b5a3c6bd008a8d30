#include "session/revisions.h"

#include "codec.h"
#include "scene/scene.h"
#include "session/eviction.h"

#include <inttypes.h>
#include <stdio.h>

void sl_stream_publish(sl_stream *stream, const sl_scene *revision) {
    sl_scene *before = stream->revision;
    stream->scene = stream->orders.scene = stream->revision = sl_scene_retain(revision);
    sl_cell_cache_revise(stream->cache, revision);
    sl_scene_close(before);
}

bool sl_stream_can_resume(const sl_stream *stream, const char *revision_id) {
    char *end = NULL;
    uint64_t id = strtoull(revision_id, &end, 16);
    return revision_id[0] == '\0' || (*end == '\0' && sl_scene_descends_from(stream->scene, id));
}

static bool write_revision(sl_schedule *schedule, sl_bytes *out) {
    const sl_scene *scene = schedule->stream->scene;
    const sl_scene_info *info = sl_scene_get_info(scene);
    schedule->revision = sl_scene_get_edit(scene)->revision;
    schedule->may_hold_removed = true;
    schedule->starved_index = SIZE_MAX;
    char id[17];
    snprintf(id, sizeof id, "%016" PRIx64, info->id);
    Sightline__Revision message = SIGHTLINE__REVISION__INIT;
    message.number = schedule->revision;
    message.id = id;
    message.object_count = info->object_count;
    message.feature_count = info->feature_count;
    message.material_count = info->material_count;
    message.texture_count = info->texture_count;
    message.triangle_count = (double)info->triangle_count;
    message.geometry_bytes = (double)info->geometry_bytes;
    message.texture_bytes = (double)info->texture_bytes;
    sl_u32s outdated = {0};
    bool ok = sl_agenda_renew(&schedule->agenda, &outdated);
    message.outdated = outdated.items;
    message.n_outdated = outdated.count;
    ok = ok && SL_ENCODE_SERVER(out, REVISION, revision, &message);
    SL_RELEASE(&outdated);
    return ok;
}

/// Whether the client has all of the cell that it will get.
static bool is_settled(const sl_planned_cell *planned) {
    return planned->progress.complete || planned->progress.cannot_complete;
}

static bool is_still_drawn(const sl_agenda *agenda, const sl_planned_cell *outdated) {
    for (size_t i = 0; outdated->progress.complete && i < agenda->wanted_count; i++) {
        if (agenda->cells.items[i].cell.id == outdated->cell.id) {
            return !is_settled(&agenda->cells.items[i]);
        }
    }
    return false;
}

static sl_step forget_removed(sl_schedule *schedule, sl_bytes *out, sl_error *error) {
    const sl_u32s *removed = &schedule->stream->scene->overlay->removed;
    sl_id_list *list = &schedule->stream->removed;
    sl_id_list_clear(list);
    size_t next = 0;
    for (; next < removed->count && list->words.count < SL_MOST_PAIRS_IN_A_MESSAGE; next++) {
        if (sl_holding_drop_object(&schedule->holding, removed->items[next]) &&
            !sl_id_list_add(list, removed->items[next])) {
            return sl_step_written(false, error);
        }
    }
    schedule->may_hold_removed = next < removed->count;
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.objects = list->words.items;
    message.n_objects = list->words.count;
    return message.n_objects == 0
               ? SL_STEP_IDLE
               : sl_step_written(SL_ENCODE_SERVER(out, FORGET, forget, &message), error);
}

sl_step sl_revisions_step(sl_schedule *schedule, sl_bytes *out, sl_error *error) {
    if (schedule->revision != sl_scene_get_edit(schedule->stream->scene)->revision) {
        return sl_step_written(write_revision(schedule, out), error);
    }
    const sl_agenda *agenda = &schedule->agenda;
    if (!schedule->may_hold_removed || agenda->wanted_count == 0) {
        return SL_STEP_IDLE;
    }
    bool has_outdated = false;
    for (size_t i = agenda->wanted_count; i < agenda->cells.count; i++) {
        const sl_planned_cell *planned = &agenda->cells.items[i];
        if (planned->is_outdated && !is_still_drawn(agenda, planned)) {
            return sl_step_written(sl_schedule_forget_cell(schedule, i, out), error);
        }
        has_outdated |= planned->is_outdated;
    }
    return has_outdated || !is_settled(&agenda->cells.items[0])
               ? SL_STEP_IDLE
               : forget_removed(schedule, out, error);
}
