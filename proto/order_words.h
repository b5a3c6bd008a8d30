/// A layer order as the protocol has it: a list of words, sent as edits to the last such list.
/// The schema's comment on Order gives both forms.
#ifndef SL_PROTO_ORDER_WORDS_H
#define SL_PROTO_ORDER_WORDS_H

#include "base/array.h"

#include <sightline/layers.h>

/// Numbers below the first are the scene's objects, and those from the second up are the server's
/// entities.
#define SL_FIRST_CLIENT_ENTITY_NUMBER UINT32_C(0x80000000)
#define SL_FIRST_SERVER_ENTITY_NUMBER UINT32_C(0xc0000000)

enum {
    SL_MOST_ORDER_WORDS = 1 << 20,
    SL_MOST_ORDER_EDITS = 2 * SL_MOST_ORDER_WORDS,
    /// So many boxes, and as many removals, fit in one message.
    SL_MOST_CLIENT_ENTITIES = 512,
    SL_DOUBLES_IN_A_BOX = 12,
};

/// Whether a request may name this contact distance.
bool sl_is_order_contact(double contact_m);

/// An entity's box is where a map takes the cube from 0,0,0 to 1,1,1. Whether one may be sent.
bool sl_is_entity_box(const sl_affine *box);
void sl_entity_box_to_wire(const sl_affine *box, double wire[SL_DOUBLES_IN_A_BOX]);
sl_affine sl_entity_box_from_wire(const double wire[SL_DOUBLES_IN_A_BOX]);

size_t sl_order_word_count(const sl_order *order);

/// These two replace their output, and return false when out of memory. The ids of `order` are wire
/// numbers.
bool sl_order_to_words(const sl_order *order, sl_u32s *words);
bool sl_order_find_edits(const sl_u32s *last, const sl_u32s *next, sl_u32s *edits);

/// Replaces `next`. Safe on untrusted edits.
sl_status sl_order_apply_edits(const sl_u32s *last, const sl_u32s *edits, sl_u32s *next,
                               sl_error *error);

/// An order with its arrays. A zeroed one is empty.
typedef struct sl_stored_order {
    sl_order order;
    sl_u64s objects;
    sl_u32s sprite_starts;
    sl_u32s layer_starts;
    SL_ARRAY(sl_overlap) overlaps;
} sl_stored_order;

/// Safe on untrusted words: what it makes keeps every promise of `sl_order`. The ids are wire
/// numbers, which are the caller's to check, and the eye is the caller's to set.
sl_status sl_order_from_words(const sl_u32s *words, sl_stored_order *stored, sl_error *error);
void sl_stored_order_release(sl_stored_order *stored);

#endif
