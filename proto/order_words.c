// Nothing in an object's entry depends on where it stands in the list, so the entries that a step
// leaves alone can be copied in long runs, however far they have shifted.
#include "order_words.h"

#include "base/error.h"
#include "base/map.h"
#include "base/varint.h"
#include "codec.h"
#include "geometry/affine.h"
#include "layers/expression.h"

#include <string.h>

/// How an object stands to the one before it.
typedef enum bond {
    STARTS_LAYER,
    STARTS_SPRITE,
    JOINS_SPRITE,
    BOND_COUNT
} bond;

enum {
    /// The number and the mark.
    ENTRY_HEAD_WORDS = 2
};

static const double LEAST_CONTACT_M = 0.0001;
static const double MOST_CONTACT_M = 1000;

bool sl_is_order_contact(double contact_m) {
    return contact_m == 0 || (contact_m >= LEAST_CONTACT_M && contact_m <= MOST_CONTACT_M);
}

void sl_entity_box_to_wire(const sl_affine *box, double wire[SL_DOUBLES_IN_A_BOX]) {
    const sl_vec3 parts[] = {box->origin, box->x, box->y, box->z};
    for (int i = 0; i < SL_DOUBLES_IN_A_BOX; i++) {
        wire[i] = sl_along(parts[i / 3], i % 3);
    }
}

sl_affine sl_entity_box_from_wire(const double wire[SL_DOUBLES_IN_A_BOX]) {
    return (sl_affine){sl_vec3_from(wire + 3), sl_vec3_from(wire + 6), sl_vec3_from(wire + 9),
                       sl_vec3_from(wire)};
}

bool sl_is_entity_box(const sl_affine *box) {
    double wire[SL_DOUBLES_IN_A_BOX];
    sl_entity_box_to_wire(box, wire);
    bool in_range = true;
    for (int i = 0; i < SL_DOUBLES_IN_A_BOX; i++) {
        in_range &= fabs(wire[i]) <= SL_FARTHEST_EYE_M;
    }
    return in_range;
}

size_t sl_order_word_count(const sl_order *order) {
    return ENTRY_HEAD_WORDS * order->object_count + order->overlap_count;
}

/// `words` has room. `overlap` is the first that has not been written.
static void write_sprite(const sl_order *order, uint32_t sprite, bond first, size_t *overlap,
                         sl_u32s *words) {
    uint32_t start = order->sprite_starts[sprite];
    words->items[words->count++] = (uint32_t)order->objects[start];
    uint32_t *mark = &words->items[words->count++];
    *mark = first;
    for (; *overlap < order->overlap_count && order->overlaps[*overlap].back == sprite;
         ++*overlap) {
        *mark += BOND_COUNT;
        words->items[words->count++] =
            (uint32_t)sl_zigzag((int64_t)order->overlaps[*overlap].front - sprite);
    }
    for (uint32_t i = start + 1; i < order->sprite_starts[sprite + 1]; i++) {
        words->items[words->count++] = (uint32_t)order->objects[i];
        words->items[words->count++] = JOINS_SPRITE;
    }
}

bool sl_order_to_words(const sl_order *order, sl_u32s *words) {
    words->count = 0;
    if (!SL_RESERVE(words, sl_order_word_count(order))) {
        return false;
    }
    size_t overlap = 0;
    for (size_t layer = 0; layer < order->layer_count; layer++) {
        uint32_t first = order->layer_starts[layer];
        for (uint32_t sprite = first; sprite < order->layer_starts[layer + 1]; sprite++) {
            write_sprite(order, sprite, sprite == first ? STARTS_LAYER : STARTS_SPRITE, &overlap,
                         words);
        }
    }
    return true;
}

static size_t entry_size(const uint32_t *entry) {
    return ENTRY_HEAD_WORDS + entry[1] / BOND_COUNT;
}

typedef struct editor {
    sl_u32s *edits;
    size_t open;   ///< The index of the last edit's first word, if there is an edit.
    size_t cursor; ///< In the last list: where the last copy ended.
} editor;

/// Starts an edit of no words, unless the last is of the same kind and can go on.
static bool open_edit(editor *e, bool copies, int64_t skip) {
    if (e->edits->count > 0 && (e->edits->items[e->open] & 1) == copies && skip == 0) {
        return true;
    }
    e->open = e->edits->count;
    return SL_PUSH(e->edits, copies) && (!copies || SL_PUSH(e->edits, (uint32_t)sl_zigzag(skip)));
}

/// `was_at` is where the same object's entry is in `last`, or NULL.
static bool edit_entry(editor *e, const sl_u32s *last, const uint64_t *was_at,
                       const uint32_t *entry) {
    size_t size = entry_size(entry);
    bool copies = was_at && entry_size(&last->items[*was_at]) == size &&
                  memcmp(&last->items[*was_at], entry, size * sizeof *entry) == 0;
    if (!open_edit(e, copies, copies ? (int64_t)*was_at - (int64_t)e->cursor : 0)) {
        return false;
    }
    e->edits->items[e->open] += 2 * (uint32_t)size;
    if (copies) {
        e->cursor = *was_at + size;
    }
    bool ok = true;
    for (size_t i = 0; ok && !copies && i < size; i++) {
        ok = SL_PUSH(e->edits, entry[i]);
    }
    return ok;
}

bool sl_order_find_edits(const sl_u32s *last, const sl_u32s *next, sl_u32s *edits) {
    sl_map places = {0};
    bool ok = true;
    for (size_t at = 0; ok && at < last->count; at += entry_size(&last->items[at])) {
        ok = sl_map_put(&places, last->items[at], at);
    }
    edits->count = 0;
    editor e = {.edits = edits};
    for (size_t at = 0; ok && at < next->count; at += entry_size(&next->items[at])) {
        ok = edit_entry(&e, last, sl_map_find(&places, next->items[at]), &next->items[at]);
    }
    sl_map_release(&places);
    return ok;
}

sl_status sl_order_apply_edits(const sl_u32s *last, const sl_u32s *edits, sl_u32s *next,
                               sl_error *error) {
    next->count = 0;
    int64_t cursor = 0;
    for (size_t at = 0; at < edits->count;) {
        bool copies = edits->items[at] & 1;
        size_t count = edits->items[at++] / 2;
        size_t operands = copies ? 1 : count;
        if (count == 0 || operands > edits->count - at) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "an Order has an empty or unfinished edit");
        }
        cursor += copies ? sl_unzigzag(edits->items[at]) : 0;
        if (copies && (cursor < 0 || (size_t)cursor + count > last->count)) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "an Order copies from outside the last one");
        }
        if (next->count + count > SL_MOST_ORDER_WORDS) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "an Order is over the limit of %d words",
                           SL_MOST_ORDER_WORDS);
        }
        if (!SL_RESERVE(next, next->count + count)) {
            return SL_FAIL_MEMORY(error);
        }
        memcpy(next->items + next->count, copies ? last->items + cursor : edits->items + at,
               count * sizeof *next->items);
        next->count += count;
        cursor += copies ? (int64_t)count : 0;
        at += operands;
    }
    return SL_OK;
}

static sl_status read_entry(const uint32_t *entry, sl_stored_order *stored, sl_error *error) {
    bond kind = entry[1] % BOND_COUNT;
    if ((stored->objects.count == 0 && kind != STARTS_LAYER) ||
        (kind == JOINS_SPRITE && entry[1] != JOINS_SPRITE)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an Order has a mark that is out of place");
    }
    uint32_t sprite = (uint32_t)stored->sprite_starts.count;
    bool ok = (kind != STARTS_LAYER || SL_PUSH(&stored->layer_starts, sprite)) &&
              (kind == JOINS_SPRITE ||
               SL_PUSH(&stored->sprite_starts, (uint32_t)stored->objects.count)) &&
              SL_PUSH(&stored->objects, entry[0]);
    for (size_t i = ENTRY_HEAD_WORDS; ok && i < entry_size(entry); i++) {
        // One before the first sprite wraps round to far past the last.
        ok = SL_PUSH(&stored->overlaps,
                     (sl_overlap){sprite + (uint32_t)sl_unzigzag(entry[i]), sprite});
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_order_from_words(const sl_u32s *words, sl_stored_order *stored, sl_error *error) {
    stored->objects.count = 0;
    stored->sprite_starts.count = 0;
    stored->layer_starts.count = 0;
    stored->overlaps.count = 0;
    for (size_t at = 0; at < words->count; at += entry_size(&words->items[at])) {
        size_t left = words->count - at;
        if (left < ENTRY_HEAD_WORDS || left < entry_size(&words->items[at])) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "an Order ends inside an entry");
        }
        SL_TRY(read_entry(&words->items[at], stored, error));
    }
    if (!SL_PUSH(&stored->layer_starts, (uint32_t)stored->sprite_starts.count) ||
        !SL_PUSH(&stored->sprite_starts, (uint32_t)stored->objects.count)) {
        return SL_FAIL_MEMORY(error);
    }
    stored->order = (sl_order){.objects = stored->objects.items,
                               .object_count = stored->objects.count,
                               .sprite_starts = stored->sprite_starts.items,
                               .sprite_count = stored->sprite_starts.count - 1,
                               .layer_starts = stored->layer_starts.items,
                               .layer_count = stored->layer_starts.count - 1,
                               .overlaps = stored->overlaps.items,
                               .overlap_count = stored->overlaps.count};
    return sl_check_order(&stored->order, error);
}

void sl_stored_order_release(sl_stored_order *stored) {
    SL_RELEASE(&stored->objects);
    SL_RELEASE(&stored->sprite_starts);
    SL_RELEASE(&stored->layer_starts);
    SL_RELEASE(&stored->overlaps);
    stored->order = (sl_order){0};
}
