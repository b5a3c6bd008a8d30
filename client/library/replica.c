// What the server says. What the client says is in requests.c.
#include "library/replica.h"

#include "base/error.h"
#include "id_list.h"

#include <string.h>

enum {
    /// For each stand-in, in an Objects message.
    WORDS_OF_MEMBERS = 3
};

/// A total that is not a sane number counts as zero.
static uint64_t whole_number(double value) {
    return value >= 0 && value < 0x1p63 ? (uint64_t)value : 0;
}

static sl_client_object *object_at_address(uint64_t address) {
    return (sl_client_object *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

sl_client_object *sl_replica_object(const sl_replica *replica, uint32_t id) {
    const uint64_t *address = sl_map_find(&replica->objects, id);
    return address ? object_at_address(*address) : NULL;
}

static void free_object(sl_replica *replica, sl_client_object *object) {
    if (replica->options.on_object_removed) {
        replica->options.on_object_removed(replica->options.context, object);
    }
    replica->stats.objects_held--;
    replica->stats.bytes_held -= object->geometry_size;
    free(object);
}

static void drop_everything(sl_replica *replica) {
    for (size_t i = 0; i < replica->objects.capacity; i++) {
        if (replica->objects.slots[i].used) {
            free_object(replica, object_at_address(replica->objects.slots[i].value));
        }
    }
    sl_map_release(&replica->objects);
    sl_map_release(&replica->materials);
    sl_replica_drop_textures(replica);
    SL_RELEASE(&replica->view_objects);
    SL_RELEASE(&replica->revision_id);
    replica->scene.revision = 0;
    replica->view = (sl_client_view){0};
    replica->keeps_last_view = false;
    replica->revisions.scene++;
}

static bool describe_scene(sl_replica *replica, const Sightline__Welcome *welcome) {
    sl_client_scene scene = {.object_count = welcome->object_count,
                             .feature_count = welcome->feature_count,
                             .material_count = welcome->material_count,
                             .triangle_count = whole_number(welcome->triangle_count),
                             .geometry_bytes = whole_number(welcome->geometry_bytes),
                             .bounds = sl_box_from_wire(welcome->bounds),
                             .origin = sl_vec3_from_wire(welcome->origin),
                             .start_eye = sl_vec3_from_wire(welcome->start_eye),
                             .start_look = sl_vec3_from_wire(welcome->start_look),
                             .texture_count = welcome->texture_count,
                             .texture_bytes = whole_number(welcome->texture_bytes),
                             .approximate = welcome->approximate,
                             .is_indoors = welcome->indoors,
                             .revision = replica->scene.revision,
                             .stand_in_count = welcome->stand_in_count};
    const char *const texts[] = {welcome->scene_id, welcome->name, welcome->crs, welcome->credit};
    const char **const fields[] = {&scene.id, &scene.name, &scene.crs, &scene.credit};
    size_t size = 0;
    for (size_t i = 0; i < SL_LENGTH(texts); i++) {
        size += strlen(texts[i]) + 1;
    }
    if (!SL_RESIZE(&replica->scene_text, size)) {
        return false;
    }
    char *next = (char *)replica->scene_text.items;
    for (size_t i = 0; i < SL_LENGTH(texts); i++) {
        *fields[i] = next;
        next = stpcpy(next, texts[i]) + 1;
    }
    replica->scene = scene;
    return true;
}

static sl_status take_welcome(sl_replica *replica, const Sightline__Welcome *welcome,
                              sl_error *error) {
    if (welcome->version != SL_PROTOCOL_VERSION) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "the server speaks protocol version %u, not %d",
                       welcome->version, SL_PROTOCOL_VERSION);
    }
    if (welcome->stand_in_count > SL_FIRST_STAND_IN) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the scene has more stand-ins than there are ids");
    }
    const char *old_id = replica->scene.id;
    if (welcome->resumed && !(old_id && strcmp(old_id, welcome->scene_id) == 0)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the server resumed a scene that was not held");
    }
    replica->exchange.welcomed = true;
    replica->stats.connected = true;
    replica->stats.reconnects += old_id != NULL;
    sl_known_cells_release(&replica->cells);
    SL_RELEASE(&replica->textures.parts);
    sl_held_order_welcome(&replica->order, welcome);
    sl_membership_welcome(&replica->membership, welcome);
    if (!welcome->resumed) {
        drop_everything(replica);
    }
    return describe_scene(replica, welcome) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status take_revision(sl_replica *replica, const Sightline__Revision *message,
                               sl_error *error) {
    sl_client_scene *scene = &replica->scene;
    if (message->n_outdated > SL_MOST_KNOWN_CELLS || message->object_count < scene->object_count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Revision has a bad list, or takes ids away");
    }
    for (size_t i = 0; i < message->n_outdated; i++) {
        sl_known_cell *cell = sl_known_cells_find(&replica->cells, message->outdated[i]);
        if (!cell) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a Revision names an unknown cell");
        }
        cell->is_outdated = true;
        cell->revision = scene->revision;
    }
    replica->keeps_last_view |= replica->cells.count == 0 && replica->view_objects.count > 0 &&
                                message->number != replica->view.revision;
    scene->revision = message->number;
    scene->object_count = message->object_count;
    scene->feature_count = message->feature_count;
    scene->material_count = message->material_count;
    scene->texture_count = message->texture_count;
    scene->triangle_count = whole_number(message->triangle_count);
    scene->geometry_bytes = whole_number(message->geometry_bytes);
    scene->texture_bytes = whole_number(message->texture_bytes);
    replica->revision_id.count = 0;
    return sl_bytes_append(&replica->revision_id, message->id, strlen(message->id) + 1)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static sl_status take_materials(sl_replica *replica, const Sightline__Materials *message,
                                sl_error *error) {
    replica->revisions.materials++;
    for (size_t i = 0; i < message->n_ids; i++) {
        if (i >= message->n_colors || message->ids[i] >= replica->scene.material_count) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "material %u is unknown or has no colour",
                           message->ids[i]);
        }
        if (!sl_map_put(&replica->materials, message->ids[i], message->colors[i])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return sl_replica_take_texturings(replica, message, error);
}

static sl_status add_object(sl_replica *replica, sl_client_object given, sl_error *error) {
    bool is_stand_in = given.id >= SL_FIRST_STAND_IN;
    uint32_t id_limit = is_stand_in ? SL_FIRST_STAND_IN + replica->scene.stand_in_count
                                    : replica->scene.object_count;
    if (given.id >= id_limit || sl_replica_object(replica, given.id)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "object %u is unknown or was sent twice", given.id);
    }
    if (given.geometry_size == 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "object %u has no geometry", given.id);
    }
    if (replica->stats.bytes_held + given.geometry_size > replica->exchange.most_bytes) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the server sent more than the budget");
    }
    sl_client_object *object = malloc(sizeof *object + given.geometry_size);
    if (!object || !sl_map_put(&replica->objects, given.id, (uintptr_t)object)) {
        free(object);
        return SL_FAIL_MEMORY(error);
    }
    *object = given;
    object->geometry = memcpy(object + 1, given.geometry, given.geometry_size);
    replica->stats.objects_received++;
    replica->stats.stand_ins_received += is_stand_in;
    replica->stats.objects_held++;
    replica->stats.bytes_held += given.geometry_size;
    if (replica->options.on_object_added) {
        replica->options.on_object_added(replica->options.context, object);
    }
    return SL_OK;
}

static sl_status take_members(const sl_client_scene *scene, const uint32_t words[WORDS_OF_MEMBERS],
                              sl_client_object *stand_in, sl_error *error) {
    stand_in->first_member = words[0];
    stand_in->member_count = words[1];
    stand_in->finer_count = words[2];
    uint64_t end = (uint64_t)stand_in->first_member + stand_in->member_count;
    uint64_t last_finer = (uint64_t)stand_in->id - SL_FIRST_STAND_IN + stand_in->finer_count;
    if (stand_in->member_count == 0 || end > scene->object_count || end > SL_FIRST_STAND_IN ||
        last_finer >= scene->stand_in_count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "stand-in %u is unknown, or its members are",
                       stand_in->id);
    }
    return SL_OK;
}

static bool arrays_agree(const Sightline__Objects *message) {
    size_t count = message->n_ids;
    if (message->n_features != count || message->n_kinds != count || message->n_sizes != count) {
        return false;
    }
    uint64_t size = 0;
    size_t stand_in_count = 0;
    for (size_t i = 0; i < count; i++) {
        size += message->sizes[i];
        stand_in_count += message->ids[i] >= SL_FIRST_STAND_IN;
    }
    return size == message->geometry.len && message->n_members == WORDS_OF_MEMBERS * stand_in_count;
}

/// The set may give way to a finer one with the next message, so this cannot wait for a frame.
static void note_first_picture(sl_replica *replica) {
    if (replica->stats.first_picture_bytes > 0) {
        return;
    }
    const sl_known_cell *cell = sl_replica_eye_cell(replica);
    if (cell && sl_replica_holds_set(replica, cell)) {
        replica->stats.first_picture_bytes = replica->stats.bytes_received;
    }
}

static sl_status take_objects(sl_replica *replica, const Sightline__Objects *message,
                              sl_error *error) {
    if (!arrays_agree(message)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the arrays of an Objects message do not agree");
    }
    const uint8_t *geometry = message->geometry.data;
    const uint32_t *members = message->members;
    for (size_t i = 0; i < message->n_ids; i++) {
        uint32_t feature = (uint32_t)message->features[i];
        sl_client_object object = {
            .id = message->ids[i],
            .feature = feature < replica->scene.feature_count ? feature : SL_NO_FEATURE,
            .kind = message->kinds[i] <= SL_KIND_GROUND ? message->kinds[i] : SL_KIND_OTHER,
            .geometry = geometry,
            .geometry_size = message->sizes[i]};
        if (object.id >= SL_FIRST_STAND_IN) {
            SL_TRY(take_members(&replica->scene, members, &object, error));
            members += WORDS_OF_MEMBERS;
        }
        SL_TRY(add_object(replica, object, error));
        geometry += object.geometry_size;
    }
    note_first_picture(replica);
    return SL_OK;
}

static sl_status take_cell(sl_replica *replica, const Sightline__Cell *message, sl_error *error) {
    const sl_known_cell *own = sl_replica_eye_cell(replica);
    if (own && own->number == message->number) {
        // A rough set that came between two frames must still fill in for the finer one.
        sl_replica_view(replica);
        replica->view_is_current = false;
    }
    SL_TRY(sl_known_cells_apply(&replica->cells, message, &replica->scene, error));
    note_first_picture(replica);
    return SL_OK;
}

static sl_status take_complete(sl_replica *replica, uint32_t number, sl_error *error) {
    sl_known_cell *cell = sl_known_cells_find(&replica->cells, number);
    if (!cell || !sl_replica_holds_set(replica, cell)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "cell %u was called complete, but is not", number);
    }
    cell->complete = true;
    cell->needed_bytes = 0;
    replica->exchange.completed_a_cell = true;
    note_first_picture(replica);
    if (replica->stats.first_view_bytes == 0 &&
        cell == sl_known_cells_at(&replica->cells, replica->eye.position)) {
        replica->stats.first_view_bytes = replica->stats.bytes_received;
    }
    return SL_OK;
}

static sl_status take_forget(sl_replica *replica, const Sightline__Forget *message,
                             sl_error *error) {
    size_t count = 0;
    if (message->n_cells > SL_MOST_KNOWN_CELLS ||
        !sl_id_list_check(message->objects, message->n_objects, UINT32_MAX, &count)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Forget has a bad list");
    }
    for (size_t i = 0; i < message->n_cells; i++) {
        sl_known_cells_forget(&replica->cells, message->cells[i]);
    }
    sl_id_reader ids = {message->objects, message->n_objects, 0, 0};
    for (uint32_t id = 0; sl_id_read(&ids, &id);) {
        sl_client_object *object = sl_replica_object(replica, id);
        if (!object) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "object %u was evicted, but is not held", id);
        }
        sl_map_remove(&replica->objects, id);
        free_object(replica, object);
    }
    return sl_replica_forget_textures(replica, message, error);
}

static sl_status take_over_budget(sl_replica *replica, const Sightline__OverBudget *message,
                                  sl_error *error) {
    sl_known_cell *cell = sl_known_cells_find(&replica->cells, message->number);
    if (!cell) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "an OverBudget names an unknown cell");
    }
    uint64_t bytes = whole_number(message->needed_bytes);
    cell->needed_bytes = message->coarsened ? 0 : bytes;
    cell->wanted_bytes = message->coarsened ? bytes : 0;
    return SL_OK;
}

static void take_ping(sl_replica *replica, const Sightline__Ping *ping) {
    replica->exchange.owes_pong = true;
    replica->exchange.ping_token = ping->token;
    replica->stats.delay_ms = ping->delay_ms;
    replica->stats.solve_ms = ping->solve_ms;
}

static sl_status take_message(sl_replica *replica, const Sightline__ServerMessage *message,
                              sl_error *error) {
    if (message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_ERROR) {
        replica->exchange.may_retry = message->error->retry;
        bool unsupported = message->error->code == SIGHTLINE__ERROR__CODE__UNSUPPORTED;
        return SL_FAIL(error, unsupported ? SL_ERROR_UNSUPPORTED : SL_ERROR_IO,
                       "the server closed the connection: %s", message->error->reason);
    }
    bool is_welcome = message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_WELCOME;
    if (is_welcome == replica->exchange.welcomed) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the first message, and no other, must be a Welcome");
    }
    replica->view_is_current &= message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_PING ||
                                message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_ORDER ||
                                message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_PEERS ||
                                message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_TEXTURE;
    switch (message->body_case) {
    case SIGHTLINE__SERVER_MESSAGE__BODY_WELCOME:
        return take_welcome(replica, message->welcome, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_REVISION:
        return take_revision(replica, message->revision, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_MATERIALS:
        return take_materials(replica, message->materials, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_OBJECTS:
        return take_objects(replica, message->objects, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_CELL:
        return take_cell(replica, message->cell, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_CELL_COMPLETE:
        return take_complete(replica, message->cell_complete->number, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_TEXTURE:
        return sl_replica_take_texture(replica, message->texture, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_ORDER:
        return sl_held_order_take(&replica->order, message->order, replica->scene.object_count,
                                  error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_FORGET:
        return take_forget(replica, message->forget, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_OVER_BUDGET:
        return take_over_budget(replica, message->over_budget, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_JOINED:
        return sl_membership_take_joined(&replica->membership, message->joined, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_PEERS:
        return sl_membership_take_peers(&replica->membership, message->peers, error);
    case SIGHTLINE__SERVER_MESSAGE__BODY_PING:
        take_ping(replica, message->ping);
        return SL_OK;
    default:
        return SL_OK; // From a later version.
    }
}

/// As RFC 6455 has it, for a server's unfragmented message.
static size_t frame_header_bytes(size_t size) {
    return size < 126 ? 2 : size <= UINT16_MAX ? 4 : 10;
}

/// A message that needed credit given after a Budget was made under that budget.
static void count_against_credit(sl_exchange *exchange, size_t size) {
    if (exchange->bytes_before_budget <= 0 && exchange->budget_sent != 0) {
        exchange->most_bytes = exchange->budget_sent;
    }
    exchange->bytes_before_budget -= (int64_t)size;
    exchange->credit_owed += (uint32_t)size;
}

sl_status sl_replica_receive(sl_replica *replica, const uint8_t *bytes, size_t size,
                             sl_error *error) {
    replica->stats.bytes_received += frame_header_bytes(size) + size;
    sl_message_memory memory = {0};
    const Sightline__ServerMessage *message = NULL;
    sl_status status = sl_decode_server(bytes, size, &memory, &message, error);
    if (status == SL_OK && message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_ORDER) {
        replica->order.state.bytes_received += size;
    }
    if (status == SL_OK && message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_PEERS) {
        replica->membership.room.bytes_received += size;
    } else {
        count_against_credit(&replica->exchange, size);
    }
    status = status == SL_OK ? take_message(replica, message, error) : status;
    sl_message_memory_release(&memory);
    return status;
}

void sl_replica_release(sl_replica *replica) {
    replica->options.on_object_removed = NULL;
    replica->options.on_texture_removed = NULL;
    drop_everything(replica);
    sl_known_cells_release(&replica->cells);
    sl_held_order_release(&replica->order);
    sl_membership_release(&replica->membership);
    SL_RELEASE(&replica->scene_text);
    SL_RELEASE(&replica->exchange.objects.ids);
    SL_RELEASE(&replica->exchange.materials.ids);
    SL_RELEASE(&replica->exchange.textures.ids);
}
