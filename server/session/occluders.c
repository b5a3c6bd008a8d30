#include "session/occluders.h"

#include "codec.h"

#include <string.h>

enum {
    /// They fit in a message of the usual size, and the rest cull next to nothing.
    MOST_OCCLUDERS = 256,
    FLOATS_OF_AN_OCCLUDER = 12,
};

sl_step sl_occluders_step(sl_schedule *schedule, sl_bytes *out, sl_error *error) {
    sl_planned_cell *own = schedule->agenda.wanted_count > 0 ? schedule->agenda.cells.items : NULL;
    if (!own || own->progress.number == 0 || own->occluders_sent_for == own->progress.number) {
        return SL_STEP_IDLE;
    }
    own->occluders_sent_for = own->progress.number;
    const sl_pvs *pvs = sl_claimed_pvs(&own->claim);
    size_t count = 0;
    const sl_occluder *occluders = pvs ? sl_pvs_occluders(pvs, &count) : NULL;
    if (count == 0) {
        return SL_STEP_IDLE;
    }
    float corners[MOST_OCCLUDERS * FLOATS_OF_AN_OCCLUDER];
    Sightline__Occluders message = SIGHTLINE__OCCLUDERS__INIT;
    message.cell = own->progress.number;
    message.corners = corners;
    for (size_t i = 0; i < count && i < MOST_OCCLUDERS; i++) {
        memcpy(corners + message.n_corners, occluders[i].corners, sizeof occluders[i].corners);
        message.n_corners += FLOATS_OF_AN_OCCLUDER;
    }
    return sl_step_written(SL_ENCODE_SERVER(out, OCCLUDERS, occluders, &message), error);
}
