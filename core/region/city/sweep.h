/// The state that the city solver's parts share while they work on one cell.
#ifndef SL_REGION_CITY_SWEEP_H
#define SL_REGION_CITY_SWEEP_H

#include "region/city/packet.h"
#include "region/horizon.h"
#include "region/proxy/reader.h"
#include "region/query.h"

/// Float rounding moves a point by far less than this share of its distance from the cell.
/// Occluders are shrunk by it and targets are grown.
#define SL_SLACK_SHARE 2e-6F

/// Maps the scene to (u, v, height) for one side of the cell: see packet.h. Only swaps, sign
/// changes and one subtraction, so boxes stay boxes.
typedef struct sl_frame {
    int axis;        ///< The scene axis that u runs along.
    float direction; ///< 1 or -1.
    float back;      ///< u = direction * position[axis] - back
    float side;      ///< v = position[1 - axis] - side
    float top;
    float length_m; ///< The cell spans u from 0 to `length_m` and v from 0 to `width_m`.
    float width_m;
} sl_frame;

/// A node or an object that a packet has yet to pass, with its box in the frame.
typedef struct sl_item {
    float near;
    float far;
    float low_v;
    float high_v;
    float top;
    uint32_t number;
    uint16_t lanes; ///< The beams in which its box is not known to be hidden.
    /// The beams that may see the object itself. With none, it stays only for its prisms.
    uint16_t doubts;
    bool is_node;
} sl_item;

typedef SL_ARRAY(sl_item) sl_items;

/// What one prism does to each beam: beyond `depth`, it hides all that rises less than `slope`.
typedef struct sl_step {
    sl_lane_values slope;
    sl_lane_values depth;
    float origin; ///< The `near` of its object. Steps are made in this order.
} sl_step;

/// An item that waits to be judged, and how the pass stood when it came up.
typedef struct sl_suspect {
    sl_lane_values horizon;
    uint32_t survivor;
    uint32_t first_step; ///< Earlier steps are all part of `horizon`.
} sl_suspect;

/// A prism that stands in the cell and is higher than every eye.
typedef struct sl_inner_prism {
    const sl_proxy_header *header;
    const sl_prism_record *prism;
} sl_inner_prism;

/// One packet's pass through the scene.
typedef struct sl_pass {
    const sl_packet *packet;
    const struct sl_pass *parent; ///< The pass of the wider beams, or NULL.
    /// Whatever a beam may see counts as visible once the beam is this narrow where it meets it:
    /// `finest_m + finest_share * u`. Infinity leaves no doubts.
    float finest_m;
    float finest_share;
    bool is_probe; ///< Each beam is a single line, and proves nothing hidden.

    sl_items survivors; ///< Nearest first.
    /// The survivors that some beam, too wide to have the last word, may see.
    sl_u32s doubts;
    /// Each beam's horizon in front of its first doubt. Its parts start with it, and so pass over
    /// all that is too low to settle anything.
    sl_lane_values horizon_at_doubts;
    sl_lane_values horizons[SL_HORIZON_RINGS]; ///< The steepest step in front of each ring.
} sl_pass;

typedef struct sl_sweep {
    const sl_scene *scene;
    sl_frame frame;
    float smallest_gap_m;
    float ring_depths[SL_HORIZON_RINGS]; ///< In u, for the wedge in hand.
    sl_marks *visible;
    const sl_marks *candidates; ///< Only these can be in doubt. NULL means all.
    sl_covers *covers;          ///< As in `sl_query`.
    sl_haste haste;
    SL_ARRAY(sl_inner_prism) inner_prisms;

    sl_items queue; ///< Nearest last.
    SL_ARRAY(sl_step) steps;
    sl_u32s pending_steps;
    SL_ARRAY(sl_suspect) suspects;
    uint64_t work;       ///< Items visited for this cell.
    uint64_t wedges;     ///< How many of its wedges are to be solved.
    uint64_t work_limit; ///< From here on, no node is opened.
    sl_status status;
} sl_sweep;

static inline void sl_sweep_mark(sl_sweep *sweep, uint32_t object) {
    sl_mark_and_count(sweep->visible, sweep->covers, sweep->scene, object);
}

/// The parts that are compiled once for each instruction set.
typedef struct sl_kernels {
    const char *name;
    /// Narrows each beam's eyes to the cell's free space, dropping and parting beams to suit.
    void (*place_eyes)(const sl_sweep *sweep, sl_bundle *bundle);
    /// Takes the pass's packet through `sweep->queue`, marks what is visible and fills in the pass.
    void (*run_pass)(sl_sweep *sweep, sl_pass *pass);
    /// Gives up on the doubts of some lanes: marks whatever their boxes do not rule out.
    void (*concede)(sl_sweep *sweep, const sl_pass *pass, uint32_t among);
    /// Lowers each ring of `lowest` to the horizons of the pass's `settled` lanes.
    void (*lower_horizons)(sl_lane_values *lowest, const sl_pass *pass, uint32_t settled);
} sl_kernels;

extern const sl_kernels sl_kernels_portable;
#ifdef __x86_64__
extern const sl_kernels sl_kernels_avx2;
extern const sl_kernels sl_kernels_avx512;
#endif

#endif
