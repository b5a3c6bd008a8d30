/// Sets of a packet's 256 beams, in plain C. This is what the vector version must equal.
#ifndef SL_REGION_SOUP_BEAMS_H
#define SL_REGION_SOUP_BEAMS_H

#include "region/soup/flood.h"

typedef sl_beams beam_set;

static inline beam_set load_beams(const sl_beams *from) {
    return *from;
}

static inline void store_beams(sl_beams *to, beam_set beams) {
    *to = beams;
}

/// The beams whose first strip is in `first` and whose second is in `second`.
static inline beam_set beams_crossing(uint32_t first, uint32_t second) {
    beam_set set;
    for (int i = 0; i < SL_STRIPS; i++) {
        set.rows[i] = second >> i & 1 ? (uint16_t)first : 0;
    }
    return set;
}

static inline beam_set beams_both(beam_set a, beam_set b) {
    for (int i = 0; i < SL_STRIPS; i++) {
        a.rows[i] &= b.rows[i];
    }
    return a;
}

static inline beam_set beams_either(beam_set a, beam_set b) {
    for (int i = 0; i < SL_STRIPS; i++) {
        a.rows[i] |= b.rows[i];
    }
    return a;
}

static inline beam_set beams_except(beam_set a, beam_set b) {
    for (int i = 0; i < SL_STRIPS; i++) {
        a.rows[i] &= (uint16_t)~b.rows[i];
    }
    return a;
}

static inline bool beams_any(beam_set set) {
    uint16_t any = 0;
    for (int i = 0; i < SL_STRIPS; i++) {
        any |= set.rows[i];
    }
    return any != 0;
}

#endif
