/// Occluder selection: what the last frames taught about which faces hide things.
///
/// An occluder starts in the write queue, and a group of its faces earns credit by hiding a pixel
/// that a test had found open. From then on the group is drawn at once, which saves looking for it
/// and testing again. Credit lapses now and then, and must be earned anew.
#ifndef SL_VIEW_LESSONS_H
#define SL_VIEW_LESSONS_H

#include <stdint.h>

enum {
    /// Objects share these by their slots. One that loses its own only starts afresh.
    SL_LESSONS = 2048,
    SL_CREDIT_FRAMES = 16
};

typedef struct sl_lesson {
    uint32_t slot;
    uint32_t frame; ///< When the object was last seen.
    uint32_t credit;
} sl_lesson;

/// A zeroed one knows nothing.
typedef struct sl_lessons {
    uint32_t frame;
    sl_lesson of_slot[SL_LESSONS];
} sl_lessons;

/// The credit of an object that is seen in this frame, as `sl_canvas_occlude` takes it.
static inline uint32_t *sl_credit_of(sl_lessons *lessons, uint32_t slot) {
    sl_lesson *lesson = &lessons->of_slot[slot % SL_LESSONS];
    // Objects take turns to lapse, so that no frame pays for all.
    if (lesson->slot != slot || lesson->frame + 1 != lessons->frame ||
        (lessons->frame + slot) % SL_CREDIT_FRAMES == 0) {
        lesson->credit = 0;
    }
    lesson->slot = slot;
    lesson->frame = lessons->frame;
    return &lesson->credit;
}

#endif
