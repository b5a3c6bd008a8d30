// Greedy half-edge collapse. meshoptimizer has one, but libsightline takes no dependency that thin
// clients would have to link, and version 0.18 cannot weigh colours, which are all that flat ground
// has.
//
// Only a vertex whose triangles close in one ring is ever removed. That one rule holds open edges,
// T-junctions, skirts and whatever is not a manifold in place. In place of a priority queue there
// are sweeps with a rising limit on the cost, which read memory in order.
#include "detail/surface_collapse.h"

#include "detail/surface_fan.h"

#define NO_CORNER UINT32_MAX

/// Costs are shares of what is allowed. Cheap collapses go first, as they leave room for more.
static const double COST_LIMITS[] = {0.25, 1};
/// A share of the error that is not worth a closer look.
static const double NEGLIGIBLE_COST = 1.0 / 64;
/// While there is too much paint, it may move this much farther each time.
static const double MELT_GROWTH = 1.4;

enum {
    /// Vertices on the lines between materials. With their triangles, these take some 15 KB.
    MOST_PAINT_VERTICES = 1000,
    /// Paint has then moved by 15 times the error, and what is left is held by the shape.
    MOST_MELTS = 8,
};

typedef struct vertex {
    uint32_t first_corner;
    uint32_t sweep;   ///< The last in which it took in another.
    float least_cost; ///< Of removing it, as far as is known.
    uint8_t spoke;    ///< Scratch: which spoke of the fan in hand ends here, if one does.
    bool is_on_border;
    bool is_painted;
} vertex;

typedef struct collapser {
    sl_surface *surface;
    SL_ARRAY(vertex) vertices;
    sl_u32s next_corners; ///< The next at the same vertex. Lists may hold collapsed triangles.
    uint32_t sweep;
    double steps_per_m;
    double most_error_m;
    double paint_steps; ///< How far one collapse may move paint.
} collapser;

/// The vertex that is `ahead` corners further round the triangle.
static uint32_t vertex_at(const collapser *self, uint32_t corner, uint32_t ahead) {
    return self->surface->triangles.items[corner / 3].corners[(corner + ahead) % 3];
}

static void link_corner(collapser *self, uint32_t corner, uint32_t number) {
    self->next_corners.items[corner] = self->vertices.items[number].first_corner;
    self->vertices.items[number].first_corner = corner;
}

/// Follows a link, and takes collapsed triangles out of the list on the way.
static uint32_t live_corner(collapser *self, uint32_t *link) {
    while (*link != NO_CORNER && sl_is_collapsed(&self->surface->triangles.items[*link / 3])) {
        *link = self->next_corners.items[*link];
    }
    return *link;
}

/// Lists a vertex's corners in the order of their ring. Returns how many, or 0 if they form no ring
/// or are too many.
static int find_ring(collapser *self, uint32_t hub, uint32_t *ring) {
    vertex *vertices = self->vertices.items;
    uint32_t corners[SL_FAN_MOST_SPOKES];
    int count = 0;
    for (uint32_t corner = live_corner(self, &vertices[hub].first_corner); corner != NO_CORNER;
         corner = live_corner(self, &self->next_corners.items[corner])) {
        if (count == SL_FAN_MOST_SPOKES) {
            return 0;
        }
        vertices[vertex_at(self, corner, 1)].spoke = (uint8_t)count;
        corners[count++] = corner;
    }
    int at = 0;
    for (int i = 0; i < count; i++) {
        ring[i] = corners[at];
        const uint32_t next = vertex_at(self, corners[at], 2);
        at = vertices[next].spoke;
        if (at >= count || vertex_at(self, corners[at], 1) != next ||
            (at == 0) != (i + 1 == count)) {
            return 0;
        }
    }
    return count < 3 ? 0 : count;
}

static bool gather_fan(collapser *self, uint32_t hub, sl_fan *fan) {
    uint32_t ring[SL_FAN_MOST_SPOKES];
    fan->count = find_ring(self, hub, ring);
    const int64_t *from = self->surface->points.items[hub].axis;
    for (int i = 0; i < fan->count; i++) {
        sl_spoke *spoke = &fan->spokes[i];
        spoke->corner = ring[i];
        spoke->vertex = vertex_at(self, ring[i], 1);
        spoke->material = self->surface->triangles.items[ring[i] / 3].material;
        const int64_t *to = self->surface->points.items[spoke->vertex].axis;
        spoke->end = (sl_vec3){(double)to[0] - (double)from[0], (double)to[1] - (double)from[1],
                               (double)to[2] - (double)from[2]};
        spoke->ends_on_border = self->vertices.items[spoke->vertex].is_on_border;
        self->vertices.items[spoke->vertex].spoke = (uint8_t)i;
    }
    return fan->count > 0;
}

/// Whether the new edges are new indeed. One that was there already would pinch the surface.
static bool stays_a_sheet(collapser *self, const sl_fan *fan, int to) {
    vertex *vertices = self->vertices.items;
    for (uint32_t corner = live_corner(self, &vertices[fan->spokes[to].vertex].first_corner);
         corner != NO_CORNER; corner = live_corner(self, &self->next_corners.items[corner])) {
        for (uint32_t ahead = 1; ahead <= 2; ahead++) {
            const uint32_t other = vertex_at(self, corner, ahead);
            const int spoke = vertices[other].spoke;
            if (spoke < fan->count && fan->spokes[spoke].vertex == other &&
                spoke != sl_fan_next(fan, to) && to != sl_fan_next(fan, spoke)) {
                return false;
            }
        }
    }
    return true;
}

typedef struct choice {
    int to; ///< A spoke, or -1 if none is within the limit. `cost` is then a lower bound.
    double cost;
    float error_m;
} choice;

/// Short spokes come first, as they leave the best shapes.
static void order_spokes(const sl_fan *fan, int *order) {
    double lengths[SL_FAN_MOST_SPOKES];
    for (int i = 0; i < fan->count; i++) {
        lengths[i] = sl_vec3_dot(fan->spokes[i].end, fan->spokes[i].end);
        int at = i;
        for (; at > 0 && lengths[order[at - 1]] > lengths[i]; at--) {
            order[at] = order[at - 1];
        }
        order[at] = i;
    }
}

static choice choose(collapser *self, const sl_fan *fan, double limit) {
    double had_m = 0;
    for (int i = 0; i < fan->count; i++) {
        had_m = sl_max(had_m, self->surface->errors_m.items[fan->spokes[i].corner / 3]);
    }
    const double room = (self->most_error_m - had_m) * self->steps_per_m;
    int order[SL_FAN_MOST_SPOKES];
    order_spokes(fan, order);
    choice best = {.to = -1, .cost = INFINITY};
    for (int i = 0; room > 0 && i < fan->count && best.cost > NEGLIGIBLE_COST; i++) {
        const int to = order[i];
        double cost = sl_fan_paint_change(fan, to) / self->paint_steps;
        if (cost > limit || cost >= best.cost) {
            best.cost = sl_min(best.cost, cost);
        } else if (sl_fan_keeps_facing(fan, to)) {
            const double change = sl_fan_shape_change(fan, to, NEGLIGIBLE_COST * room);
            const float error_m = sl_float_up(had_m + change / self->steps_per_m);
            cost = error_m > self->most_error_m ? INFINITY : sl_max(cost, change / room);
            if (cost > limit) {
                best.cost = sl_min(best.cost, cost);
            } else if (cost < best.cost && stays_a_sheet(self, fan, to)) {
                best = (choice){to, cost, error_m};
            }
        }
    }
    return best;
}

static void collapse(collapser *self, uint32_t hub, const sl_fan *fan, choice chosen) {
    const uint32_t target = fan->spokes[chosen.to].vertex;
    uint32_t materials[SL_FAN_MOST_SPOKES];
    sl_fan_melt(fan, chosen.to, self->paint_steps, materials);
    for (int i = 0; i < fan->count; i++) {
        const sl_spoke *spoke = &fan->spokes[i];
        sl_triangle *triangle = &self->surface->triangles.items[spoke->corner / 3];
        triangle->corners[spoke->corner % 3] = target;
        triangle->material = materials[i];
        self->surface->errors_m.items[spoke->corner / 3] = chosen.error_m;
        if (!sl_is_collapsed(triangle)) {
            link_corner(self, spoke->corner, target);
        }
        self->vertices.items[spoke->vertex].least_cost = 0;
    }
    self->vertices.items[target].sweep = self->sweep;
    self->vertices.items[hub] = (vertex){.first_corner = NO_CORNER, .least_cost = INFINITY};
}

static bool try_to_remove(collapser *self, uint32_t hub, double limit) {
    vertex *own = &self->vertices.items[hub];
    sl_fan fan;
    if (!gather_fan(self, hub, &fan)) {
        own->least_cost = INFINITY;
        return false;
    }
    sl_fan_measure(&fan);
    const choice chosen = choose(self, &fan, limit);
    if (chosen.to < 0) {
        own->least_cost = sl_float_up(chosen.cost);
        own->is_painted = fan.seam_count > 0;
        return false;
    }
    collapse(self, hub, &fan, chosen);
    return true;
}

/// A vertex that has just taken in another waits for the next sweep, so that none swallows a whole
/// row.
static void sweep_until_done(collapser *self, double limit) {
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        self->sweep++;
        for (uint32_t i = 0; i < self->vertices.count; i++) {
            const vertex *own = &self->vertices.items[i];
            if (own->least_cost <= limit && !own->is_on_border && own->sweep != self->sweep) {
                has_changed |= try_to_remove(self, i, limit);
            }
        }
    }
}

static bool has_too_much_paint(const collapser *self) {
    size_t count = 0;
    for (size_t i = 0; i < self->vertices.count; i++) {
        count += self->vertices.items[i].is_painted;
    }
    return count > MOST_PAINT_VERTICES;
}

static void melt(collapser *self) {
    self->paint_steps *= MELT_GROWTH;
    for (size_t i = 0; i < self->vertices.count; i++) {
        self->vertices.items[i].least_cost /= (float)MELT_GROWTH;
    }
    sweep_until_done(self, 1);
}

/// An open edge leaves a vertex or arrives there with no edge to match. The sums of the numbers at
/// the far ends tell that nearly always, and `find_ring` has the last word.
static bool is_on_border(const collapser *self, uint32_t number) {
    uint32_t balance = 0;
    for (uint32_t corner = self->vertices.items[number].first_corner; corner != NO_CORNER;
         corner = self->next_corners.items[corner]) {
        balance += vertex_at(self, corner, 1) - vertex_at(self, corner, 2);
    }
    return balance != 0;
}

static void link_vertices(collapser *self) {
    for (size_t i = 0; i < self->vertices.count; i++) {
        self->vertices.items[i] = (vertex){.first_corner = NO_CORNER};
    }
    for (uint32_t corner = 0; corner < self->next_corners.count; corner++) {
        if (!sl_is_collapsed(&self->surface->triangles.items[corner / 3])) {
            link_corner(self, corner, vertex_at(self, corner, 0));
        }
    }
    for (uint32_t i = 0; i < self->vertices.count; i++) {
        self->vertices.items[i].is_on_border = is_on_border(self, i);
    }
}

bool sl_collapse_edges(sl_surface *surface, double most_error_m) {
    const double steps_per_m = (double)sl_steps_per_m(surface->decimals);
    collapser self = {.surface = surface,
                      .steps_per_m = steps_per_m,
                      .most_error_m = most_error_m,
                      .paint_steps = most_error_m * steps_per_m};
    const bool ok = surface->triangles.count < NO_CORNER / 3 &&
                    SL_RESIZE(&self.vertices, surface->points.count) &&
                    SL_RESIZE(&self.next_corners, 3 * surface->triangles.count);
    if (ok) {
        link_vertices(&self);
        for (size_t i = 0; i < SL_LENGTH(COST_LIMITS); i++) {
            sweep_until_done(&self, COST_LIMITS[i]);
        }
        for (int i = 0; i < MOST_MELTS && has_too_much_paint(&self); i++) {
            melt(&self);
        }
    }
    SL_RELEASE(&self.vertices);
    SL_RELEASE(&self.next_corners);
    return ok;
}
