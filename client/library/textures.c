#include "library/replica.h"

#include "base/error.h"
#include "id_list.h"

#include <string.h>

static sl_texture *texture_at_address(uint64_t address) {
    return (sl_texture *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

const sl_texture *sl_held_texture(const sl_held_textures *held, uint32_t id) {
    const uint64_t *address = sl_map_find(&held->images, id);
    return address ? texture_at_address(*address) : NULL;
}

sl_texturing sl_held_texturing(const sl_held_textures *held, uint32_t material) {
    const uint64_t *index = sl_map_find(&held->texturing_of_material, material);
    return index ? held->texturings.items[*index] : (sl_texturing){.texture = SL_NO_TEXTURE};
}

static sl_wrap to_wrap(uint32_t value) {
    return value <= SL_WRAP_MIRROR ? (sl_wrap)value : SL_WRAP_REPEAT;
}

static bool add_texturing(sl_held_textures *held, const Sightline__Materials *message, size_t i) {
    const sl_texturing texturing = {
        (uint32_t)message->textures[i],
        message->tints[i],
        message->alphas[i] <= SL_ALPHA_BLEND ? (sl_alpha)message->alphas[i] : SL_ALPHA_BLEND,
        message->cutoffs[i],
        {to_wrap(message->wraps_u[i]), to_wrap(message->wraps_v[i])}};
    return sl_map_find(&held->texturing_of_material, message->ids[i]) ||
           (SL_PUSH(&held->texturings, texturing) &&
            sl_map_put(&held->texturing_of_material, message->ids[i], held->texturings.count - 1));
}

sl_status sl_replica_take_texturings(sl_replica *replica, const Sightline__Materials *message,
                                     sl_error *error) {
    size_t count = message->n_textures;
    if (count > 0 && (message->n_ids != count || message->n_tints != count ||
                      message->n_alphas != count || message->n_cutoffs != count ||
                      message->n_wraps_u != count || message->n_wraps_v != count)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the arrays of a Materials message do not agree");
    }
    for (size_t i = 0; i < count; i++) {
        if ((uint32_t)message->textures[i] < replica->scene.texture_count &&
            !add_texturing(&replica->textures, message, i)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status begin_texture(sl_replica *replica, const Sightline__Texture *message,
                               sl_error *error) {
    sl_held_textures *held = &replica->textures;
    if (!replica->options.textures || message->id >= replica->scene.texture_count ||
        sl_held_texture(held, message->id)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "texture %u is unknown, unasked for or sent twice",
                       message->id);
    }
    held->coming_id = message->id;
    held->coming = (sl_texture){.size = message->size,
                                .format = message->format <= SL_IMAGE_JPEG ? message->format
                                                                           : SL_IMAGE_UNKNOWN,
                                .width = message->width,
                                .height = message->height};
    held->parts.count = 0;
    uint32_t budget_bytes = replica->options.texture_budget_bytes;
    if (budget_bytes != 0 && held->cost_bytes + sl_texture_cost(held->coming) > budget_bytes) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the server sent more than the texture budget");
    }
    return SL_OK;
}

static bool finish_texture(sl_replica *replica) {
    sl_held_textures *held = &replica->textures;
    sl_texture *texture = malloc(sizeof *texture + held->parts.count);
    if (!texture || !sl_map_put(&held->images, held->coming_id, (uintptr_t)texture)) {
        free(texture);
        return false;
    }
    *texture = held->coming;
    texture->bytes = memcpy(texture + 1, held->parts.items, held->parts.count);
    SL_RELEASE(&held->parts);
    held->cost_bytes += sl_texture_cost(*texture);
    replica->stats.textures_received++;
    if (replica->options.on_texture_added) {
        replica->options.on_texture_added(replica->options.context, held->coming_id, texture);
    }
    return true;
}

sl_status sl_replica_take_texture(sl_replica *replica, const Sightline__Texture *message,
                                  sl_error *error) {
    sl_held_textures *held = &replica->textures;
    if (message->offset == 0) {
        SL_TRY(begin_texture(replica, message, error));
    }
    if (message->id != held->coming_id || message->offset != held->parts.count ||
        message->data.len == 0 || message->data.len > held->coming.size - held->parts.count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a part of texture %u is out of place", message->id);
    }
    bool ok = sl_bytes_append(&held->parts, message->data.data, message->data.len) &&
              (held->parts.count < held->coming.size || finish_texture(replica));
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static void free_texture(sl_replica *replica, uint32_t id, sl_texture *texture) {
    if (replica->options.on_texture_removed) {
        replica->options.on_texture_removed(replica->options.context, id, texture);
    }
    replica->textures.cost_bytes -= sl_texture_cost(*texture);
    free(texture);
}

sl_status sl_replica_forget_textures(sl_replica *replica, const Sightline__Forget *message,
                                     sl_error *error) {
    size_t count = 0;
    if (!sl_id_list_check(message->textures, message->n_textures, UINT32_MAX, &count)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Forget has a bad list of textures");
    }
    sl_id_reader ids = {message->textures, message->n_textures, 0, 0};
    for (uint32_t id = 0; sl_id_read(&ids, &id);) {
        const uint64_t *address = sl_map_find(&replica->textures.images, id);
        if (!address) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "texture %u was evicted, but is not held", id);
        }
        free_texture(replica, id, texture_at_address(*address));
        sl_map_remove(&replica->textures.images, id);
    }
    return SL_OK;
}

void sl_replica_drop_textures(sl_replica *replica) {
    sl_held_textures *held = &replica->textures;
    for (size_t i = 0; i < held->images.capacity; i++) {
        const sl_map_slot *slot = &held->images.slots[i];
        if (slot->used) {
            free_texture(replica, (uint32_t)slot->key, texture_at_address(slot->value));
        }
    }
    sl_map_release(&held->images);
    SL_RELEASE(&held->texturings);
    sl_map_release(&held->texturing_of_material);
    SL_RELEASE(&held->parts);
}
