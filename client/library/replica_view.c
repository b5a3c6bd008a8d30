// What a replica shows.
#include "library/replica.h"
#include "library/shown.h"

const sl_known_cell *sl_replica_eye_cell(const sl_replica *replica) {
    return replica->has_eye ? sl_known_cells_at(&replica->cells, replica->eye.position) : NULL;
}

static const sl_client_object *find_held(const void *replica, uint32_t id) {
    return sl_replica_object(replica, id);
}

static void describe_set(sl_replica *replica, const sl_known_cell *cell) {
    sl_client_view *view = &replica->view;
    view->complete = cell->complete && sl_replica_holds_set(replica, cell);
    view->revision = cell->is_outdated ? cell->revision : replica->scene.revision;
    view->error_angle = cell->error_angle;
    view->wanted_bytes = cell->wanted_bytes;
}

bool sl_replica_holds_set(const sl_replica *replica, const sl_known_cell *cell) {
    for (size_t i = 0; i < cell->objects.count; i++) {
        if (!sl_replica_object(replica, cell->objects.items[i])) {
            return false;
        }
    }
    return !cell->is_partial;
}

const sl_client_view *sl_replica_view(sl_replica *replica) {
    const sl_known_cell *cell = sl_replica_eye_cell(replica);
    uint32_t number = cell ? cell->number : 0;
    sl_client_view *view = &replica->view;
    if (replica->view_is_current && number == replica->view_cell) {
        return view;
    }
    const sl_holdings holdings = {find_held, replica};
    sl_u32s *shown = &replica->view_objects;
    replica->keeps_last_view &= !(cell && (cell->complete || cell->needed_bytes > 0));
    // With no whole set, or no memory to follow it, the last view stays.
    if (cell && !cell->is_partial && !replica->keeps_last_view &&
        sl_shown_approach(shown, &cell->objects, holdings)) {
        describe_set(replica, cell);
    } else {
        sl_shown_sift(shown, holdings);
        view->complete = false;
    }
    view->objects = shown->items;
    view->object_count = shown->count;
    view->stand_in_count =
        shown->count - sl_search_u32(shown->items, shown->count, SL_FIRST_STAND_IN);
    view->needed_bytes = cell ? cell->needed_bytes : 0;
    replica->view_cell = number;
    replica->view_is_current = true;
    replica->revisions.view++;
    return view;
}
