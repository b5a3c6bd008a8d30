#include "library/cells.h"

#include "base/error.h"
#include "id_list.h"

/// A few bytes can name billions of ids. This is 256 MB: sixteen whole scenes of 4 million objects.
enum {
    MOST_IDS_IN_ALL_SETS = 1 << 26
};

sl_known_cell *sl_known_cells_find(const sl_known_cells *cells, uint32_t number) {
    for (size_t i = 0; i < cells->count; i++) {
        if (cells->items[i].number == number) {
            return &cells->items[i];
        }
    }
    return NULL;
}

static int merit_of(const sl_known_cell *cell) {
    bool is_settled = cell->complete || cell->needed_bytes > 0;
    return cell->is_outdated ? 2 * cell->complete : 1 + 2 * is_settled;
}

sl_known_cell *sl_known_cells_at(const sl_known_cells *cells, sl_vec3 eye) {
    sl_known_cell *best = NULL;
    for (size_t i = 0; i < cells->count; i++) {
        sl_box box = cells->items[i].bounds;
        if (box.min.x <= eye.x && eye.x < box.max.x && box.min.y <= eye.y && eye.y < box.max.y &&
            box.min.z <= eye.z && eye.z < box.max.z &&
            (!best || merit_of(&cells->items[i]) > merit_of(best))) {
            best = &cells->items[i];
        }
    }
    return best;
}

static uint32_t next_id(sl_id_reader *reader) {
    uint32_t id = 0;
    return sl_id_read(reader, &id) ? id : UINT32_MAX;
}

/// `out` has room for all of `base` and all that is added.
static void merge(const sl_u32s *base, const Sightline__Cell *message, sl_u32s *out) {
    sl_id_reader removals = {message->removed, message->n_removed, 0, 0};
    sl_id_reader additions = {message->added, message->n_added, 0, 0};
    uint32_t removed = next_id(&removals);
    uint32_t added = next_id(&additions);
    for (size_t i = 0; i <= base->count; i++) {
        uint32_t kept = i < base->count ? base->items[i] : UINT32_MAX;
        for (; added < kept; added = next_id(&additions)) {
            out->items[out->count++] = added;
        }
        while (i < base->count && removed < kept) {
            removed = next_id(&removals);
        }
        if (i < base->count && kept != removed && kept != added) {
            out->items[out->count++] = kept;
        }
    }
}

/// Checks that a list names only the scene's objects and stand-ins.
static bool check_list(const uint32_t *words, size_t word_count, const sl_client_scene *scene,
                       size_t *id_count) {
    uint32_t limit =
        scene->stand_in_count ? SL_FIRST_STAND_IN + scene->stand_in_count : scene->object_count;
    bool is_sound = sl_id_list_check(words, word_count, limit, id_count);
    uint32_t end = 0;
    for (size_t i = 0; is_sound && i < word_count; i += 2) {
        uint32_t first = end + words[i];
        end = first + words[i + 1];
        is_sound = first == end || end <= scene->object_count || first >= SL_FIRST_STAND_IN;
    }
    return is_sound;
}

static sl_status check_lists(const sl_known_cells *cells, const sl_u32s *base,
                             const Sightline__Cell *message, const sl_client_scene *scene,
                             size_t *added_count, sl_error *error) {
    size_t removed_count = 0;
    if (!check_list(message->added, message->n_added, scene, added_count) ||
        !check_list(message->removed, message->n_removed, scene, &removed_count) ||
        removed_count > base->count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "cell %u has a bad id list", message->number);
    }
    size_t total = base->count + *added_count;
    for (size_t i = 0; i < cells->count; i++) {
        total += cells->items[i].objects.capacity;
    }
    if (total > MOST_IDS_IN_ALL_SETS) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the cells' sets have over %d ids in all",
                       MOST_IDS_IN_ALL_SETS);
    }
    return SL_OK;
}

sl_status sl_known_cells_apply(sl_known_cells *cells, const Sightline__Cell *message,
                               const sl_client_scene *scene, sl_error *error) {
    sl_known_cell *cell = sl_known_cells_find(cells, message->number);
    const sl_known_cell *base = cell ? cell : sl_known_cells_find(cells, message->base_number);
    if (!cell &&
        (message->number == 0 || !message->bounds || (message->base_number != 0 && !base))) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a new cell lacks a number, bounds or its base");
    }
    if (!cell && cells->count == SL_MOST_KNOWN_CELLS) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "there are over %d cells", SL_MOST_KNOWN_CELLS);
    }
    const sl_u32s from = base ? base->objects : (sl_u32s){0};
    size_t added_count = 0;
    SL_TRY(check_lists(cells, &from, message, scene, &added_count, error));
    sl_known_cell made = {.number = message->number,
                          .bounds = cell ? cell->bounds : sl_box_from_wire(message->bounds),
                          .is_partial = message->more,
                          .wanted_bytes = cell ? cell->wanted_bytes : 0,
                          .error_angle = message->error_angle > 0 ? message->error_angle : 0};
    made.objects.capacity = from.count + added_count + 1;
    made.objects.items = malloc(made.objects.capacity * sizeof *made.objects.items);
    if (!made.objects.items) {
        return SL_FAIL_MEMORY(error);
    }
    merge(&from, message, &made.objects);
    if (cell) {
        SL_RELEASE(&cell->objects);
        *cell = made;
    } else if (!SL_PUSH(cells, made)) {
        SL_RELEASE(&made.objects);
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

void sl_known_cells_forget(sl_known_cells *cells, uint32_t number) {
    sl_known_cell *cell = sl_known_cells_find(cells, number);
    if (cell) {
        SL_RELEASE(&cell->objects);
        *cell = cells->items[--cells->count];
    }
}

void sl_known_cells_release(sl_known_cells *cells) {
    for (size_t i = 0; i < cells->count; i++) {
        SL_RELEASE(&cells->items[i].objects);
    }
    SL_RELEASE(cells);
}
