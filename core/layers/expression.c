/// Compiles an order into steps for three image registers, after section 8 of Snyder and Lengyel,
/// "Visibility Sorting and Compositing without Splitting for Image Layer Decompositions" (1998).
///
/// Sum-of-outs adds up a layer's sprites, each `out` all that cover it. Over-atop takes the sprite
/// with the fewest occluders, puts those atop it, puts that over the rest, and drops the sprite.
#include "layers/expression.h"

#include "base/error.h"

#include <string.h>

enum {
    /// Bounds the memory that a hostile order can take.
    MOST_STEPS = 1 << 24,
    NONE = -1,
};

typedef struct sprite_state {
    size_t first_occluder; ///< Into the order's overlaps. The next sprite's is the end.
    size_t first_covered;  ///< Likewise, into `covered`.
    uint32_t occluders_left;
    bool dropped;
    bool is_occluder; ///< Of the sprite that is being dropped.
    /// Its neighbours among the sprites with as many occluders left.
    int64_t previous;
    int64_t next;
} sprite_state;

typedef struct compiler {
    const sl_order *order;
    sl_expression *out;
    sprite_state *sprites;
    uint32_t *covered;
    int64_t *first_with; ///< By the number of occluders left.
    size_t operands;     ///< The loads, ins and outs of this layer.
    size_t most_operands;
    sl_status status; ///< Once this is not `SL_OK`, no step is added.
} compiler;

static void emit(compiler *c, sl_operation operation, uint32_t sprite) {
    if (c->status != SL_OK) {
        return;
    }
    c->operands += operation != SL_STEP_ADD && operation != SL_STEP_OVER;
    if (c->operands > c->most_operands || c->out->steps.count >= MOST_STEPS) {
        c->status = SL_ERROR_LIMIT;
    } else if (!SL_PUSH(&c->out->steps, (sl_expression_step){operation, sprite})) {
        c->status = SL_ERROR_MEMORY;
    }
}

/// Loads a sprite, `out` those of its occluders that are left, or only the marked ones.
static void emit_outs(compiler *c, uint32_t sprite, bool only_marked) {
    emit(c, SL_STEP_LOAD, sprite);
    for (size_t i = c->sprites[sprite].first_occluder; i < c->sprites[sprite + 1].first_occluder;
         i++) {
        uint32_t front = c->order->overlaps[i].front;
        if (!c->sprites[front].dropped && (!only_marked || c->sprites[front].is_occluder)) {
            emit(c, SL_STEP_OUT, front);
        }
    }
}

static void emit_sum_of_outs(compiler *c, uint32_t first, uint32_t end) {
    for (uint32_t sprite = first; sprite < end; sprite++) {
        c->sprites[sprite].dropped = false;
    }
    for (uint32_t sprite = first; sprite < end; sprite++) {
        emit_outs(c, sprite, false);
        emit(c, SL_STEP_ADD, 0);
    }
    emit(c, SL_STEP_OVER, 0);
}

/// The picture of a sprite's occluders, atop it.
static void emit_atop(compiler *c, uint32_t sprite) {
    const sl_overlap *overlaps = c->order->overlaps;
    size_t first = c->sprites[sprite].first_occluder;
    size_t end = c->sprites[sprite + 1].first_occluder;
    for (size_t i = first; i < end; i++) {
        c->sprites[overlaps[i].front].is_occluder = true;
    }
    for (size_t i = first; i < end; i++) {
        if (!c->sprites[overlaps[i].front].dropped) {
            emit_outs(c, overlaps[i].front, true);
            emit(c, SL_STEP_IN, sprite);
            emit(c, SL_STEP_ADD, 0);
        }
    }
    for (size_t i = first; i < end; i++) {
        c->sprites[overlaps[i].front].is_occluder = false;
    }
    emit_outs(c, sprite, false);
    emit(c, SL_STEP_ADD, 0);
    emit(c, SL_STEP_OVER, 0);
}

static void enlist(compiler *c, uint32_t sprite) {
    sprite_state *state = &c->sprites[sprite];
    state->previous = NONE;
    state->next = c->first_with[state->occluders_left];
    if (state->next != NONE) {
        c->sprites[state->next].previous = sprite;
    }
    c->first_with[state->occluders_left] = sprite;
}

static void delist(compiler *c, uint32_t sprite) {
    const sprite_state *state = &c->sprites[sprite];
    if (state->previous == NONE) {
        c->first_with[state->occluders_left] = state->next;
    } else {
        c->sprites[state->previous].next = state->next;
    }
    if (state->next != NONE) {
        c->sprites[state->next].previous = state->previous;
    }
}

static void drop(compiler *c, uint32_t sprite) {
    delist(c, sprite);
    c->sprites[sprite].dropped = true;
    for (size_t i = c->sprites[sprite].first_covered; i < c->sprites[sprite + 1].first_covered;
         i++) {
        uint32_t back = c->covered[i];
        if (!c->sprites[back].dropped) {
            delist(c, back);
            c->sprites[back].occluders_left--;
            enlist(c, back);
        }
    }
}

static void emit_over_atop(compiler *c, uint32_t first, uint32_t end) {
    for (uint32_t count = 0; count < end - first; count++) {
        c->first_with[count] = NONE;
    }
    for (uint32_t sprite = end; sprite > first; sprite--) {
        enlist(c, sprite - 1);
    }
    for (uint32_t left = end - first; left > 0 && c->status == SL_OK; left--) {
        uint32_t fewest = 0;
        while (c->first_with[fewest] == NONE) {
            fewest++;
        }
        uint32_t sprite = (uint32_t)c->first_with[fewest];
        emit_atop(c, sprite);
        drop(c, sprite);
    }
}

static void emit_layer(compiler *c, sl_expression_form form, uint32_t first, uint32_t end) {
    size_t start = c->out->steps.count;
    size_t overlaps = c->sprites[end].first_occluder - c->sprites[first].first_occluder;
    c->operands = 0;
    c->most_operands = form == SL_FORM_SHORTER ? end - first + overlaps : SIZE_MAX;
    if (form == SL_FORM_SUM_OF_OUTS) {
        emit_sum_of_outs(c, first, end);
        return;
    }
    emit_over_atop(c, first, end);
    if (form == SL_FORM_SHORTER && c->status == SL_ERROR_LIMIT) {
        c->status = SL_OK;
        c->out->steps.count = start;
        c->operands = 0;
        emit_sum_of_outs(c, first, end);
    }
}

/// Finds each sprite's occluders, and the sprites that it covers.
static void index_overlaps(compiler *c) {
    const sl_order *order = c->order;
    for (size_t i = 0; i < order->overlap_count; i++) {
        c->sprites[order->overlaps[i].back].occluders_left++;
        c->sprites[order->overlaps[i].front].first_covered++;
    }
    for (size_t i = 0; i < order->sprite_count; i++) {
        c->sprites[i + 1].first_occluder =
            c->sprites[i].first_occluder + c->sprites[i].occluders_left;
        c->sprites[i + 1].first_covered += c->sprites[i].first_covered;
    }
    for (size_t i = 0; i < order->overlap_count; i++) {
        c->covered[--c->sprites[order->overlaps[i].front].first_covered] = order->overlaps[i].back;
    }
}

static sl_status compile(compiler *c, sl_expression_form form) {
    const sl_order *order = c->order;
    sl_expression *out = c->out;
    if (!out || !c->sprites || !c->covered || !c->first_with ||
        !SL_RESIZE(&out->layer_starts, order->layer_count + 1) ||
        !SL_RESIZE(&out->objects, order->object_count) ||
        !SL_RESIZE(&out->sprite_starts, order->sprite_count + 1)) {
        return SL_ERROR_MEMORY;
    }
    if (order->object_count > 0) {
        memcpy(out->objects.items, order->objects, order->object_count * sizeof(uint64_t));
        memcpy(out->sprite_starts.items, order->sprite_starts,
               out->sprite_starts.count * sizeof(uint32_t));
    }
    index_overlaps(c);
    out->layer_starts.items[0] = 0;
    for (size_t i = 0; i < order->layer_count && c->status == SL_OK; i++) {
        emit_layer(c, form, order->layer_starts[i], order->layer_starts[i + 1]);
        out->layer_starts.items[i + 1] = (uint32_t)out->steps.count;
    }
    return c->status;
}

sl_status sl_expression_create(const sl_order *order, sl_expression_form form,
                               sl_expression **expression, sl_error *error) {
    *expression = NULL;
    if (!order || (unsigned)form > SL_FORM_OVER_ATOP) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an expression needs an order and a known form");
    }
    SL_TRY(sl_check_order(order, error));
    compiler c = {.order = order,
                  .out = calloc(1, sizeof(sl_expression)),
                  .sprites = calloc(order->sprite_count + 1, sizeof(sprite_state)),
                  .covered = calloc(order->overlap_count + 1, sizeof(uint32_t)),
                  .first_with = calloc(order->sprite_count + 1, sizeof(int64_t))};
    sl_status status = compile(&c, form);
    free(c.sprites);
    free(c.covered);
    free(c.first_with);
    if (status == SL_OK) {
        *expression = c.out;
        return SL_OK;
    }
    sl_expression_destroy(c.out);
    return status == SL_ERROR_MEMORY
               ? SL_FAIL_MEMORY(error)
               : SL_FAIL(error, status, "the order's expression has over %d steps", MOST_STEPS);
}

void sl_expression_destroy(sl_expression *expression) {
    if (expression) {
        SL_RELEASE(&expression->steps);
        SL_RELEASE(&expression->layer_starts);
        SL_RELEASE(&expression->objects);
        SL_RELEASE(&expression->sprite_starts);
        free(expression);
    }
}

const sl_expression_step *sl_expression_get_steps(const sl_expression *expression, size_t *count) {
    *count = expression->steps.count;
    return expression->steps.items;
}
