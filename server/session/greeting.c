#include "session/greeting.h"

#include "base/error.h"
#include "session/revisions.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct scene_id {
    char text[17];
} scene_id;

static scene_id id_of(const sl_session *session) {
    scene_id id;
    snprintf(id.text, sizeof id.text, "%016" PRIx64,
             sl_scene_get_info(sl_scene_base(session->schedule.stream->scene))->id);
    return id;
}

static bool knows_encoding(const Sightline__Hello *hello, sl_encoding encoding) {
    bool known = hello->n_encodings == 0 && encoding != SL_ENCODING_BLOCKS;
    for (size_t i = 0; i < hello->n_encodings; i++) {
        known |= hello->encodings[i] == encoding;
    }
    return known;
}

static bool has_capability(const Sightline__Hello *hello, const char *name) {
    return sl_has_capability(hello->capabilities, hello->n_capabilities, name);
}

sl_status sl_take_detail(sl_session *session, bool is_full, float error_angle, sl_error *error) {
    if (!(error_angle >= 0)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the error angle is negative or not a number");
    }
    unsigned grade = error_angle > 0 ? sl_grade_for(error_angle) : SL_DEFAULT_GRADE;
    sl_schedule_set_grade(&session->schedule,
                          is_full || !session->takes_stand_ins ? SL_FULL_GRADE : grade);
    return SL_OK;
}

sl_status sl_take_hello(sl_session *session, const Sightline__Hello *hello, sl_error *error) {
    if (hello->version < SL_PROTOCOL_VERSION) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "the Hello names protocol version %u; this server speaks version %d",
                       hello->version, SL_PROTOCOL_VERSION);
    }
    if (!knows_encoding(hello, SL_ENCODING_TRIANGLES) ||
        !knows_encoding(hello, SL_ENCODING_EXTRUSION)) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "this server needs geometry encodings 1 and 2");
    }
    session->phase = SL_PHASE_WELCOMING;
    session->resumed = strcmp(hello->resume_scene_id, id_of(session).text) == 0 &&
                       sl_stream_can_resume(session->schedule.stream, hello->resume_revision_id);
    session->link.window_bytes =
        hello->window_bytes ? hello->window_bytes : SL_DEFAULT_WINDOW_BYTES;
    sl_schedule_set_budget(&session->schedule, hello->budget_bytes);
    session->schedule.holding.takes_textures = has_capability(hello, SL_CAPABILITY_TEXTURES);
    session->takes_orders = has_capability(hello, SL_CAPABILITY_LAYERS);
    session->takes_presence = has_capability(hello, SL_CAPABILITY_PRESENCE);
    session->textures.budget_bytes = hello->texture_budget_bytes;
    session->takes_stand_ins =
        knows_encoding(hello, SL_ENCODING_BLOCKS) &&
        sl_scene_get_info(session->schedule.stream->scene)->stand_in_count > 0;
    return sl_take_detail(session, hello->full_detail, hello->error_angle, error);
}

static bool hold_object(sl_session *session, uint32_t id) {
    return sl_holding_add_object(&session->schedule.holding, id);
}

static bool hold_material(sl_session *session, uint32_t id) {
    return sl_holding_add_material(&session->schedule.holding, id);
}

static bool hold_texture(sl_session *session, uint32_t id) {
    return sl_texture_feed_hold(&session->textures, id);
}

static sl_status take_ids(sl_session *session, sl_id_reader ids, uint32_t id_limit,
                          uint32_t stand_in_count, bool (*add)(sl_session *, uint32_t),
                          sl_error *error) {
    const sl_scene_info *info = sl_scene_get_info(session->schedule.stream->scene);
    size_t count = 0;
    if (!sl_id_list_check(ids.words, ids.words_left,
                          stand_in_count > 0 ? SL_FIRST_STAND_IN + stand_in_count : id_limit,
                          &count)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Holding is not pairs, or names an unknown id");
    }
    // A few bytes can name every object, so saying it again and again must not be free.
    session->ids_stated += count;
    if (session->ids_stated > (size_t)info->object_count + info->stand_in_count +
                                  info->material_count + info->texture_count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the Holdings name more ids than the scene has");
    }
    for (uint32_t id = 0; sl_id_read(&ids, &id);) {
        if (id >= id_limit && id < SL_FIRST_STAND_IN) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a Holding names an unknown id");
        }
        if (!add(session, id)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

sl_status sl_take_holding(sl_session *session, const Sightline__Holding *holding, sl_error *error) {
    if (session->has_eye) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Holding must come before the first Eye");
    }
    if (!session->resumed) {
        return SL_OK;
    }
    const sl_scene_info *info = sl_scene_get_info(session->schedule.stream->scene);
    SL_TRY(take_ids(session, (sl_id_reader){holding->objects, holding->n_objects, 0, 0},
                    info->object_count, info->stand_in_count, hold_object, error));
    SL_TRY(take_ids(session, (sl_id_reader){holding->textures, holding->n_textures, 0, 0},
                    info->texture_count, 0, hold_texture, error));
    return take_ids(session, (sl_id_reader){holding->materials, holding->n_materials, 0, 0},
                    info->material_count, 0, hold_material, error);
}

bool sl_write_welcome(const sl_session *session, sl_bytes *out) {
    const sl_scene_info *info = sl_scene_get_info(session->schedule.stream->scene);
    scene_id id = id_of(session);
    sl_wire_box bounds;
    Sightline__Vec3 origin = sl_vec3_to_wire(info->origin);
    Sightline__Vec3 start_eye = sl_vec3_to_wire(info->start_eye);
    Sightline__Vec3 start_look = sl_vec3_to_wire(info->start_look);
    Sightline__Welcome message = SIGHTLINE__WELCOME__INIT;
    message.version = SL_PROTOCOL_VERSION;
    message.scene_id = id.text;
    message.indoors = info->is_indoors;
    message.stand_in_count = session->takes_stand_ins ? info->stand_in_count : 0;
    message.resumed = session->resumed;
    message.name = (char *)info->name;
    message.credit = (char *)info->credit;
    message.crs = (char *)info->crs;
    message.origin = &origin;
    message.bounds = sl_box_to_wire(info->bounds, &bounds);
    message.start_eye = &start_eye;
    message.start_look = &start_look;
    message.object_count = info->object_count;
    message.feature_count = info->feature_count;
    message.material_count = info->material_count;
    message.triangle_count = (double)info->triangle_count;
    message.geometry_bytes = (double)info->geometry_bytes;
    message.texture_count = info->texture_count;
    message.texture_bytes = (double)info->texture_bytes;
    const sl_stream *stream = session->schedule.stream;
    message.approximate = sl_is_approximate(stream->scene, &stream->region);
    char *capabilities[3];
    message.capabilities = capabilities;
    if (session->schedule.holding.takes_textures) {
        capabilities[message.n_capabilities++] = SL_CAPABILITY_TEXTURES;
    }
    if (session->takes_orders) {
        capabilities[message.n_capabilities++] = SL_CAPABILITY_LAYERS;
    }
    if (session->takes_presence && stream->venue) {
        capabilities[message.n_capabilities++] = SL_CAPABILITY_PRESENCE;
    }
    return SL_ENCODE_SERVER(out, WELCOME, welcome, &message);
}
