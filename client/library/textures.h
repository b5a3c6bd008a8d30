/// The textures that a client holds, and how its materials show them.
#ifndef SL_CLIENT_TEXTURES_H
#define SL_CLIENT_TEXTURES_H

#include "base/map.h"
#include "codec.h"

#include <sightline/client.h>

/// A zeroed one is empty.
typedef struct sl_held_textures {
    sl_map images; ///< From ids to the addresses of `sl_texture`s.
    uint64_t cost_bytes;
    SL_ARRAY(sl_texturing) texturings;
    sl_map texturing_of_material;

    // The one that is on its way.
    uint32_t coming_id;
    sl_texture coming; ///< Its bytes so far are `parts`.
    sl_bytes parts;
} sl_held_textures;

struct sl_replica;

/// These check a message, and take in what it says of textures.
sl_status sl_replica_take_texturings(struct sl_replica *replica,
                                     const Sightline__Materials *message, sl_error *error);
sl_status sl_replica_take_texture(struct sl_replica *replica, const Sightline__Texture *message,
                                  sl_error *error);
sl_status sl_replica_forget_textures(struct sl_replica *replica, const Sightline__Forget *message,
                                     sl_error *error);

/// Drops them all, with callbacks.
void sl_replica_drop_textures(struct sl_replica *replica);

/// NULL if it is not held.
const sl_texture *sl_held_texture(const sl_held_textures *held, uint32_t id);
sl_texturing sl_held_texturing(const sl_held_textures *held, uint32_t material);

#endif
