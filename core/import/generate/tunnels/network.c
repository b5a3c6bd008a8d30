// Junctions stand near the points of a lattice. A tunnel may join two neighbours on one storey, or
// climb across a square of the lattice to the next storey, gently enough to walk. Those that are
// dug are a random spanning tree, and then some more that make loops.
#include "import/generate/tunnels/network.h"

#include "base/groups.h"
#include "base/random.h"

static const double SPACING_M = 25.6;
static const double STOREY_M = 10.7;
/// With the swings below, these leave rock between any two tunnels except where they share an end.
static const double SHIFT_M = 2.5;
static const double RISE_M = 0.6;
static const double MOST_BOW_M = 2.5;
static const double MOST_TWIST_M = 1.5;
static const double LEAST_RADIUS_M = 1.9;
static const double MOST_RADIUS_M = 2.4;
/// On average three tunnels meet at a junction.
static const double TUNNELS_A_JUNCTION = 1.5;
/// A tunnel stays level for this share at each end, until it has left the others.
static const double LEVEL_SHARE = 0.15;

static double either_way(sl_random *random, double most) {
    return sl_random_between(random, -most, most);
}

static bool place_junctions(sl_network *network, sl_random *random) {
    double spacing_m = network->size_m / network->side;
    double storey_m = network->size_m / network->storeys;
    bool ok = true;
    for (uint32_t i = 0; ok && i < network->side * network->side * network->storeys; i++) {
        uint32_t row = i / network->side % network->side;
        uint32_t storey = i / network->side / network->side;
        sl_vec3 place;
        place.x = (i % network->side + 0.5) * spacing_m + either_way(random, SHIFT_M);
        place.y = (row + 0.5) * spacing_m + either_way(random, SHIFT_M);
        place.z = (storey + 0.25) * storey_m + either_way(random, RISE_M);
        ok = SL_PUSH(&network->junctions, place);
    }
    return ok;
}

static bool propose(sl_network *network, sl_random *random, uint32_t from, uint32_t to) {
    sl_tunnel tunnel = {.ends = {from, to}};
    tunnel.bow_m = either_way(random, MOST_BOW_M);
    tunnel.twist_m = either_way(random, MOST_TWIST_M);
    tunnel.radius_m = sl_random_between(random, LEAST_RADIUS_M, MOST_RADIUS_M);
    tunnel.rank = sl_random_bits(random);
    return SL_PUSH(&network->tunnels, tunnel);
}

/// Climbs from a random corner of the square that starts at `first` to the opposite one.
static bool propose_ramp(sl_network *network, sl_random *random, uint32_t first) {
    const uint32_t corners[] = {0, 1, network->side + 1, network->side};
    uint32_t corner = network->side > 2 ? sl_random_below(random, 4) : 0;
    return propose(network, random, first + corners[corner],
                   first + corners[(corner + 2) % 4] + network->side * network->side);
}

static bool propose_all(sl_network *network, sl_random *random) {
    bool ok = true;
    for (uint32_t i = 0; ok && i < network->junctions.count; i++) {
        uint32_t x = i % network->side;
        uint32_t y = i / network->side % network->side;
        uint32_t storey = i / network->side / network->side;
        bool has_east = x + 1 < network->side;
        bool has_north = y + 1 < network->side;
        // Every other square has a ramp, so that none starts where one from below comes up.
        // Where there is only one square, its ramps run in parallel instead.
        bool has_ramp = has_east && has_north && storey + 1 < network->storeys &&
                        ((x + y + storey) % 2 == 0 || network->side == 2);
        ok = (!has_east || propose(network, random, i, i + 1)) &&
             (!has_north || propose(network, random, i, i + network->side)) &&
             (!has_ramp || propose_ramp(network, random, i));
    }
    return ok;
}

static int compare_ranks(const void *a, const void *b) {
    return sl_compare_u64(&((const sl_tunnel *)a)->rank, &((const sl_tunnel *)b)->rank);
}

/// Kruskal's method, which here also keeps the first tunnels that it would throw out.
static bool choose_tunnels(sl_network *network) {
    if (!sl_groups_reset(&network->joined, network->junctions.count)) {
        return false;
    }
    SL_SORT(&network->tunnels, compare_ranks);
    double loops_left = (TUNNELS_A_JUNCTION - 1) * (double)network->junctions.count;
    size_t kept = 0;
    for (size_t i = 0; i < network->tunnels.count; i++) {
        sl_tunnel tunnel = network->tunnels.items[i];
        bool is_loop = sl_groups_find(&network->joined, tunnel.ends[0]) ==
                       sl_groups_find(&network->joined, tunnel.ends[1]);
        loops_left -= is_loop;
        if (!is_loop || loops_left >= 0) {
            sl_groups_join(&network->joined, tunnel.ends[0], tunnel.ends[1]);
            tunnel.rank = sl_mix(tunnel.rank);
            network->tunnels.items[kept++] = tunnel;
        }
    }
    network->tunnels.count = kept;
    return true;
}

bool sl_network_draw(sl_network *network, double size_m, double open_percent, uint64_t seed) {
    sl_random random = {seed};
    network->side = (uint32_t)round(size_m / SPACING_M);
    network->storeys = (uint32_t)round(size_m / STOREY_M);
    network->size_m = size_m;
    if (!place_junctions(network, &random) || !propose_all(network, &random) ||
        !choose_tunnels(network)) {
        return false;
    }
    SL_SORT(&network->tunnels, compare_ranks);
    size_t open_count = (size_t)round((double)network->tunnels.count * open_percent / 100);
    for (size_t i = 0; i < open_count; i++) {
        network->tunnels.items[i].is_open = true;
    }
    return true;
}

void sl_network_release(sl_network *network) {
    SL_RELEASE(&network->junctions);
    SL_RELEASE(&network->tunnels);
    SL_RELEASE(&network->joined);
}

/// From 0 to 1, at a steady rate but for the first and last quarters.
static double ease(double share) {
    double from_end = sl_clamp(sl_min(share, 1 - share), 0, 0.5);
    double gone = from_end < 0.25 ? from_end * from_end * 8 / 3 : (from_end - 0.125) * 4 / 3;
    return share < 0.5 ? gone : 1 - gone;
}

// The curves are polynomials, as the last digit of a sine differs between C libraries.
sl_vec3 sl_tunnel_floor_at(const sl_network *network, const sl_tunnel *tunnel, double share) {
    // The largest value of u (1 - u^2)^2.
    static const double TWIST_PEAK = 0.286;
    sl_vec3 from = network->junctions.items[tunnel->ends[0]];
    sl_vec3 to = network->junctions.items[tunnel->ends[1]];
    sl_vec2 along = sl_vec3_xy(sl_vec3_sub(to, from));
    double u = 1 - 2 * share;
    double swing_m = (1 - u * u) * (1 - u * u) * (tunnel->bow_m + tunnel->twist_m * u / TWIST_PEAK);
    sl_vec2 swing = sl_vec2_scale((sl_vec2){-along.y, along.x}, swing_m / sl_vec2_length(along));
    double climbed = ease((share - LEVEL_SHARE) / (1 - 2 * LEVEL_SHARE));
    return (sl_vec3){from.x + along.x * share + swing.x, from.y + along.y * share + swing.y,
                     from.z + (to.z - from.z) * climbed};
}
