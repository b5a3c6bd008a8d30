/// Makes one feature of a PLY file's faces and strips.
///
/// assimp is not used: without a word it keeps one triangle of each strip, smears textures across
/// seams, misreads a binary body that starts with a line feed, and takes a file that is cut short.
#include "base/error.h"
#include "import/assembly.h"
#include "import/color.h"
#include "import/ply/file.h"

#include <inttypes.h>
#include <string.h>

typedef enum role {
    X,
    Y,
    Z,
    RED,
    GREEN,
    BLUE,
    ALPHA,
    U,
    V,
    IMAGE,
    INDICES,
    CORNER_UVS,
    UNUSED,
} role;

typedef SL_ARRAY(double) numbers;

typedef struct reader {
    sl_import_job *job;
    sl_ply_file file;
    sl_assembly assembly;
    SL_ARRAY(role) roles; ///< Of each property.
    SL_ARRAY(sl_vec2) point_uvs;
    uint64_t vertex_count; ///< By the header, as faces may come before vertices.
    // The record in hand.
    double values[UNUSED + 1]; ///< NaN where there is none.
    numbers indices;
    numbers corner_uvs;
} reader;

static role role_of(const sl_ply_property *property) {
    static const char *const NAMES[UNUSED][3] = {
        [X] = {"x"},
        [Y] = {"y"},
        [Z] = {"z"},
        [RED] = {"red", "r", "diffuse_red"},
        [GREEN] = {"green", "g", "diffuse_green"},
        [BLUE] = {"blue", "b", "diffuse_blue"},
        [ALPHA] = {"alpha", "a", "diffuse_alpha"},
        [U] = {"s", "u", "texture_u"},
        [V] = {"t", "v", "texture_v"},
        [IMAGE] = {"texnumber"},
        [INDICES] = {"vertex_indices", "vertex_index"},
        [CORNER_UVS] = {"texcoord"},
    };
    for (role which = X; which < UNUSED; which++) {
        for (size_t i = 0; i < SL_LENGTH(NAMES[which]) && NAMES[which][i]; i++) {
            if (strcasecmp(property->name, NAMES[which][i]) == 0 &&
                (which >= INDICES) == (property->count_type.size > 0)) {
                return which;
            }
        }
    }
    return UNUSED;
}

static sl_status read_list(reader *self, const sl_ply_property *property, role which,
                           sl_error *error) {
    numbers *list = which == INDICES      ? &self->indices
                    : which == CORNER_UVS ? &self->corner_uvs
                                          : NULL;
    double count = 0;
    SL_TRY(sl_ply_read(&self->file, property->count_type, &count, error));
    if (!(count >= 0 && count <= UINT32_MAX && count == floor(count))) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a list cannot have %g items", count);
    }
    for (size_t i = 0; i < (size_t)count; i++) {
        double value = 0;
        SL_TRY(sl_ply_read(&self->file, property->type, &value, error));
        if (list && !SL_PUSH(list, value)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status read_record(reader *self, const sl_ply_element *element, sl_error *error) {
    for (size_t i = 0; i < SL_LENGTH(self->values); i++) {
        self->values[i] = NAN;
    }
    self->indices.count = self->corner_uvs.count = 0;
    for (size_t i = element->first_property; i < element->first_property + element->property_count;
         i++) {
        const sl_ply_property *property = &self->file.properties.items[i];
        role which = self->roles.items[i];
        if (property->count_type.size > 0) {
            SL_TRY(read_list(self, property, which, error));
            continue;
        }
        SL_TRY(sl_ply_read(&self->file, property->type, &self->values[which], error));
        if (which >= RED && which <= ALPHA && !property->type.is_real) {
            self->values[which] /= property->type.size == 2 ? UINT16_MAX : UINT8_MAX;
        }
    }
    return sl_ply_end_record(&self->file, error);
}

/// An alpha of 0 is one that was never set.
static uint32_t record_color(const reader *self) {
    const double *rgba = self->values + RED;
    double top = sl_max(rgba[0], sl_max(rgba[1], rgba[2])) > 1 ? UINT8_MAX : 1;
    return isnan(rgba[0] + rgba[1] + rgba[2])
               ? 0
               : sl_color_from_parts((double[]){rgba[0] / top, rgba[1] / top, rgba[2] / top},
                                     rgba[3] > 0 ? rgba[3] : 1);
}

static sl_status add_vertex(reader *self, sl_error *error) {
    bool ok =
        sl_assembly_add_point(&self->assembly, sl_vec3_from(self->values), record_color(self)) &&
        (self->file.images.count == 0 ||
         SL_PUSH(&self->point_uvs, (sl_vec2){self->values[U], self->values[V]}));
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static uint64_t count_of(const sl_ply_file *file, const char *name) {
    uint64_t count = 0;
    for (size_t i = 0; i < file->elements.count; i++) {
        const sl_ply_element *element = &file->elements.items[i];
        count +=
            element->property_count > 0 && !strcasecmp(element->name, name) ? element->count : 0;
    }
    return count;
}

static sl_status add_polygon(reader *self, const double *indices, size_t count, sl_error *error) {
    sl_assembly *assembly = &self->assembly;
    if (count < 3) {
        sl_report_tally(&self->job->report, "faces skipped for having under three corners");
        return SL_OK;
    }
    bool has_uvs = self->corner_uvs.count == 2 * count && self->file.images.count > 0;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        if (!(indices[i] >= 0 && indices[i] < (double)self->vertex_count)) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "it uses vertex %.0f, but there are %" PRIu64 ", counted from 0",
                           indices[i], self->vertex_count);
        }
        size_t point = (size_t)indices[i];
        const double *own = self->corner_uvs.items;
        const sl_vec2 *uv = has_uvs                         ? &(sl_vec2){own[2 * i], own[2 * i + 1]}
                            : point < self->point_uvs.count ? &self->point_uvs.items[point]
                                                            : NULL;
        ok = sl_assembly_add_corner(assembly, (uint32_t)point, uv);
    }
    double image = self->values[IMAGE];
    uint32_t finish = image > 0 && image < (double)assembly->finishes.count ? (uint32_t)image : 0;
    uint32_t ring = (uint32_t)assembly->rings.count;
    if (ring == 0 || assembly->parts.items[assembly->parts.count - 1].finish != finish) {
        ok = ok && SL_PUSH(&assembly->parts, (sl_part){{ring, ring}, finish, sl_affine_identity()});
    }
    if (!ok || !sl_assembly_end_ring(assembly, false, record_color(self))) {
        return SL_FAIL_MEMORY(error);
    }
    assembly->parts.items[assembly->parts.count - 1].shape.end++;
    return SL_OK;
}

/// An index of -1 starts a new strip.
static sl_status add_strips(reader *self, sl_error *error) {
    const double *indices = self->indices.items;
    for (size_t i = 0, length = 0; i < self->indices.count; i++) {
        length = indices[i] == -1 ? 0 : length + 1;
        if (length >= 3) {
            size_t odd = length % 2;
            double corners[] = {indices[i - 1 - odd], indices[i - 2 + odd], indices[i]};
            SL_TRY(add_polygon(self, corners, SL_LENGTH(corners), error));
        }
    }
    return SL_OK;
}

static sl_status add_face(reader *self, sl_error *error) {
    return add_polygon(self, self->indices.items, self->indices.count, error);
}

static sl_status read_element(reader *self, const sl_ply_element *element, sl_error *error) {
    sl_status (*add)(reader *, sl_error *) = !strcasecmp(element->name, "vertex")      ? add_vertex
                                             : !strcasecmp(element->name, "face")      ? add_face
                                             : !strcasecmp(element->name, "tristrips") ? add_strips
                                                                                       : NULL;
    for (uint64_t i = 0; element->property_count > 0 && i < element->count; i++) {
        sl_status status = read_record(self, element, error);
        if (status == SL_OK && add) {
            status = add(self, error);
        }
        if (status != SL_OK) {
            sl_error_prefix(error, "%s %" PRIu64 " of %" PRIu64, element->name, i + 1,
                            element->count);
            return status;
        }
    }
    return SL_OK;
}

static sl_status prepare(reader *self, sl_source *source, sl_error *error) {
    const sl_ply_file *file = &self->file;
    self->vertex_count = count_of(file, "vertex");
    sl_report_flush(&self->job->report);
    sl_report_place(&self->job->report, "among its faces");
    if (count_of(file, "face") + count_of(file, "tristrips") == 0) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "this is a point cloud, which holds no surfaces; make a mesh of it first, "
                       "with MeshLab or CloudCompare");
    }
    for (size_t i = 0; i < file->properties.count; i++) {
        if (!SL_PUSH(&self->roles, role_of(&file->properties.items[i]))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    for (size_t i = 0; i == 0 || i < file->images.count; i++) {
        sl_finish finish = sl_plain_finish(0);
        if (i < file->images.count) {
            SL_TRY(sl_job_link_image(self->job, source, file->images.items[i], false,
                                     &finish.look.image, error));
        }
        if (!SL_PUSH(&self->assembly.finishes, finish)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status convert(reader *self, sl_source *source, sl_error *error) {
    SL_TRY(sl_ply_open(&self->file, source, error));
    SL_TRY(prepare(self, source, error));
    for (size_t i = 0; i < self->file.elements.count; i++) {
        SL_TRY(read_element(self, &self->file.elements.items[i], error));
    }
    SL_TRY(sl_ply_finish(&self->file, error));
    if (!sl_assembly_end_feature(&self->assembly, "", "", 0)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_job_add_assembly(self->job, &self->assembly, sl_plain_frame(), error);
}

static sl_status read_ply(sl_import_job *job, sl_source *source, sl_error *error) {
    reader self = {.job = job};
    sl_status status = convert(&self, source, error);
    sl_ply_close(&self.file);
    sl_assembly_release(&self.assembly);
    SL_RELEASE(&self.roles);
    SL_RELEASE(&self.point_uvs);
    SL_RELEASE(&self.indices);
    SL_RELEASE(&self.corner_uvs);
    return status;
}

static bool recognises(const sl_head *head) {
    const char *text = head->text + strspn(head->text, " \t\n");
    return strncasecmp(text, "ply", 3) == 0 && text[3 + strspn(text + 3, " \t")] == '\n';
}

const sl_importer sl_ply_importer = {
    .name = "PLY", .recognises = recognises, .read = read_ply, .is_model = true};
