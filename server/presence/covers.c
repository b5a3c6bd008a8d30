#include "presence/covers.h"

#include "scene/scene.h"

enum {
    ASK_AGAIN_TICKS = 20
};

/// Cells this near are asked for ahead of need.
static const double FORESIGHT_M = 4;

/// Returns NULL when out of memory.
static sl_cover *find_cover(sl_covers *covers, uint64_t cell_id) {
    if (!SL_RESERVE(&covers->all, covers->all.count + 1)) {
        return NULL;
    }
    const uint64_t *number =
        sl_map_find_or_add(&covers->number_of_cell, cell_id, covers->all.count);
    if (number && *number == covers->all.count) {
        covers->all.items[covers->all.count++] = (sl_cover){.cell_id = cell_id};
    }
    return number ? &covers->all.items[*number] : NULL;
}

static bool want(sl_covers *covers, sl_cover *cover, const sl_cell *cell, const sl_shade_query *q) {
    cover->used_tick = q->tick;
    if (cover->is_known ||
        (cover->asked_tick != 0 && q->tick < cover->asked_tick + ASK_AGAIN_TICKS)) {
        return true;
    }
    cover->asked_tick = q->tick;
    return SL_PUSH(&covers->wanted, *cell);
}

/// Whether a cell is earth that an entity above it cannot get into.
static bool is_earth(const sl_shade_query *q, sl_box cell) {
    const sl_scene *scene = q->scene;
    const bool has_hollows = scene->file.sections[SL_SECTION_HOLLOWS].count > 0 ||
                             (scene->overlay && scene->overlay->hollows.count > 0);
    if (scene->summary->cubic_cells || has_hollows ||
        !sl_box_holds(scene->info.bounds,
                      (sl_box){{cell.min.x, cell.min.y, cell.max.z}, cell.max})) {
        return false;
    }
    const sl_ground_range ground = sl_scene_ground_over(scene, cell);
    return ground.low <= ground.high && cell.max.z <= ground.low && q->head_m > cell.max.z;
}

bool sl_covers_find_shade(sl_covers *covers, const sl_shade_query *query, sl_shade *shade) {
    *shade = (sl_shade){0};
    const double ahead_m = query->scene->summary->cubic_cells ? 0 : FORESIGHT_M;
    const sl_vec3 ahead = {ahead_m, ahead_m, 0};
    const sl_box near = {sl_vec3_sub(query->eyes.min, ahead), sl_vec3_add(query->eyes.max, ahead)};
    if (sl_list_cells(query->scene, query->region, near, 3 * (size_t)SL_MOST_SHADE_CELLS,
                      &covers->cells, NULL) != SL_OK) {
        return true; // There are too many to be worth it.
    }
    if (!SL_RESERVE(&covers->all, covers->all.count + covers->cells.count + 1)) {
        return false; // With this room, no cover moves.
    }
    bool is_whole = true;
    for (const sl_cell *cell = covers->cells.items;
         cell < covers->cells.items + covers->cells.count; cell++) {
        if (is_earth(query, cell->bounds)) {
            continue;
        }
        sl_cover *cover = find_cover(covers, cell->id);
        if (!cover || !want(covers, cover, cell, query)) {
            return false;
        }
        if (sl_boxes_touch(cell->bounds, query->eyes)) {
            is_whole = is_whole && cover->is_known && shade->count < SL_MOST_SHADE_CELLS;
            shade->covers[shade->count++ % SL_MOST_SHADE_CELLS] = cover;
        }
    }
    shade->count = is_whole ? shade->count : 0;
    return true;
}

bool sl_shade_hides(sl_shade *shade, sl_box box) {
    for (size_t i = 0; i < shade->count; i++) {
        const size_t count = shade->covers[i]->umbrae.count;
        size_t tried = 0;
        size_t umbra = shade->last_umbrae[i];
        for (; tried < count && !sl_umbra_holds(&shade->covers[i]->umbrae.items[umbra], box);
             tried++) {
            umbra = umbra + 1 < count ? umbra + 1 : 0;
        }
        if (tried == count) {
            return false;
        }
        shade->last_umbrae[i] = umbra;
    }
    return shade->count > 0;
}

void sl_covers_learn(sl_covers *covers, uint64_t cell_id, const sl_pvs *pvs) {
    size_t count = 0;
    const sl_occluder *occluders = sl_pvs_occluders(pvs, &count);
    sl_cover *cover = find_cover(covers, cell_id);
    if (cover && SL_RESIZE(&cover->umbrae, count)) {
        for (size_t i = 0; i < count; i++) {
            cover->umbrae.items[i] = sl_umbra_of(&occluders[i], sl_pvs_bounds(pvs));
        }
        cover->is_known = true;
    }
}

void sl_covers_forget(sl_covers *covers, uint64_t tick) {
    size_t kept = 0;
    for (size_t i = 0; i < covers->all.count; i++) {
        sl_cover *cover = &covers->all.items[i];
        if (cover->used_tick < tick) {
            sl_map_remove(&covers->number_of_cell, cover->cell_id);
            SL_RELEASE(&cover->umbrae);
        } else {
            *sl_map_find(&covers->number_of_cell, cover->cell_id) = kept;
            covers->all.items[kept++] = *cover;
        }
    }
    covers->all.count = kept;
}

void sl_covers_release(sl_covers *covers) {
    sl_covers_forget(covers, UINT64_MAX);
    SL_RELEASE(&covers->all);
    sl_map_release(&covers->number_of_cell);
    SL_RELEASE(&covers->wanted);
    SL_RELEASE(&covers->cells);
}
