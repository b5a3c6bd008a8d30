#include "region/bake/neighbours.h"

#include <string.h>

/// Rounding in a sum of areas. A sliver this thin is far inside every solver's margin.
static const double COVERED_SHARE = 1 - 1e-12;

/// A cell's face, as far as it is needed to put faces in order.
typedef struct pane {
    double place;
    double start; ///< On the next axis.
    uint32_t cell;
} pane;

static int compare_panes(const void *first, const void *second) {
    const pane *a = first;
    const pane *b = second;
    if (a->place != b->place) {
        return a->place < b->place ? -1 : 1;
    }
    if (a->start != b->start) {
        return a->start < b->start ? -1 : 1;
    }
    return sl_compare_u32(&a->cell, &b->cell);
}

static size_t first_not_before(const pane *panes, size_t count, pane wanted) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (compare_panes(&panes[middle], &wanted) < 0) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/// Of two boxes seen along `axis`.
static double shared_area(sl_box a, sl_box b, int axis) {
    double area = 1;
    for (int turn = 1; turn < 3; turn++) {
        int across = (axis + turn) % 3;
        area *= sl_max(0, sl_min(sl_along(a.max, across), sl_along(b.max, across)) -
                              sl_max(sl_along(a.min, across), sl_along(b.min, across)));
    }
    return area;
}

static bool link_face(const sl_cell *cells, unsigned face, pane *backs, sl_neighbours *found) {
    size_t count = found->cell_count;
    int axis = (int)face / 2;
    int across = (axis + 1) % 3;
    double widest = 0;
    for (uint32_t i = 0; i < count; i++) {
        sl_box box = cells[i].bounds;
        backs[i] = (pane){sl_face_place(box, face ^ 1), sl_along(box.min, across), i};
        widest = sl_max(widest, sl_along(sl_box_size(box), across));
    }
    qsort(backs, count, sizeof *backs, compare_panes);
    for (size_t i = 0; i < count; i++) {
        sl_box box = cells[i].bounds;
        const pane from = {sl_face_place(box, face), sl_along(box.min, across) - widest, 0};
        const pane to = {from.place, sl_along(box.max, across), 0};
        size_t end = first_not_before(backs, count, to);
        double area = 0;
        for (size_t at = first_not_before(backs, count, from); at < end; at++) {
            double shared = shared_area(box, cells[backs[at].cell].bounds, axis);
            if (shared > 0 && !SL_PUSH(&found->lists, backs[at].cell)) {
                return false;
            }
            area += shared;
        }
        found->starts.items[face * count + i + 1] = (uint32_t)found->lists.count;
        if (area >= COVERED_SHARE * shared_area(box, box, axis)) {
            found->covered.items[i] |= (uint8_t)(1U << face);
        }
    }
    return true;
}

bool sl_find_neighbours(const sl_cell *cells, size_t count, sl_neighbours *neighbours) {
    neighbours->cell_count = count;
    neighbours->lists.count = 0;
    pane *backs = calloc(count + 1, sizeof *backs);
    bool fits = backs && SL_RESIZE(&neighbours->starts, SL_FACES * count + 1) &&
                SL_RESIZE(&neighbours->covered, count + 1);
    if (fits) {
        neighbours->starts.items[0] = 0;
        memset(neighbours->covered.items, 0, count);
    }
    for (unsigned face = 0; fits && face < SL_FACES; face++) {
        fits = link_face(cells, face, backs, neighbours);
    }
    free(backs);
    return fits;
}

void sl_neighbours_release(sl_neighbours *neighbours) {
    SL_RELEASE(&neighbours->starts);
    SL_RELEASE(&neighbours->lists);
    SL_RELEASE(&neighbours->covered);
}
