/// The images of an import, and the materials that show them. Importers hand over every image that
/// they meet. Only those that the scene ends up using are decoded, once all inputs are read.
#ifndef SL_IMPORT_TEXTURE_IMAGES_H
#define SL_IMPORT_TEXTURE_IMAGES_H

#include "import/importer.h"

#include <sightline/material.h>

enum {
    SL_NO_IMAGE = 0
};

/// For formats that have no alpha mode: see-through if the colour or any pixel is not opaque.
#define SL_ALPHA_FROM_IMAGE ((sl_alpha)3)

/// A material as an input describes it. Zeros mean no image, opaque and repeating.
typedef struct sl_look {
    uint32_t
        color; ///< sRGB, as 0xRRGGBBAA. It multiplies the image: 0xffffffff leaves it as it is.
    uint32_t image;
    sl_alpha alpha;  ///< `SL_ALPHA_OPAQUE` ignores the alpha of both the colour and the image.
    double cutoff;   ///< For `SL_ALPHA_MASK`.
    sl_wrap wrap[2]; ///< Along u and v.
} sl_look;

/// Copies the contents of an image file. Equal contents give the same image. One that is no PNG or
/// JPEG, or is too large, is a counted warning and gives `SL_NO_IMAGE`. `name`, which may be NULL,
/// is for warnings.
sl_status sl_job_add_image(sl_import_job *job, const uint8_t *bytes, size_t size, const char *name,
                           uint32_t *image, sl_error *error);

/// Does the same for a file name or URI reference in `owner`, which is read only the first time.
/// A file that is missing or out of bounds is a counted warning too.
sl_status sl_job_link_image(sl_import_job *job, const sl_source *owner, const char *name,
                            bool is_uri, uint32_t *image, sl_error *error);

/// The width and height in pixels of an image as it was given. It is not `SL_NO_IMAGE`.
sl_vec2 sl_job_image_size(const sl_import_job *job, uint32_t image);

/// Equal looks share one material. Masked and blended ones never occlude. In a mesh with no texture
/// coordinates, the material shows its image's mean colour.
sl_status sl_job_add_material(sl_import_job *job, const sl_look *look, uint32_t *material,
                              sl_error *error);

/// Decodes the images in use, and gives their materials colours and textures. Until then the
/// builder does not know which of them occlude.
sl_status sl_job_settle_images(sl_import_job *job, sl_error *error);

void sl_images_destroy(struct sl_images *images);

#endif
