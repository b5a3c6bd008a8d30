/// What an import remembers of images and looks until it is known which of them the scene uses.
#ifndef SL_IMPORT_TEXTURE_STORE_H
#define SL_IMPORT_TEXTURE_STORE_H

#include "base/map.h"
#include "base/spool.h"
#include "import/texture/codec.h"
#include "import/texture/images.h"

/// An image as it is shown either with its alpha or without.
typedef struct sl_image_view {
    sl_material_use use;
    sl_pixel_summary summary;
    uint32_t texture;
} sl_image_view;

typedef struct sl_stored_image {
    const sl_image_codec *codec;
    uint64_t offset; ///< In `files`.
    size_t size;
    uint32_t width;
    uint32_t height;
    size_t name; ///< In `names`.
    sl_image_view with_alpha;
    sl_image_view opaque;
} sl_stored_image;

typedef struct sl_stored_look {
    sl_look look;
    uint32_t material;
} sl_stored_look;

typedef struct sl_images {
    SL_ARRAY(sl_stored_image) images; ///< Image 1 is the first.
    SL_ARRAY(sl_stored_look) looks;
    sl_spool files;
    sl_bytes names;
    uint64_t pixel_count;

    // Keys are hashes.
    sl_map image_of_contents;
    sl_map image_of_link;
    sl_map material_of_look;
} sl_images;

/// The flat colour of a look whose image has this summary. Only what is opaque gets alpha 0xff.
uint32_t sl_look_flat_color(const sl_look *look, sl_pixel_summary image);

/// The summary that leaves a look's colour as it is.
#define SL_BLANK_IMAGE ((sl_pixel_summary){0xffffffff, SL_OPACITY_FULL})

#define SL_UNDECODED_IMAGES "images left out because they cannot be decoded"

/// Counts an image, with its name and `why`, which may be NULL, in place of the current place.
void sl_tally_image(sl_report *report, const char *what, const char *name, const char *why);

#endif
