/// Writes an expression's steps as a formula.
#include "layers/expression.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct writer {
    const sl_expression *expression;
    char *text;
    size_t size;
    size_t length; ///< Counts what did not fit too.
} writer;

static void put(writer *w, const char *words) {
    for (; *words; words++, w->length++) {
        if (w->length < w->size) {
            w->text[w->length] = *words;
        }
    }
}

static void put_sprite(writer *w, uint32_t sprite) {
    const uint32_t *starts = w->expression->sprite_starts.items + sprite;
    bool merged = starts[1] - starts[0] > 1;
    put(w, merged ? "[" : "");
    for (uint32_t i = starts[0]; i < starts[1]; i++) {
        char id[sizeof "18446744073709551615"];
        snprintf(id, sizeof id, "%" PRIu64, w->expression->objects.items[i]);
        put(w, i > starts[0] ? "," : "");
        put(w, id);
    }
    put(w, merged ? "]" : "");
}

/// Writes the steps up to the next `over`, and returns the one after that.
static const sl_expression_step *put_sum(writer *w, const sl_expression_step *first) {
    bool is_lone = first[1].operation == SL_STEP_ADD && first[2].operation == SL_STEP_OVER;
    put(w, is_lone ? "" : "(");
    put_sprite(w, first->sprite);
    const sl_expression_step *step = first + 1;
    for (; step->operation != SL_STEP_OVER; step++) {
        static const char *const SIGNS[] = {
            [SL_STEP_LOAD] = " + ", [SL_STEP_IN] = " in ", [SL_STEP_OUT] = " out "};
        if (step->operation != SL_STEP_ADD) {
            put(w, SIGNS[step->operation]);
            put_sprite(w, step->sprite);
        }
    }
    put(w, is_lone ? "" : ")");
    return step + 1;
}

size_t sl_expression_write(const sl_expression *expression, size_t layer, char *text, size_t size) {
    writer w = {expression, text, size, 0};
    size_t first = 0;
    size_t end = layer == SL_ALL_LAYERS ? expression->steps.count : 0;
    if (layer < expression->layer_starts.count - 1) {
        first = expression->layer_starts.items[layer];
        end = expression->layer_starts.items[layer + 1];
    }
    for (size_t i = first; i < end;) {
        put(&w, i > first ? " over " : "");
        i = (size_t)(put_sum(&w, expression->steps.items + i) - expression->steps.items);
    }
    if (size > 0) {
        text[w.length < size ? w.length : size - 1] = '\0';
    }
    return w.length;
}
