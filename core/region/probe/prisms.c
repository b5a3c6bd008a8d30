// Walks a city's hierarchy along a shaft, and gathers the prisms in its way.
#include "region/probe/probe.h"

#include "base/error.h"
#include "region/proxy/reader.h"
#include "region/settings.h"

enum {
    /// A shaft that takes more nodes than this counts as open.
    MOST_NODES = 4096,
    MOST_WAITING = SL_DEEPEST_NODE * SL_NODE_WIDTH
};

typedef struct sweep {
    const sl_scene *scene;
    sl_screen *screens;
    sl_map_shaft shaft;
    double smallest_gap_m;
    sl_vec3 middles[2];
    /// At zero, prisms are tested one by one. Otherwise they are gathered, to be fused.
    double half_width_m;
    size_t screen_count;
    sl_stoppage stoppage; ///< The most that any one has done.
} sweep;

static bool column_holds(const sl_prism_record *prism, sl_vec2 place, double z) {
    bool holds = prism->shape == SL_SHAPE_COLUMN && z < prism->extent.top;
    const sl_side_record *sides = sl_prism_sides(prism);
    for (uint32_t i = 0; holds && i < prism->side_count; i++) {
        holds = sides[i].normal[0] * place.x + sides[i].normal[1] * place.y <= sides[i].limit;
    }
    return holds;
}

/// A solid is drawn as a shell, so two who have both got inside one see each other.
static bool holds_both(const sweep *s, sl_proxy proxy, sl_vec2 anchor) {
    if (s->shaft.length_m > 3 * proxy.header->reach_m) {
        return false;
    }
    bool holds[] = {false, false};
    for (const sl_prism_record *prism = sl_proxy_next_prism(&proxy); prism;
         prism = sl_proxy_next_prism(&proxy)) {
        for (int i = 0; i < 2; i++) {
            holds[i] |= column_holds(prism, sl_vec2_sub(sl_vec3_xy(s->middles[i]), anchor),
                                     s->middles[i].z);
        }
    }
    return holds[0] && holds[1];
}

static void add_object(sweep *s, uint32_t object) {
    sl_proxy proxy;
    if (!sl_proxy_open(s->scene, object, &proxy)) {
        return;
    }
    const sl_vec2 anchor = {proxy.header->anchor[0], proxy.header->anchor[1]};
    if (holds_both(s, proxy, anchor)) {
        return;
    }
    for (const sl_prism_record *prism = sl_proxy_next_prism(&proxy);
         prism && s->stoppage != SL_ALL_STOPPED && s->screen_count < SL_MOST_SCREENS;
         prism = sl_proxy_next_prism(&proxy)) {
        sl_screen *screen = &s->screens[s->screen_count];
        if (prism->gap_m > s->smallest_gap_m ||
            !sl_screen_place(screen, &s->shaft, s->half_width_m, anchor, prism)) {
            continue;
        }
        if (s->half_width_m > 0) {
            s->screen_count++;
        } else {
            const sl_stoppage stoppage = sl_screen_test(screen, &s->shaft, &s->shaft.lines);
            s->stoppage = stoppage > s->stoppage ? stoppage : s->stoppage;
        }
    }
}

/// A bit for each child that reaches into the shaft. Rounding here can only leave a prism out.
static uint32_t children_in_the_way(const sl_map_shaft *shaft, float half_width,
                                    const sl_node *node) {
    const float ahead[] = {(float)shaft->ahead.x, (float)shaft->ahead.y};
    const float half_length = (float)shaft->length_m / 2;
    const float middle[] = {(float)shaft->origin.x + ahead[0] * half_length,
                            (float)shaft->origin.y + ahead[1] * half_length};
    const float reach[] = {fabsf(ahead[0]) * half_length + half_width,
                           fabsf(ahead[1]) * half_length + half_width};
    const float lowest_top = (float)(shaft->top_m + sl_min(0, shaft->rise * shaft->length_m));
    uint32_t bits[SL_NODE_WIDTH];
#pragma GCC unroll 1 // Or it is not vectorised.
    for (int i = 0; i < SL_NODE_WIDTH; i++) {
        const float x = (node->min[0][i] + node->max[0][i]) / 2 - middle[0];
        const float y = (node->min[1][i] + node->max[1][i]) / 2 - middle[1];
        const float half_x = (node->max[0][i] - node->min[0][i]) / 2;
        const float half_y = (node->max[1][i] - node->min[1][i]) / 2;
        bits[i] = (fabsf(x) <= half_x + reach[0]) & (fabsf(y) <= half_y + reach[1]) &
                  (node->top[i] >= lowest_top) &
                  (fabsf(ahead[0] * y - ahead[1] * x) <=
                   half_width + fabsf(ahead[1]) * half_x + fabsf(ahead[0]) * half_y);
    }
    uint32_t children = 0;
    for (int i = 0; i < SL_NODE_WIDTH; i++) {
        children |= bits[i] << i;
    }
    return children & ((1U << node->child_count) - 1);
}

/// Leaves `stopper` at the object that stops the whole shaft, if one does.
static sl_status walk(sweep *s, uint32_t *stopper, sl_error *error) {
    const sl_scene *scene = s->scene;
    uint32_t waiting[MOST_WAITING];
    size_t count = 1 + (scene->node_count > scene->base->node_count);
    waiting[0] = 0;
    waiting[1] = (uint32_t)scene->base->node_count; // The root of the added objects, if any.
    for (int opened = 0; count > 0 && opened < MOST_NODES; opened++) {
        const sl_node *node = sl_scene_node(scene, waiting[--count]);
        if (!node || count + SL_NODE_WIDTH > MOST_WAITING) {
            return sl_scene_fail_damaged(scene, error);
        }
        for (uint32_t left = children_in_the_way(&s->shaft, (float)s->half_width_m, node); left;
             left &= left - 1) {
            const int i = __builtin_ctz(left);
            if (node->node[i]) {
                waiting[count++] = node->node[i];
                continue;
            }
            add_object(s, node->first[i]);
            if (s->stoppage == SL_ALL_STOPPED) {
                *stopper = node->first[i];
                return SL_OK;
            }
        }
    }
    return SL_OK;
}

/// The shaft's axis goes first. It meets any prism that stops the shaft alone, and if it meets
/// none, the ends see each other.
sl_status sl_probe_prisms(sl_probe *probe, const sl_scene *scene, const sl_shaft_end ends[2],
                          uint32_t *hint, bool *is_stopped, sl_error *error) {
    sweep s = {scene, probe->screens,
               .smallest_gap_m = sl_region_options_for(scene, probe->options).smallest_gap_m,
               .middles = {sl_box_center(ends[0].core), sl_box_center(ends[1].core)}};
    *is_stopped = false;
    if (!sl_map_shaft_begin(&s.shaft, ends)) {
        return SL_OK;
    }
    if (*hint < scene->info.object_count) {
        add_object(&s, *hint);
    }
    if (s.stoppage != SL_ALL_STOPPED) {
        SL_TRY(walk(&s, hint, error));
    }
    *is_stopped = s.stoppage == SL_ALL_STOPPED;
    s.half_width_m = sl_max(s.shaft.lines.high[0], s.shaft.lines.high[1]);
    if (s.stoppage == SL_MIDDLE_STOPPED && s.half_width_m > 0) {
        SL_TRY(walk(&s, hint, error));
        *is_stopped = sl_screens_stop(s.screens, s.screen_count, &s.shaft);
    }
    return SL_OK;
}
