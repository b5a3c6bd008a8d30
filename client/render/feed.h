/// Fills a stage from a server.
#ifndef SL_RENDER_FEED_H
#define SL_RENDER_FEED_H

#include "render/stage.h"

#include <sightline/client.h>

/// Set the first six fields, and zero the rest.
typedef struct sl_feed {
    const char *url;
    double timeout_s; ///< For all the waiting together.
    bool textures;
    bool full_detail;
    double error_pixels; ///< Zero means the default.
    uint32_t budget_bytes;

    sl_client *client;
    double waited_ms;
    sl_map paint_of_material; ///< The key is twice the material, plus one with texture coordinates.
    SL_ARRAY(sl_skin *) skins;
    sl_map skin_of_texture;
} sl_feed;

/// Connects, and waits until the scene is known.
sl_status sl_feed_open(sl_feed *feed, sl_error *error);

/// Waits for the complete view from the stage's eye and for its textures, and adds all that is in
/// the frustum. The skins are the feed's.
sl_status sl_feed_fill(sl_feed *feed, sl_stage *stage, sl_error *error);

/// Waits for the server's order from that eye. It is NULL if the server gives none, or has left
/// objects out.
sl_status sl_feed_order(sl_feed *feed, bool no_ground, const sl_order **order, sl_error *error);

void sl_feed_release(sl_feed *feed);

#endif
