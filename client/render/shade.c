#include "render/shade.h"

#include "base/random.h"
#include "render/air.h"

static const sl_vec3 SUN_LIGHT = {0.92, 0.76, 0.50};
static const sl_vec3 SKY_LIGHT = {0.48, 0.56, 0.76};
static const sl_vec3 BOUNCED_LIGHT = {0.50, 0.48, 0.48};
/// Buildings hide much of the sky from a street. This also parts the ground from sunlit walls.
static const double GROUND_SHADE = 0.76;
/// Slight enough to leave a material's colour recognisable, and enough to part a terrace of them.
static const sl_vec3 TINTS[] = {{1.04, 1.04, 1.04}, {0.86, 0.79, 0.70}, {0.90, 0.95, 1.02},
                                {1.04, 0.98, 0.87}, {0.72, 0.75, 0.80}, {1.00, 0.90, 0.84},
                                {0.85, 0.88, 0.86}, {0.96, 0.95, 0.93}};

static const sl_vec3 LAMP_LIGHT = {0.78, 0.70, 0.56};
/// Indoors, the eye's lamp has half its strength this far off.
static const double LAMP_REACH_M = 9;
static const double DAYLIGHT_INDOORS = 0.42;

/// How much of the light a crease's line takes away.
static const double CREASE_SHADE = 0.45;
/// Highlights above this are brought under white.
static const double KNEE = 0.6;
/// Of light that meets glass square on.
static const double GLASS_REFLECTANCE = 0.06;
/// Several samples share a pixel, so each may take a sharper level of a texture.
static const double SAMPLE_AREA_PX = 0.5;

static const sl_rgba PAPER = {1, 1, 1, 1};
/// A wall that is sunk in the ground has no edge at its foot, so a tone marks that.
static const sl_rgba GROUND_PAPER = {0.86F, 0.86F, 0.86F, 1};
static const sl_rgba INK = {0.01F, 0.01F, 0.015F, 1};

static sl_vec3 multiply(sl_vec3 a, sl_vec3 b) {
    return (sl_vec3){a.x * b.x, a.y * b.y, a.z * b.z};
}

static sl_rgba opaque(sl_vec3 color) {
    return (sl_rgba){(float)color.x, (float)color.y, (float)color.z, 1};
}

static sl_vec3 light_on(const sl_stage *stage, sl_vec3 normal, sl_vec3 from_eye) {
    double sun = sl_vec3_dot(normal, SL_TO_SUN);
    sl_vec3 ambient = sl_vec3_lerp(BOUNCED_LIGHT, SKY_LIGHT, 0.5 + 0.5 * normal.z);
    // The sky is brightest round the sun, which tells apart walls that are both in the shade.
    sl_vec3 daylight = sl_vec3_add(sl_vec3_scale(ambient, 1 + 0.4 * sun),
                                   sl_vec3_scale(SUN_LIGHT, sl_max(sun, 0)));
    if (!stage->style.indoors) {
        return daylight;
    }
    double facing = 0.5 - 0.5 * sl_vec3_dot(normal, sl_vec3_unit(from_eye));
    double reach = 1 / (1 + sl_vec3_dot(from_eye, from_eye) / (LAMP_REACH_M * LAMP_REACH_M));
    return sl_vec3_add(sl_vec3_scale(daylight, DAYLIGHT_INDOORS),
                       sl_vec3_scale(LAMP_LIGHT, facing * reach));
}

/// The foot of a wall sees less sky than its top does.
static double street_shade(sl_vec3 normal, double height_m) {
    double shade = 0.26 / (1 + height_m / 6) + 0.24 / (1 + height_m * height_m / 0.3);
    return 1 - shade * (1 - fabs(normal.z));
}

/// Mottling gives bare ground a scale. Each size fades as it shrinks to a pixel.
static double ground_grain(sl_vec2 place, double pixel_m) {
    static const double SIZES_M[] = {0.04, 0.3, 2.5, 18};
    double grain = 0;
    for (size_t i = 0; i < SL_LENGTH(SIZES_M); i++) {
        place = (sl_vec2){0.8 * place.x - 0.6 * place.y, 0.6 * place.x + 0.8 * place.y};
        if (pixel_m < SIZES_M[i]) {
            grain += sl_noise(sl_vec2_scale(place, 1 / SIZES_M[i])) * (1 - pixel_m / SIZES_M[i]);
        }
    }
    return 1 + 0.1 * grain;
}

/// A stand-in takes the mean, so that it is as bright as the buildings that it stands for.
static sl_vec3 tint_of(const sl_figure *figure) {
    if (figure->id < SL_FIRST_STAND_IN) {
        return TINTS[sl_mix(figure->feature) % SL_LENGTH(TINTS)];
    }
    const size_t count = SL_LENGTH(TINTS);
    sl_vec3 sum = {0, 0, 0};
    for (size_t i = 0; i < count; i++) {
        sum = sl_vec3_add(sum, TINTS[i]);
    }
    return sl_vec3_scale(sum, 1 / (double)count);
}

static float line_cover(const sl_face *face, sl_vec2 place) {
    float cover = 0;
    for (int i = 0; i < 3; i++) {
        if (face->line_strengths[i] > cover &&
            sl_ramp_at(face->edges[i], place) * face->line_scales[i] < 1) {
            cover = face->line_strengths[i];
        }
    }
    return cover;
}

/// What a surface with no texture gets in place of one.
static sl_vec3 relief(const sl_stage *stage, const sl_face *face, sl_vec2 place, sl_vec3 from_eye) {
    const sl_figure *figure = &stage->figures.items[face->figure];
    sl_vec3 tint = {1, 1, 1};
    double shade = 1 - CREASE_SHADE * line_cover(face, place);
    if (figure->kind == SL_KIND_BUILDING) {
        tint = tint_of(figure);
        shade *= street_shade(face->normal, sl_max(from_eye.z - figure->foot_m, 0));
    } else if (figure->kind == SL_KIND_GROUND) {
        double pixel_m = sl_vec3_length(from_eye) / stage->film.focal_px;
        sl_vec2 spot = sl_vec3_xy(sl_vec3_add(stage->film.eye, from_eye));
        shade *= GROUND_SHADE * ground_grain(spot, pixel_m);
    }
    return sl_vec3_scale(tint, shade);
}

static sl_vec2 uv_at(const sl_face *face, sl_vec2 place) {
    sl_vec2 sum = {0, 0};
    double total = 0;
    for (int i = 0; i < 3; i++) {
        double weight = sl_ramp_at(face->edges[i], place);
        sum = sl_vec2_add(sum, sl_vec2_scale(face->uvs[i], weight));
        total += weight;
    }
    return sl_vec2_scale(sum, 1 / total);
}

/// With straight alpha.
static sl_rgba color_at(const sl_paint *paint, const sl_face *face, sl_vec2 place) {
    if (!paint->skin) {
        return paint->color;
    }
    sl_vec2 uv = uv_at(face, place);
    sl_vec2 across = sl_vec2_sub(uv_at(face, (sl_vec2){place.x + 1, place.y}), uv);
    sl_vec2 down = sl_vec2_sub(uv_at(face, (sl_vec2){place.x, place.y + 1}), uv);
    double area = SAMPLE_AREA_PX * fabs(sl_vec2_cross(across, down));
    sl_rgba texel = sl_skin_sample(paint->skin, paint->texturing.wrap, uv, area);
    sl_rgba color = {paint->color.r * texel.r, paint->color.g * texel.g, paint->color.b * texel.b,
                     paint->color.a};
    if (paint->texturing.alpha == SL_ALPHA_MASK) {
        color.a = color.a * texel.a >= paint->texturing.cutoff ? 1 : 0;
    } else if (paint->texturing.alpha != SL_ALPHA_OPAQUE) {
        color.a *= texel.a < 1 ? texel.a : 1;
    }
    return color;
}

static double compress(double light) {
    double excess = sl_max(light - KNEE, 0);
    return light - excess + (1 - KNEE) * excess / (excess + 1 - KNEE);
}

/// Glass mirrors the sky, and more so at a slant (Schlick's approximation).
static sl_rgba glaze(sl_rgba color, sl_vec3 normal, sl_vec3 from_eye) {
    sl_vec3 direction = sl_vec3_unit(from_eye);
    double cosine = -sl_vec3_dot(direction, normal);
    double mirrored = GLASS_REFLECTANCE + (1 - GLASS_REFLECTANCE) * pow(1 - cosine, 5);
    sl_vec3 sky = sl_sky_color(sl_vec3_add(direction, sl_vec3_scale(normal, 2 * cosine)));
    return sl_rgba_over(sl_rgba_scale(opaque(sky), (float)mirrored), color);
}

static float opacity_of(const sl_stage *stage, const sl_face *face) {
    return stage->figures.items[face->figure].kind == SL_KIND_GROUND ? 1 : stage->style.opacity;
}

bool sl_face_is_opaque(const sl_stage *stage, const sl_face *face) {
    const sl_paint *paint = &stage->paints.items[face->paint];
    return opacity_of(stage, face) == 1 && paint->color.a == 1 &&
           (!paint->skin || paint->texturing.alpha == SL_ALPHA_OPAQUE);
}

static sl_rgba shade_as_drawing(const sl_stage *stage, const sl_face *face, sl_vec2 place,
                                float alpha) {
    bool is_ground = stage->figures.items[face->figure].kind == SL_KIND_GROUND;
    sl_rgba fill = sl_rgba_scale(is_ground ? GROUND_PAPER : PAPER, alpha * opacity_of(stage, face));
    return alpha > 0 ? sl_rgba_over(sl_rgba_scale(INK, line_cover(face, place)), fill) : fill;
}

sl_rgba sl_shade_face(const sl_stage *stage, const sl_face *face, sl_vec2 place) {
    const sl_paint *paint = &stage->paints.items[face->paint];
    sl_rgba own = color_at(paint, face, place);
    if (stage->style.hidden_line) {
        return shade_as_drawing(stage, face, place, own.a);
    }
    sl_vec3 from_eye =
        sl_vec3_scale(sl_film_ray(&stage->film, place), 1 / sl_ramp_at(face->nearness, place));
    sl_vec3 color =
        multiply((sl_vec3){own.r, own.g, own.b}, light_on(stage, face->normal, from_eye));
    if (!paint->skin) {
        color = multiply(color, relief(stage, face, place, from_eye));
    }
    color = (sl_vec3){compress(color.x), compress(color.y), compress(color.z)};
    sl_rgba shaded = sl_rgba_scale(opaque(sl_through_haze(color, from_eye)), own.a);
    if (!paint->skin && own.a > 0 && own.a < 1 && !stage->style.indoors) {
        shaded = glaze(shaded, face->normal, from_eye);
    }
    return sl_rgba_scale(shaded, opacity_of(stage, face));
}

sl_rgba sl_shade_background(const sl_stage *stage, sl_vec2 place) {
    return stage->style.hidden_line
               ? PAPER
               : opaque(sl_sky_color(sl_vec3_unit(sl_film_ray(&stage->film, place))));
}
