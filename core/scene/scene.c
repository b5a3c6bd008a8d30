#include "scene/scene.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "region/proxy/records.h"
#include "region/soup/records.h"
#include "scene/record_bounds.h"

#include <stdlib.h>
#include <string.h>

static const size_t RECORD_SIZES[SL_SECTION_KNOWN_COUNT] = {
    [SL_SECTION_SUMMARY] = sizeof(sl_summary_record),
    [SL_SECTION_TEXT] = 1,
    [SL_SECTION_FEATURES] = sizeof(sl_feature_record),
    [SL_SECTION_MATERIALS] = sizeof(uint32_t),
    [SL_SECTION_OBJECTS] = sizeof(sl_object_record),
    [SL_SECTION_GEOMETRY] = 1,
    [SL_SECTION_HIERARCHY] = sizeof(sl_node),
    [SL_SECTION_PROXY_OFFSETS] = sizeof(uint32_t),
    [SL_SECTION_PROXIES] = sizeof(uint32_t),
    [SL_SECTION_OPENINGS] = sizeof(sl_opening_record),
    [SL_SECTION_HOLLOWS] = sizeof(sl_hollow_record),
    [SL_SECTION_GROUND] = sizeof(sl_ground_range),
    [SL_SECTION_TEXTURINGS] = sizeof(sl_texturing_record),
    [SL_SECTION_TEXTURES] = sizeof(sl_texture_record),
    [SL_SECTION_IMAGES] = 1,
    [SL_SECTION_TEXTURE_USE_OFFSETS] = sizeof(uint32_t),
    [SL_SECTION_TEXTURE_USES] = sizeof(uint32_t),
    [SL_SECTION_TILES] = sizeof(sl_tile_record),
    [SL_SECTION_ROOMS] = sizeof(sl_room_record),
    [SL_SECTION_LINKS] = sizeof(sl_link_record),
    [SL_SECTION_STAND_INS] = sizeof(sl_stand_in_record),
    [SL_SECTION_STAND_IN_GEOMETRY] = 1,
};

static const char *text_at(const sl_scene *scene, uint64_t offset) {
    const sl_section *text = &scene->file.sections[SL_SECTION_TEXT];
    return offset < text->count ? (const char *)text->records + offset : "";
}

static bool sections_fit_together(const sl_section *sections) {
    for (int i = 0; i < SL_SECTION_KNOWN_COUNT; i++) {
        if (sections[i].record_size != RECORD_SIZES[i] ||
            (sections[i].record_size > 1 && sections[i].count >= UINT32_MAX)) {
            return false;
        }
    }
    const sl_section *text = &sections[SL_SECTION_TEXT];
    const sl_summary_record *summary = sections[SL_SECTION_SUMMARY].records;
    return sections[SL_SECTION_SUMMARY].count == 1 && text->count > 0 &&
           ((const char *)text->records)[text->count - 1] == '\0' &&
           sections[SL_SECTION_HIERARCHY].count > 0 &&
           sections[SL_SECTION_OBJECTS].count < SL_FIRST_STAND_IN &&
           sections[SL_SECTION_STAND_INS].count < SL_FIRST_STAND_IN &&
           sections[SL_SECTION_PROXY_OFFSETS].count == sections[SL_SECTION_OBJECTS].count + 1 &&
           sl_vec3_is_finite(summary->bounds.min) && sl_vec3_is_finite(summary->bounds.max) &&
           summary->solver >= SL_SOLVER_CITY && summary->solver <= SL_SOLVER_SAMPLED &&
           summary->cell_size_m > 0 && isfinite(summary->cell_floor_m) &&
           sl_ground_layout_fits(&summary->ground, sections[SL_SECTION_GROUND].count);
}

static sl_status load(sl_scene *scene, sl_error *error) {
    sl_status status = sl_file_map(scene->path, &scene->file, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", scene->path);
        return status;
    }
    const sl_section *sections = scene->file.sections;
    if (!sections_fit_together(sections)) {
        return sl_scene_fail_damaged(scene, error);
    }
    const sl_summary_record *summary = sections[SL_SECTION_SUMMARY].records;
    scene->summary = summary;
    scene->objects = sections[SL_SECTION_OBJECTS].records;
    scene->nodes = sections[SL_SECTION_HIERARCHY].records;
    scene->node_count = sections[SL_SECTION_HIERARCHY].count;
    scene->info = (sl_scene_info){
        .id = ((const sl_file_header *)scene->file.bytes)->checksum,
        .object_count = (uint32_t)sections[SL_SECTION_OBJECTS].count,
        .feature_count = (uint32_t)sections[SL_SECTION_FEATURES].count,
        .material_count = (uint32_t)sections[SL_SECTION_MATERIALS].count,
        .triangle_count = summary->triangle_count,
        .geometry_bytes = sections[SL_SECTION_GEOMETRY].count,
        .bounds = summary->bounds,
        .origin = summary->origin,
        .start_eye = summary->start_eye,
        .start_look = summary->start_look,
        .smallest_gap_m = summary->smallest_gap_m,
        .has_solids = summary->has_solids,
        .name = text_at(scene, summary->name),
        .crs = text_at(scene, summary->crs),
        .credit = text_at(scene, summary->credit),
        .texture_count = (uint32_t)sections[SL_SECTION_TEXTURES].count,
        .texture_bytes = sections[SL_SECTION_IMAGES].count,
        .solver = (sl_solver_kind)summary->solver,
        .cell_size_m = summary->cell_size_m,
        .is_indoors = summary->is_indoors,
        .stand_in_count = (uint32_t)sections[SL_SECTION_STAND_INS].count,
        .stand_in_bytes = sections[SL_SECTION_STAND_IN_GEOMETRY].count,
    };
    return SL_OK;
}

sl_status sl_scene_open(const char *path, sl_scene **scene, sl_error *error) {
    *scene = NULL;
    sl_scene *opened = calloc(1, sizeof *opened);
    if (!opened) {
        return SL_FAIL_MEMORY(error);
    }
    opened->base = opened;
    atomic_init(&opened->references, 1);
    opened->path = strdup(path);
    sl_status status = opened->path ? load(opened, error) : SL_FAIL_MEMORY(error);
    if (status != SL_OK) {
        sl_scene_close(opened);
        return status;
    }
    *scene = opened;
    return SL_OK;
}

void sl_scene_close(sl_scene *scene) {
    if (!scene || atomic_fetch_sub(&scene->references, 1) > 1) {
        return;
    }
    if (scene->overlay) {
        sl_overlay_destroy(scene->overlay);
        sl_scene_close(scene->base);
    } else {
        sl_file_unmap(&scene->file);
        free(scene->path);
    }
    free(scene);
}

sl_scene *sl_scene_retain(const sl_scene *scene) {
    sl_scene *shared = (sl_scene *)scene;
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

const sl_scene *sl_scene_base(const sl_scene *scene) {
    return scene->base;
}

static sl_status check(const sl_scene *scene, const atomic_bool *interrupt, sl_error *error) {
    sl_status status = sl_file_check(&scene->file, interrupt, error);
    if (status == SL_OK) {
        scene->base->is_checked = true;
    } else {
        sl_error_prefix(error, "%s", scene->path);
    }
    return status;
}

sl_status sl_scene_check(const sl_scene *scene, sl_error *error) {
    return check(scene, NULL, error);
}

sl_status sl_scene_check_once(const sl_scene *scene, const atomic_bool *interrupt,
                              sl_error *error) {
    return scene->base->is_checked ? SL_OK : check(scene, interrupt, error);
}

sl_status sl_scene_fail_damaged(const sl_scene *scene, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT, "%s: the scene is damaged; copy or import it again",
                   scene->path);
}

const sl_node *sl_scene_node(const sl_scene *scene, uint32_t number) {
    if (number >= scene->base->node_count) {
        return number < scene->node_count ? sl_scene_node_at(scene, number) : NULL;
    }
    if (scene->nodes[number].child_count > SL_NODE_WIDTH) {
        return NULL;
    }
    const sl_node *node = &scene->nodes[number];
    bool sound = node->first[node->child_count] <= scene->base->info.object_count;
    for (uint32_t i = 0; i < node->child_count; i++) {
        sound &= node->first[i] < node->first[i + 1];
        sound &= node->node[i] == 0 || node->node[i] > number;
    }
    return sound ? node : NULL;
}

sl_ground_range sl_scene_ground_over(const sl_scene *scene, sl_box area) {
    return sl_ground_range_over(&scene->summary->ground,
                                scene->file.sections[SL_SECTION_GROUND].records, area);
}

const char *sl_solver_kind_name(sl_solver_kind kind) {
    static const char *const NAMES[] = {"automatic", "city", "soup", "sampled"};
    return (unsigned)kind <= SL_SOLVER_SAMPLED ? NAMES[kind] : "unknown";
}

const sl_scene_info *sl_scene_get_info(const sl_scene *scene) {
    return &scene->info;
}

bool sl_scene_has_object(const sl_scene *scene, uint32_t object) {
    return object < scene->info.object_count &&
           !(scene->overlay && sl_is_marked(&scene->overlay->is_removed, object));
}

/// NULL unless an edit added the object and it still stands.
static const sl_added_object *added_object(const sl_scene *scene, uint32_t object) {
    return sl_scene_has_object(scene, object) ? sl_scene_added_object(scene, object) : NULL;
}

static const sl_object_record *object_record(const sl_scene *scene, uint32_t object) {
    static const sl_object_record UNKNOWN = {.feature = SL_NO_FEATURE};
    bool is_known = sl_scene_has_object(scene, object) || sl_scene_stand_in(scene, object);
    return is_known ? sl_scene_record(scene, object) : &UNKNOWN;
}

sl_box sl_scene_object_bounds(const sl_scene *scene, uint32_t object) {
    return sl_record_bounds(object_record(scene, object));
}

uint32_t sl_scene_object_feature(const sl_scene *scene, uint32_t object) {
    uint32_t feature = object_record(scene, object)->feature;
    return feature < scene->info.feature_count ? feature : SL_NO_FEATURE;
}

sl_kind sl_scene_object_kind(const sl_scene *scene, uint32_t object) {
    uint32_t kind = object_record(scene, object)->kind;
    return kind <= SL_KIND_GROUND ? (sl_kind)kind : SL_KIND_OTHER;
}

uint32_t sl_scene_object_triangle_count(const sl_scene *scene, uint32_t object) {
    return object_record(scene, object)->triangle_count;
}

const uint8_t *sl_scene_object_geometry(const sl_scene *scene, uint32_t object, size_t *size) {
    const sl_added_object *added = added_object(scene, object);
    if (added) {
        *size = added->geometry.count;
        return added->geometry.items;
    }
    const sl_object_record *record = object_record(scene, object);
    const sl_section *geometry =
        &scene->file.sections[object < SL_FIRST_STAND_IN ? SL_SECTION_GEOMETRY
                                                         : SL_SECTION_STAND_IN_GEOMETRY];
    bool inside = record->geometry_offset <= geometry->count &&
                  record->geometry_size <= geometry->count - record->geometry_offset;
    *size = inside ? record->geometry_size : 0;
    return (const uint8_t *)geometry->records + (inside ? record->geometry_offset : 0);
}

const uint32_t *sl_scene_object_textures(const sl_scene *scene, uint32_t object, size_t *count) {
    const sl_added_object *added = added_object(scene, object);
    if (added) {
        *count = added->textures.count;
        return added->textures.items;
    }
    const sl_section *index = &scene->file.sections[SL_SECTION_TEXTURE_USE_OFFSETS];
    const sl_section *uses = &scene->file.sections[SL_SECTION_TEXTURE_USES];
    const uint32_t *offsets = index->records;
    bool inside = sl_scene_has_object(scene, object) && (size_t)object + 1 < index->count &&
                  offsets[object] <= offsets[object + 1] && offsets[object + 1] <= uses->count;
    *count = inside ? offsets[object + 1] - offsets[object] : 0;
    return (const uint32_t *)uses->records + (inside ? offsets[object] : 0);
}

static sl_feature_record feature_record(const sl_scene *scene, uint32_t feature) {
    const sl_feature_record *features = scene->file.sections[SL_SECTION_FEATURES].records;
    return feature < scene->base->info.feature_count ? features[feature] : (sl_feature_record){0};
}

/// The change that added a feature, or NULL.
static const sl_change *added_feature(const sl_scene *scene, uint32_t feature) {
    uint32_t first = scene->base->info.feature_count;
    return feature >= first && feature < scene->info.feature_count
               ? scene->overlay->features.items[feature - first]
               : NULL;
}

static const sl_added_material *added_material(const sl_scene *scene, uint32_t material) {
    uint32_t first = scene->base->info.material_count;
    return material >= first && material < scene->info.material_count
               ? scene->overlay->materials.items[material - first]
               : NULL;
}

const char *sl_scene_feature_id(const sl_scene *scene, uint32_t feature) {
    const sl_change *added = added_feature(scene, feature);
    return added ? added->feature_id : text_at(scene, feature_record(scene, feature).id);
}

const char *sl_scene_feature_attributes(const sl_scene *scene, uint32_t feature) {
    const sl_change *added = added_feature(scene, feature);
    const char *attributes =
        added ? added->attributes : text_at(scene, feature_record(scene, feature).attributes);
    return attributes[0] ? attributes : "{}";
}

uint32_t sl_scene_material_color(const sl_scene *scene, uint32_t material) {
    const sl_added_material *added = added_material(scene, material);
    if (added) {
        return added->color;
    }
    const uint32_t *colors = scene->file.sections[SL_SECTION_MATERIALS].records;
    return material < scene->info.material_count ? colors[material] : 0;
}

sl_texturing sl_scene_material_texturing(const sl_scene *scene, uint32_t material) {
    const sl_added_material *added = added_material(scene, material);
    if (added) {
        return added->texturing;
    }
    const sl_section *section = &scene->file.sections[SL_SECTION_TEXTURINGS];
    const sl_texturing_record *records = section->records;
    if (material >= section->count || records[material].texture >= scene->info.texture_count) {
        return (sl_texturing){.texture = SL_NO_TEXTURE};
    }
    const sl_texturing_record *record = &records[material];
    return (sl_texturing){record->texture,
                          record->tint,
                          (sl_alpha)record->alpha,
                          record->cutoff,
                          {(sl_wrap)record->wrap[0], (sl_wrap)record->wrap[1]}};
}

sl_texture sl_scene_texture(const sl_scene *scene, uint32_t texture) {
    const sl_texture_record *records = scene->file.sections[SL_SECTION_TEXTURES].records;
    const sl_section *images = &scene->file.sections[SL_SECTION_IMAGES];
    if (texture >= scene->info.texture_count) {
        return (sl_texture){0};
    }
    if (texture >= scene->base->info.texture_count) {
        return *scene->overlay->textures.items[texture - scene->base->info.texture_count];
    }
    const sl_texture_record *record = &records[texture];
    if (record->image_offset > images->count ||
        record->image_size > images->count - record->image_offset) {
        return (sl_texture){0};
    }
    return (sl_texture){(const uint8_t *)images->records + record->image_offset, record->image_size,
                        (sl_image_format)record->format, record->width, record->height};
}
