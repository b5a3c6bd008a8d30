/// Walkers that the server drives itself, to fill the default room for a demonstration.
#ifndef SL_SERVER_BOTS_H
#define SL_SERVER_BOTS_H

#include "presence/venue.h"

typedef struct sl_bots sl_bots;

/// Fails if the scene has nowhere to walk.
sl_status sl_bots_create(const sl_scene *scene, uint32_t count, sl_bots **bots, sl_error *error);
/// Their entities are the venue's to free.
void sl_bots_destroy(sl_bots *bots);

/// A server's `before_tick`, whose context is the bots. After a failure it warns, and they leave.
void sl_bots_tick(void *context, sl_venue *venue, const sl_scene *scene, double now_ms);

#endif
