#include "base/random.h"
#include "layers/image.h"
#include "support/files.h"

#include <sightline/composite.h>

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

static const sl_expression_form FORMS[] = {SL_FORM_SHORTER, SL_FORM_SUM_OF_OUTS, SL_FORM_OVER_ATOP};

/// A lone object, a merged pair, and a ring in which 5 covers 6, 6 covers 7 and 7 covers 5.
typedef struct sample {
    uint64_t objects[6];
    uint32_t sprite_starts[6];
    uint32_t layer_starts[4];
    sl_overlap overlaps[3];
} sample;

static const sample SAMPLE = {
    {12, 3, 4, 5, 6, 7}, {0, 1, 3, 4, 5, 6}, {0, 1, 2, 5}, {{4, 2}, {2, 3}, {3, 4}}};

static sl_order order_of(const sample *s) {
    return (sl_order){{0, 0, 0}, s->objects,  6, s->sprite_starts, 5, s->layer_starts,
                      3,         s->overlaps, 3};
}

static const char *text_of(sl_order order, sl_expression_form form, size_t layer) {
    sl_expression *expression = NULL;
    TEST_OK(sl_expression_create(&order, form, &expression, &error));
    char text[200];
    size_t length = sl_expression_write(expression, layer, text, sizeof text);
    cr_assert_eq(length, strlen(text));
    sl_expression_destroy(expression);
    return test_format("%s", text);
}

Test(expression, a_ring_is_written_as_in_the_paper) {
    sl_order order = order_of(&SAMPLE);
    cr_assert_str_eq(text_of(order, SL_FORM_OVER_ATOP, SL_ALL_LAYERS),
                     "12 over [3,4] over (7 in 5 + 5 out 7) over 6 over 7");
    cr_assert_str_eq(text_of(order, SL_FORM_SUM_OF_OUTS, SL_ALL_LAYERS),
                     "12 over [3,4] over (5 out 7 + 6 out 5 + 7 out 6)");
    cr_assert_str_eq(text_of(order, SL_FORM_SHORTER, 1), "[3,4]");
    cr_assert_str_eq(text_of(order, SL_FORM_SHORTER, 3), "");
    cr_assert_str_eq(text_of((sl_order){0}, SL_FORM_SHORTER, SL_ALL_LAYERS), "");
}

Test(expression, text_that_does_not_fit_is_cut_short) {
    sl_order order = order_of(&SAMPLE);
    sl_expression *expression = NULL;
    TEST_OK(sl_expression_create(&order, SL_FORM_SHORTER, &expression, &error));
    char text[4];
    cr_assert_eq(sl_expression_write(expression, 1, NULL, 0), 5);
    cr_assert_eq(sl_expression_write(expression, 1, text, sizeof text), 5);
    cr_assert_str_eq(text, "[3,");
    sl_expression_destroy(expression);
}

static void expect_refusal(const sample *s, const char *words) {
    sl_order order = order_of(s);
    sl_expression *expression = NULL;
    sl_error error;
    cr_assert_eq(sl_expression_create(&order, SL_FORM_SHORTER, &expression, &error),
                 SL_ERROR_FORMAT, "%s", words);
    cr_assert(strstr(error.message, words), "%s", error.message);
}

#define EXPECT_REFUSAL(field, words, ...)                                                          \
    do {                                                                                           \
        sample broken = SAMPLE;                                                                    \
        broken.field = __VA_ARGS__;                                                                \
        expect_refusal(&broken, words);                                                            \
    } while (0)

Test(expression, each_broken_rule_is_named) {
    EXPECT_REFUSAL(objects[5], "object 12 is there twice", 12);
    EXPECT_REFUSAL(sprite_starts[0], "do not cover", 1);
    EXPECT_REFUSAL(sprite_starts[5], "do not cover", 7);
    EXPECT_REFUSAL(sprite_starts[2], "has no objects", 1000);
    EXPECT_REFUSAL(layer_starts[1], "layer 0 has no sprites", 0);
    EXPECT_REFUSAL(overlaps[2], "does not name two sprites", (sl_overlap){3, 5});
    EXPECT_REFUSAL(overlaps[2], "does not name two sprites", (sl_overlap){4, 4});
    EXPECT_REFUSAL(overlaps[2], "not within a layer", (sl_overlap){0, 4});
    EXPECT_REFUSAL(overlaps[2], "not within a layer", (sl_overlap){UINT32_MAX, 4});
    EXPECT_REFUSAL(overlaps[2], "out of sequence", (sl_overlap){2, 3});
    EXPECT_REFUSAL(overlaps[2], "cover each other", (sl_overlap){2, 4});
}

enum {
    SPRITES = 9,
    PIXELS = 200,
};

/// One layer with a random graph. Each pixel holds a stack of sprites that agrees with the graph.
typedef struct tangle {
    bool covers[SPRITES][SPRITES];
    sl_overlap overlaps[SPRITES * SPRITES];
    size_t overlap_count;
    sl_rgba images[SPRITES][PIXELS];
    sl_rgba expected[PIXELS];
} tangle;

static void draw_graph(tangle *t, sl_random *random) {
    double density = sl_random_between(random, 0.2, 1);
    for (uint32_t a = 0; a < SPRITES; a++) {
        for (uint32_t b = 0; b < a; b++) {
            bool forwards = sl_random_below(random, 2);
            t->covers[forwards ? a : b][forwards ? b : a] =
                sl_random_between(random, 0, 1) < density;
        }
    }
    for (uint32_t back = 0; back < SPRITES; back++) {
        for (uint32_t front = 0; front < SPRITES; front++) {
            if (t->covers[front][back]) {
                t->overlaps[t->overlap_count++] = (sl_overlap){front, back};
            }
        }
    }
}

static void stack_sprites(tangle *t, size_t pixel, sl_random *random) {
    uint32_t stack[SPRITES];
    size_t count = 0;
    for (int tries = 0; tries < 2 * SPRITES; tries++) {
        uint32_t sprite = sl_random_below(random, SPRITES);
        bool fits = true;
        for (size_t i = 0; i < count; i++) {
            fits = fits && t->covers[stack[i]][sprite];
        }
        if (fits) {
            stack[count++] = sprite;
            sl_rgba color = {(float)sprite / SPRITES, (float)(sprite % 2), (float)(sprite % 3), 1};
            color = sl_rgba_scale(color, (float)(1 + sl_random_below(random, 4)) / 4);
            t->images[sprite][pixel] = color;
            t->expected[pixel] = sl_rgba_over(t->expected[pixel], color);
        }
    }
}

/// Trims the clear ends, so that rectangles differ.
static sl_status fetch(void *context, uint32_t sprite, sl_image *image, sl_error *error) {
    (void)error;
    *image = (sl_image){0, 0, PIXELS, 1, ((tangle *)context)->images[sprite]};
    for (; image->width > 0 && image->pixels->a == 0; image->width--) {
        image->left++;
        image->pixels++;
    }
    while (image->width > 0 && image->pixels[image->width - 1].a == 0) {
        image->width--;
    }
    return SL_OK;
}

/// Returns how many sprites the expression names.
static size_t evaluate(tangle *t, sl_expression_form form, const sl_image *picture) {
    static const uint64_t IDS[SPRITES] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    static const uint32_t STARTS[SPRITES + 1] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    static const uint32_t LAYER[] = {0, SPRITES};
    sl_order order = {{0, 0, 0}, IDS, SPRITES,     STARTS,          SPRITES,
                      LAYER,     1,   t->overlaps, t->overlap_count};
    sl_expression *expression = NULL;
    TEST_OK(sl_expression_create(&order, form, &expression, &error));
    TEST_OK(sl_expression_evaluate(expression, fetch, t, picture, &error));
    size_t count = 0;
    const sl_expression_step *steps = sl_expression_get_steps(expression, &count);
    size_t operands = 0;
    for (size_t i = 0; i < count; i++) {
        operands += steps[i].operation != SL_STEP_ADD && steps[i].operation != SL_STEP_OVER;
    }
    sl_expression_destroy(expression);
    return operands;
}

Test(expression, every_form_equals_the_stack_at_each_pixel) {
    int wins[2] = {0, 0};
    for (uint64_t seed = 0; seed < 100; seed++) {
        sl_random random = {seed};
        tangle t = {0};
        draw_graph(&t, &random);
        for (size_t i = 0; i < PIXELS; i++) {
            stack_sprites(&t, i, &random);
        }
        size_t lengths[3];
        for (int form = 0; form < 3; form++) {
            // The picture is narrower than the sprites.
            sl_rgba got[PIXELS] = {0};
            lengths[form] = evaluate(&t, FORMS[form], &(sl_image){5, 0, PIXELS - 10, 1, got + 5});
            float worst = 0;
            for (size_t i = 0; i < PIXELS; i++) {
                sl_rgba wanted = i >= 5 && i < PIXELS - 5 ? t.expected[i] : (sl_rgba){0};
                worst = fmaxf(worst, fabsf(got[i].r - wanted.r) + fabsf(got[i].g - wanted.g) +
                                         fabsf(got[i].b - wanted.b) + fabsf(got[i].a - wanted.a));
            }
            cr_assert_lt(worst, 1e-5, "seed %d, form %d", (int)seed, form);
        }
        cr_assert_eq(lengths[0], lengths[1] < lengths[2] ? lengths[1] : lengths[2]);
        wins[lengths[1] < lengths[2]]++;
    }
    cr_assert(wins[0] > 0 && wins[1] > 0);
}

Test(expression, sprites_in_one_plane_add_up_to_no_more_than_opaque) {
    tangle t = {0};
    t.images[0][0] = (sl_rgba){1, 0, 0, 1};
    t.images[1][0] = (sl_rgba){0, 1, 0, 1};
    sl_rgba got = {0};
    evaluate(&t, SL_FORM_SUM_OF_OUTS, &(sl_image){0, 0, 1, 1, &got});
    cr_assert(got.r == 0.5F && got.g == 0.5F && got.a == 1);
}
