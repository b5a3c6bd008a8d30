// Each connected part is tried alone. Those that are not closed are then tried together, since a
// crack may part them. Last, loose flaps such as eaves and canopies are peeled off, which leaves
// the closed core, and leaves nothing of a part that has a real hole. A closed part inside another
// may be a cavity, so the two make one shell.
#include "region/proxy/shells.h"

#include "base/groups.h"
#include "region/proxy/prisms.h"

#include <string.h>

/// More open edges than this are a landscape or a triangle soup, not a building with cracks.
enum {
    MOST_RIMS = 20000
};

typedef struct search {
    sl_shell_finder *finder;
    sl_face_set *surface;
    sl_terrain *terrain;
    sl_shell_handler *handler;
    void *context;
} search;

static sl_box bounds_of(const sl_face_set *surface, const uint32_t *faces, size_t count) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < count * 3; i++) {
        uint32_t vertex = surface->faces.items[faces[i / 3]].corners[i % 3];
        bounds = sl_box_add_point(bounds, surface->vertices.items[vertex]);
    }
    return bounds;
}

static bool gather_terrain(const search *s, sl_box bounds) {
    return sl_terrain_gather(s->terrain, sl_box_grow(bounds, SL_PRISM_CLEARANCE_M));
}

/// Lists the odd edges that are above ground, and notes the buried ones in `shell`.
static bool collect_rims(const search *s, sl_shell *shell) {
    sl_shell_finder *finder = s->finder;
    const sl_face_set *surface = s->surface;
    finder->rims.count = 0;
    for (size_t i = 0; i < shell->face_count * 3; i++) {
        finder->edge_marks.items[surface->faces.items[shell->faces[i / 3]].edges[i % 3]] = false;
    }
    for (size_t i = 0; i < shell->face_count * 3 && finder->rims.count <= MOST_RIMS; i++) {
        uint32_t number = surface->faces.items[shell->faces[i / 3]].edges[i % 3];
        const sl_edge *edge = &surface->edges.items[number];
        if (edge->face_count % 2 == 0 || finder->edge_marks.items[number]) {
            continue;
        }
        finder->edge_marks.items[number] = true;
        sl_rim rim = {surface->vertices.items[edge->ends[0]],
                      surface->vertices.items[edge->ends[1]], number, INFINITY};
        double gap = sl_terrain_gap_below_edge(s->terrain, rim.from, rim.to);
        if (gap <= s->terrain->source->smallest_gap_m + SL_NOISE_M) {
            shell->gap_m = sl_max(shell->gap_m, gap);
            shell->open_to_z = sl_max(shell->open_to_z, sl_max(rim.from.z, rim.to.z));
        } else if (!SL_PUSH(&finder->rims, rim)) {
            return false;
        }
    }
    return true;
}

/// Keeps the faces if they are closed. If not, `loose_edges` lists the edges of their holes.
static bool try_shell(const search *s, const uint32_t *faces, size_t count, bool *closed) {
    sl_shell_finder *finder = s->finder;
    sl_shell shell = {s->surface, faces, count, bounds_of(s->surface, faces, count), 0, -INFINITY};
    *closed = false;
    finder->loose_edges.count = 0;
    if (!gather_terrain(s, shell.bounds) || !collect_rims(s, &shell)) {
        return false;
    }
    if (finder->rims.count > MOST_RIMS) {
        return true;
    }
    bool ok = sl_find_cracks(&finder->rims, s->terrain->source->smallest_gap_m);
    for (size_t i = 0; ok && i < finder->rims.count; i++) {
        const sl_rim *rim = &finder->rims.items[i];
        shell.gap_m = sl_max(shell.gap_m, rim->crack_m);
        ok = isfinite(rim->crack_m) || SL_PUSH(&finder->loose_edges, rim->tag);
    }
    *closed = isfinite(shell.gap_m);
    ok = ok && (!*closed ||
                SL_PUSH(&finder->closed, (sl_closed_part){shell, finder->closed_faces.count}));
    for (size_t i = 0; ok && *closed && i < count; i++) {
        ok = SL_PUSH(&finder->closed_faces, faces[i]);
    }
    return ok;
}

/// Removes each face that has a loose edge to itself, which may loosen its other edges.
static bool peel(const search *s, sl_u32s *faces) {
    sl_shell_finder *finder = s->finder;
    sl_edge *edges = s->surface->edges.items;
    while (finder->loose_edges.count > 0) {
        const sl_edge *loose = &edges[finder->loose_edges.items[--finder->loose_edges.count]];
        if (loose->face_count != 1) {
            continue;
        }
        uint32_t face = loose->face_sum;
        finder->peeled.items[face] = true;
        for (int i = 0; i < 3; i++) {
            uint32_t edge = s->surface->faces.items[face].edges[i];
            edges[edge].face_sum ^= face;
            if (--edges[edge].face_count == 1 && !SL_PUSH(&finder->loose_edges, edge)) {
                return false;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < faces->count; i++) {
        faces->items[kept] = faces->items[i];
        kept += !finder->peeled.items[faces->items[i]];
    }
    faces->count = kept;
    return true;
}

/// Tries each connected part of `leftovers`, and leaves there the parts that are not closed.
static bool try_parts(const search *s, bool may_peel) {
    sl_shell_finder *finder = s->finder;
    size_t count = finder->leftovers.count;
    if (!SL_RESIZE(&finder->sorted, count)) {
        return false;
    }
    uint64_t *sorted = finder->sorted.items;
    for (size_t i = 0; i < count; i++) {
        uint32_t face = finder->leftovers.items[i];
        uint32_t part = sl_groups_find(&finder->groups, s->surface->faces.items[face].corners[0]);
        sorted[i] = (uint64_t)part << 32 | face;
    }
    SL_SORT(&finder->sorted, sl_compare_u64);
    finder->leftovers.count = 0;
    bool ok = true;
    for (size_t at = 0; ok && at < count;) {
        sl_u32s *faces = &finder->faces;
        faces->count = 0;
        for (uint64_t part = sorted[at] >> 32; ok && at < count && sorted[at] >> 32 == part; at++) {
            ok = SL_PUSH(faces, (uint32_t)sorted[at]);
        }
        bool closed = false;
        ok = ok && try_shell(s, faces->items, faces->count, &closed);
        if (ok && !closed && may_peel) {
            ok = peel(s, faces) &&
                 (faces->count == 0 || try_shell(s, faces->items, faces->count, &closed));
        }
        for (size_t i = 0; ok && !closed && i < faces->count; i++) {
            ok = SL_PUSH(&finder->leftovers, faces->items[i]);
        }
    }
    return ok;
}

static sl_box closed_box(const void *finder, uint32_t part) {
    return ((const sl_shell_finder *)finder)->closed.items[part].shell.bounds;
}

/// Fills `sorted` with the closed parts, those that nest being together.
static bool sort_by_nesting(sl_shell_finder *finder) {
    size_t count = finder->closed.count;
    bool ok = sl_groups_reset(&finder->groups, count) && SL_RESIZE(&finder->sorted, count) &&
              (count < 2 || sl_box_index_build(&finder->closed_index, count, closed_box, finder));
    for (uint32_t i = 0; ok && count > 1 && i < count; i++) {
        ok = sl_box_index_find(&finder->closed_index, closed_box(finder, i), &finder->near);
        for (size_t n = 0; ok && n < finder->near.count; n++) {
            if (sl_box_holds(closed_box(finder, i), closed_box(finder, finder->near.items[n]))) {
                sl_groups_join(&finder->groups, i, finder->near.items[n]);
            }
        }
    }
    for (uint32_t i = 0; ok && i < count; i++) {
        finder->sorted.items[i] = (uint64_t)sl_groups_find(&finder->groups, i) << 32 | i;
    }
    if (ok) {
        SL_SORT(&finder->sorted, sl_compare_u64);
    }
    return ok;
}

static bool hand_on(const search *s) {
    sl_shell_finder *finder = s->finder;
    bool ok = sort_by_nesting(finder);
    for (size_t at = 0; ok && at < finder->closed.count;) {
        const uint64_t *sorted = finder->sorted.items;
        sl_shell whole = {s->surface, NULL, 0, sl_box_empty(), 0, -INFINITY};
        finder->faces.count = 0;
        for (uint64_t nest = sorted[at] >> 32;
             at < finder->closed.count && sorted[at] >> 32 == nest; at++) {
            const sl_closed_part *part = &finder->closed.items[(uint32_t)sorted[at]];
            whole.bounds = sl_box_union(whole.bounds, part->shell.bounds);
            whole.gap_m = sl_max(whole.gap_m, part->shell.gap_m);
            whole.open_to_z = sl_max(whole.open_to_z, part->shell.open_to_z);
            for (size_t i = 0; ok && i < part->shell.face_count; i++) {
                ok = SL_PUSH(&finder->faces, finder->closed_faces.items[part->first_face + i]);
            }
        }
        whole.faces = finder->faces.items;
        whole.face_count = finder->faces.count;
        ok = ok && gather_terrain(s, whole.bounds) && s->handler(s->context, &whole);
    }
    return ok;
}

bool sl_find_shells(sl_shell_finder *finder, sl_face_set *surface, sl_terrain *terrain,
                    sl_shell_handler *handler, void *context) {
    size_t count = surface->faces.count;
    if (count == 0) {
        return true;
    }
    if (!sl_groups_reset(&finder->groups, surface->vertices.count) ||
        !SL_RESIZE(&finder->leftovers, count) || !SL_RESIZE(&finder->peeled, count) ||
        !SL_RESIZE(&finder->edge_marks, surface->edges.count)) {
        return false;
    }
    memset(finder->peeled.items, 0, count);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *corners = surface->faces.items[i].corners;
        sl_groups_join(&finder->groups, corners[0], corners[1]);
        sl_groups_join(&finder->groups, corners[0], corners[2]);
        finder->leftovers.items[i] = i;
    }
    const search s = {finder, surface, terrain, handler, context};
    bool closed = false;
    finder->closed.count = 0;
    finder->closed_faces.count = 0;
    bool ok = try_parts(&s, false);
    if (ok && finder->leftovers.count > 0) {
        ok = try_shell(&s, finder->leftovers.items, finder->leftovers.count, &closed) &&
             (closed || try_parts(&s, true));
    }
    return ok && hand_on(&s);
}

void sl_shell_finder_release(sl_shell_finder *finder) {
    SL_RELEASE(&finder->groups);
    SL_RELEASE(&finder->sorted);
    SL_RELEASE(&finder->faces);
    SL_RELEASE(&finder->leftovers);
    SL_RELEASE(&finder->loose_edges);
    SL_RELEASE(&finder->edge_marks);
    SL_RELEASE(&finder->peeled);
    SL_RELEASE(&finder->rims);
    SL_RELEASE(&finder->closed);
    SL_RELEASE(&finder->closed_faces);
    sl_box_index_release(&finder->closed_index);
    SL_RELEASE(&finder->near);
}
