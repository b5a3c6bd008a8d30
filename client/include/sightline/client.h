/// Streams a scene from a Sightline server: say where the eye is, and get what it may see.
///
/// A client reconnects and resumes by itself, and checks all that the server sends. It starts no
/// thread: the network is served inside `sl_client_poll`. One thread at a time may use a client.
/// Structs that it returns are its own, and later versions may add fields at their ends.
#ifndef SIGHTLINE_CLIENT_H
#define SIGHTLINE_CLIENT_H

#include <sightline/layers.h>
#include <sightline/scene.h>
#include <sightline/view.h>

typedef struct sl_client sl_client;

/// An object or, if its id is `SL_FIRST_STAND_IN` or more, a stand-in for a run of far objects.
typedef struct sl_client_object {
    uint32_t id;
    uint32_t feature; ///< Or `SL_NO_FEATURE`.
    sl_kind kind;
    const uint8_t *geometry; ///< For `sl_mesh_decode`, which is what checks it.
    size_t geometry_size;
    /// For a stand-in: the objects that it stands for, and how many of the ids that follow its own
    /// are finer stand-ins for some of them.
    uint32_t first_member;
    uint32_t member_count;
    uint32_t finer_count;
} sl_client_object;

typedef struct sl_client_options {
    uint32_t size;
    /// Ask for no stand-ins.
    uint32_t full_detail;
    /// The most encoded geometry to hold. Zero means no limit.
    uint32_t budget_bytes;
    /// The most that may be on its way at once. Zero means 1 MiB.
    uint32_t window_bytes;
    /// How fast the eye may set off without notice. Zero means 15.
    double top_speed_m_per_s;
    /// Called from `sl_client_poll` when an object arrives, and just before one is dropped. Either
    /// may be NULL. They may call the `sl_client_material_` functions, and no others.
    void (*on_object_added)(void *context, const sl_client_object *object);
    void (*on_object_removed)(void *context, const sl_client_object *object);
    void *context;
    /// Ask for the textures of what is in view. They follow the geometry.
    uint32_t textures;
    /// The most of them to hold, counting for each its file and four bytes a pixel. Zero means no
    /// limit.
    uint32_t texture_budget_bytes;
    /// Like the callbacks for objects.
    void (*on_texture_added)(void *context, uint32_t id, const sl_texture *texture);
    void (*on_texture_removed)(void *context, uint32_t id, const sl_texture *texture);
    /// How far a stand-in may stray in the picture. Zero means 2.
    double error_pixels;
    /// Half the picture's height over the tangent of half its field of view. Zero means 935, as for
    /// 1,080 pixels and 60 degrees.
    double focal_pixels;
} sl_client_options;

#define SL_CLIENT_OPTIONS_INIT                                                                     \
    { sizeof(sl_client_options), 0, 0, 0, 0.0, NULL, NULL, NULL, 0, 0, NULL, NULL, 0.0, 0.0 }

/// `url` is `ws://HOST:PORT/ws`. `options` may be NULL. Connecting begins with the first poll.
SL_API sl_status sl_client_create(const char *url, const sl_client_options *options,
                                  sl_client **client, sl_error *error);
/// Calls no callback.
SL_API void sl_client_destroy(sl_client *client);

/// Sends what is due and takes in what has arrived. If nothing has, waits up to `timeout_ms` for
/// it. Call this every frame, and at least every few seconds. Looking up a host name may block.
///
/// Fails if the server was never reached, if it refuses the client for good, or if it breaks the
/// protocol; every later poll then fails in the same way. A lost connection is no failure.
SL_API sl_status sl_client_poll(sl_client *client, uint32_t timeout_ms, sl_error *error);

/// `velocity` is in metres a second. `look` has any length; zero means all round. Fails, changing
/// nothing, on a value that is not finite or a position over 50,000 km away.
SL_API sl_status sl_client_set_eye(sl_client *client, sl_vec3 position, sl_vec3 velocity,
                                   sl_vec3 look, sl_error *error);

SL_API void sl_client_set_budget(sl_client *client, uint32_t budget_bytes);

/// Changes the options of these names. The view stays as it is until the server's new set comes.
/// Fails, changing nothing, on a value that is negative or not finite.
SL_API sl_status sl_client_set_detail(sl_client *client, bool full_detail, double error_pixels,
                                      double focal_pixels, sl_error *error);

/// Fields mean what they do in `sl_scene_info`.
typedef struct sl_client_scene {
    const char *id; ///< Changes if a reconnect finds another scene. All objects are then dropped.
    const char *name;
    const char *crs;
    const char *credit;
    uint32_t object_count;
    uint32_t feature_count;
    uint32_t material_count;
    uint64_t triangle_count;
    uint64_t geometry_bytes;
    sl_box bounds;
    sl_vec3 origin;
    sl_vec3 start_eye;
    sl_vec3 start_look;
    uint32_t texture_count;
    uint64_t texture_bytes;
    bool approximate; ///< The server samples, so a complete view may lack visible objects.
    bool is_indoors;
    uint32_t revision; ///< How many edits the server has told of. The counts follow them.
    uint32_t stand_in_count;
} sl_client_scene;

/// NULL until the server has answered. Lasts until the next poll.
SL_API const sl_client_scene *sl_client_get_scene(const sl_client *client);

typedef struct sl_client_view {
    /// What to draw, ascending: the held objects in the set of the eye's cell. Until that set
    /// arrives, those of the last view. Where a stand-in comes or goes, what was drawn there stays
    /// until all that replaces it is held.
    const uint32_t *objects;
    size_t object_count;
    /// The eye is in a cell whose whole set is held, so nothing that it can see is missing.
    bool complete;
    /// If not zero, the view cannot complete until the budget is this large.
    uint64_t needed_bytes;
    /// The revision of the scene that it shows. After an edit that can be seen from here, the view
    /// stays whole at the old one, and then changes in one step.
    uint32_t revision;
    /// How many of `objects`, at the end, are stand-ins.
    size_t stand_in_count;
    /// No stand-in of the set strays by more than this many radians. Zero if it has none.
    double error_angle;
    /// If not zero, the budget has made the set coarser than was asked, and this one would not.
    uint64_t wanted_bytes;
} sl_client_view;

/// The view from the last eye that was set. Lasts until the next poll, or the next such call.
SL_API const sl_client_view *sl_client_get_view(sl_client *client);

/// Finds which of the view's objects, entities and peers a camera may see in this frame. Set the
/// eye to the camera's first: the view holds only what shows from there. `view` may be NULL for the
/// client's own, which serves one camera and is exact. The frame lasts until that view's next, but
/// a poll may drop objects that it names. Fails on a bad camera, or on damaged geometry.
SL_API sl_status sl_client_cull(sl_client *client, sl_view *view, const sl_camera *camera,
                                const sl_frame **frame, sl_error *error);

/// The ids that entities may have. Those below are objects', and those above are peers'
/// (presence.h).
#define SL_CLIENT_FIRST_ENTITY (UINT64_C(1) << 32)
#define SL_CLIENT_LAST_ENTITY ((UINT64_C(1) << 63) - 1)

/// An entity is the program's own object, culled along with the streamed ones. It stays through
/// reconnects and changes of scene. These act as `sl_world_add`, `_move` and `_remove` do.
SL_API sl_status sl_client_add_entity(sl_client *client, const sl_object_options *options,
                                      sl_handle *handle, sl_error *error);
SL_API sl_status sl_client_move_entity(sl_client *client, sl_handle handle,
                                       const sl_affine *placement, sl_error *error);
SL_API sl_status sl_client_remove_entity(sl_client *client, sl_handle handle, sl_error *error);

typedef enum sl_order_mode {
    SL_ORDER_STOP = 0,      ///< Drops the order, and frees what the server kept for it.
    SL_ORDER_ONCE = 1,      ///< One order. It ends a subscription.
    SL_ORDER_SUBSCRIBE = 2, ///< Another whenever the eye, an entity or the set has changed.
} sl_order_mode;

typedef struct sl_order_request {
    uint32_t size;
    sl_order_mode mode;
    /// Leave objects of `SL_KIND_GROUND` out of the order.
    uint32_t no_ground;
    /// The most of the scene's objects to order. Zero means as many as the server allows.
    uint32_t most_objects;
    /// As in `sl_sorter_options`, up to 1,000 m. Zero means the default.
    double contact_m;
} sl_order_request;

#define SL_ORDER_REQUEST_INIT                                                                      \
    { sizeof(sl_order_request), SL_ORDER_ONCE, 0, 0, 0.0 }

/// Asks the server for the layer order of the set of the eye's cell, and of the entities' boxes.
/// Set the eye first. It replaces any earlier ask, and lasts through reconnects. NULL asks once,
/// with the defaults. Fails, changing nothing, on an option that is out of range.
SL_API sl_status sl_client_ask_order(sl_client *client, const sl_order_request *options,
                                     sl_error *error);

/// The last order to have come, or NULL. It is for its own `eye`, which may lag behind the
/// client's, and may name objects that are not held and entities that have since been removed.
/// Lasts until the next poll.
SL_API const sl_order *sl_client_get_order(const sl_client *client);

typedef struct sl_client_order_state {
    /// The order is an answer to the latest ask.
    bool answered;
    /// It is also for the eye and the entities as they are now.
    bool current;
    /// The server gives no orders, so no answer will come.
    bool unsupported;
    /// How many of the set's objects the order lacks because of a limit. They are the ones that
    /// promise least to the picture. Ground that `no_ground` leaves out does not count.
    uint32_t objects_left_out;
    /// Entities past the 512 with the lowest ids, and those over 50,000 km away.
    uint32_t entities_left_out;
    uint64_t orders_received;
    uint64_t bytes_received; ///< Of their messages, without websocket headers.
} sl_client_order_state;

/// Lasts until the next such call.
SL_API const sl_client_order_state *sl_client_get_order_state(sl_client *client);

/// NULL if the object is not held. Lasts until the object is dropped.
SL_API const sl_client_object *sl_client_find_object(const sl_client *client, uint32_t id);

/// An sRGB colour as 0xRRGGBBAA. A material that has not arrived is opaque grey.
SL_API uint32_t sl_client_material_color(const sl_client *client, uint32_t material);
/// Has no texture unless the options ask for them. Until that texture is held, draw the colour.
SL_API sl_texturing sl_client_material_texturing(const sl_client *client, uint32_t material);

/// NULL if the texture is not held. Lasts until it is dropped. The file is as the server sent it:
/// decode it as untrusted.
SL_API const sl_texture *sl_client_find_texture(const sl_client *client, uint32_t id);

typedef struct sl_client_stats {
    bool connected;
    uint32_t reconnects;
    uint64_t bytes_received;   ///< Every message of every connection, with its websocket header.
    uint64_t first_view_bytes; ///< The same, up to the first complete view. Zero before it.
    uint64_t objects_received;
    uint64_t objects_held;
    uint64_t bytes_held;         ///< Encoded geometry: what the budget limits.
    double delay_ms;             ///< The round trip, as the server measures it.
    double solve_ms;             ///< How long the server has lately taken over this client's cells.
    const char *last_disconnect; ///< Why the connection was last lost. Empty if it never was.
    uint64_t textures_received;
    /// `bytes_received` when a whole set of the eye's cell was first held, however rough.
    uint64_t first_picture_bytes;
    uint64_t stand_ins_received; ///< They count among the objects too.
} sl_client_stats;

SL_API const sl_client_stats *sl_client_get_stats(const sl_client *client);

#endif
