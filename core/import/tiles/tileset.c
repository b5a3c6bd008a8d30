#include "import/tiles/tileset.h"

#include "base/error.h"
#include "import/gltf/earth.h"
#include "import/input/json.h"
#include "import/input/url.h"
#include "import/tiles/content.h"
#include "import/tiles/cover.h"
#include "import/tiles/implicit.h"

#include <string.h>

enum {
    DEEPEST_TILE = 256,
    DEEPEST_TILESET = 64,
};

typedef struct walker {
    sl_gltf_input *input;
    sl_cover cover;
    uint64_t own_mesh_count; ///< Grows only by the contents of the tile in hand.
    uint64_t missing_count;
    sl_error first_failure;
    bool error_is_placed; ///< Only the innermost file is named, as a chain of them can be long.
} walker;

typedef struct tileset {
    const struct tileset *outer;
    const sl_source *source;
    sl_affine up;
} tileset;

typedef struct tile {
    const tileset *tileset;
    const sl_json *json; ///< For an implicit tile, that of its root.
    sl_affine transform;
    sl_volume volume;
    bool adds;
    int depth;

    const sl_tiling *tiling; ///< NULL unless the tile is implicit.
    const sl_subtree *subtree;
    sl_tile_address address;
} tile;

/// A file that a tile names.
typedef struct linked_file {
    sl_bytes uri;
    sl_source source;
    sl_bytes bytes;
    bool is_missing;
} linked_file;

static sl_status visit(walker *self, const tile *here, sl_error *error);
static sl_status visit_explicit(walker *self, const tile *parent, const sl_json *json,
                                sl_error *error);

static sl_status open_file(walker *self, const tile *here, const char *uri, linked_file *file,
                           sl_error *error) {
    const sl_source *owner = here->tileset->source;
    sl_report *report = &self->input->job->report;
    *file = (linked_file){0};
    SL_TRY(sl_budget_spend(&self->input->budget, strlen(uri) / SL_BYTES_A_TRIANGLE, error));
    if (!(here->tiling ? sl_fill_template(uri, here->address, &file->uri)
                       : sl_bytes_append(&file->uri, uri, strlen(uri) + 1))) {
        return SL_FAIL_MEMORY(error);
    }
    uri = (const char *)file->uri.items;
    sl_error cause;
    sl_status status =
        sl_budget_fetch(&self->input->budget, owner, uri, &file->source, &file->bytes, &cause);
    file->is_missing = status == SL_ERROR_IO && file->source.is_absent;
    if (status != SL_OK && !file->is_missing) {
        return SL_FAIL(error, status, "%s", cause.message);
    }
    if (file->is_missing) {
        sl_error_prefix(&cause, "%.80s", uri);
        self->first_failure = self->missing_count++ ? self->first_failure : cause;
        sl_report_place(report, "%s", cause.message);
        sl_report_tally(report, "files of the tileset left out, as they are missing");
    } else {
        sl_report_place(report, "%.120s", uri);
    }
    return SL_OK;
}

/// Passes on `status`, naming the file in any error.
static sl_status close_file(walker *self, linked_file *file, sl_status status, sl_error *error) {
    if (status != SL_OK && !self->error_is_placed && file->uri.count > 0) {
        sl_error_prefix(error, "%.120s", (const char *)file->uri.items);
        self->error_is_placed = true;
    }
    sl_source_close(&file->source);
    SL_RELEASE(&file->uri);
    SL_RELEASE(&file->bytes);
    return status;
}

static sl_affine read_up_axis(const sl_import_job *job, const sl_json *asset, sl_affine otherwise) {
    static const sl_affine X_UP = {{0, 0, 1}, {0, 1, 0}, {-1, 0, 0}, {0, 0, 0}};
    const sl_json *axis = sl_json_member(asset, "gltfUpAxis");
    if (job->options.up != SL_UP_AUTOMATIC) {
        return job->options.up == SL_UP_Z ? sl_affine_identity() : sl_affine_y_up();
    }
    return sl_json_text_is(axis, "Z")   ? sl_affine_identity()
           : sl_json_text_is(axis, "Y") ? sl_affine_y_up()
           : sl_json_text_is(axis, "X") ? X_UP
                                        : otherwise;
}

static sl_status read_credits(sl_import_job *job, const sl_json *asset, sl_error *error) {
    const sl_json *credits =
        sl_json_member(sl_json_member(sl_json_member(asset, "extras"), "cesium"), "credits");
    SL_JSON_EACH (credit, credits) {
        SL_TRY(sl_job_describe(job, NULL, sl_json_text(sl_json_member(credit, "html")), error));
    }
    return sl_job_describe(job, NULL, sl_json_text(sl_json_member(asset, "copyright")), error);
}

/// A tileset's extension seldom changes its surfaces, so an unknown one is no reason to refuse it.
static void warn_of_extensions(sl_report *report, const sl_json *required) {
    static const char *const KNOWN[] = {
        "3DTILES_batch_table_hierarchy",   "3DTILES_bounding_volume_S2", "3DTILES_content_gltf",
        "3DTILES_draco_point_compression", "3DTILES_implicit_tiling",    "3DTILES_metadata",
        "3DTILES_multiple_contents"};
    SL_JSON_EACH (extension, required) {
        bool known = !sl_json_text(extension);
        for (size_t i = 0; i < SL_LENGTH(KNOWN); i++) {
            known = known || sl_json_text_is(extension, KNOWN[i]);
        }
        if (!known) {
            sl_report_place(report, "%.80s", sl_json_text(extension));
            sl_report_tally(report, "extensions that a tileset requires, and that were ignored");
        }
    }
}

static sl_status visit_tileset(walker *self, const tile *holder, const sl_source *source,
                               const sl_json *json, sl_error *error) {
    int depth = 0;
    for (const tileset *outer = holder->tileset; outer->source; outer = outer->outer) {
        if (source->location && outer->source->location &&
            strcmp(source->location, outer->source->location) == 0) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "the tileset includes itself");
        }
        if (++depth == DEEPEST_TILESET) {
            return SL_FAIL(error, SL_ERROR_LIMIT, "tilesets nest more than %d deep", depth);
        }
    }
    const sl_json *asset = sl_json_member(json, "asset");
    SL_TRY(read_credits(self->input->job, asset, error));
    warn_of_extensions(&self->input->job->report, sl_json_member(json, "extensionsRequired"));
    tileset inner = {holder->tileset, source,
                     read_up_axis(self->input->job, asset, holder->tileset->up)};
    tile parent = *holder;
    parent.tileset = &inner;
    return visit_explicit(self, &parent, sl_json_member(json, "root"), error);
}

/// Content is known by its bytes. `gaps`, if not NULL, says which triangles to keep.
static sl_status read_bytes(walker *self, const tile *here, const sl_source *source, sl_span bytes,
                            const char *name, const sl_cover_part *gaps, sl_error *error) {
    if (sl_span_starts_with(bytes, "PK\x03\x04")) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                       "an archive inside a tileset is not read; give it as an input instead");
    }
    sl_bytes tape = {0};
    const sl_json *json = NULL;
    sl_status status = SL_OK;
    if (!sl_is_tile_format(bytes) && !sl_span_starts_with(bytes, "glTF")) {
        status = sl_json_parse(bytes.bytes, bytes.size, &tape, &json, error);
        if (status == SL_ERROR_FORMAT && name) {
            sl_error_prefix(error, "this is no tile, and no glTF or tileset in JSON");
        }
    }
    if (status == SL_OK && sl_json_member(json, "root")) {
        uint64_t own = self->own_mesh_count;
        status = visit_tileset(self, here, source, json, error);
        self->own_mesh_count = own; // It leaves patches instead, as a child does.
    } else if (status == SL_OK && sl_json_member(json, "geometricError")) {
        status = SL_FAIL(error, SL_ERROR_FORMAT, "the tileset has no root tile");
    } else if (status == SL_OK) {
        sl_gltf_use use = {.tile = name,
                           .up = here->tileset->up,
                           .transform = here->transform,
                           .keeps = gaps ? sl_cover_lacks : NULL,
                           .filter = gaps,
                           .filter_cost = gaps ? (self->cover.patches.count - gaps->first) /
                                                     SL_COST_OF_PLACEMENT
                                               : 0};
        uint64_t before = self->input->mesh_count;
        status = sl_read_content(self->input, source, bytes, &use, error);
        self->own_mesh_count += self->input->mesh_count - before;
    }
    SL_RELEASE(&tape);
    return status;
}

static const char *uri_of(const sl_json *content) {
    const sl_json *uri = sl_json_member(content, "uri");
    return sl_json_text(uri ? uri : sl_json_member(content, "url")); // As it was before 1.0.
}

static sl_status read_content(walker *self, const tile *here, const sl_json *content, size_t index,
                              const sl_cover_part *gaps, sl_error *error) {
    const char *uri = uri_of(content);
    SL_TRY(sl_budget_spend(&self->input->budget, 1, error));
    if (!uri || !uri[0] ||
        (here->tiling &&
         !sl_subtree_has_content(here->subtree, here->tiling, here->address, index))) {
        return SL_OK;
    }
    linked_file file;
    sl_status status = open_file(self, here, uri, &file, error);
    if (status == SL_OK && !file.is_missing && file.bytes.count == 0) {
        sl_report_tally(&self->input->job->report, "tiles skipped for being empty files");
    } else if (status == SL_OK && !file.is_missing) {
        status = read_bytes(self, here, &file.source, (sl_span){file.bytes.items, file.bytes.count},
                            (const char *)file.uri.items, gaps, error);
    }
    return close_file(self, &file, status, error);
}

static sl_status read_contents(walker *self, const tile *here, const sl_cover_part *gaps,
                               sl_error *error) {
    const sl_json *draft = sl_gltf_extension(here->json, "3DTILES_multiple_contents");
    const sl_json *holder = draft ? draft : here->json;
    const sl_json *contents = sl_json_member(holder, "contents");
    contents = contents ? contents : sl_json_member(holder, "content");
    if (!sl_json_is(contents, SL_JSON_ARRAY)) {
        return read_content(self, here, contents, 0, gaps, error);
    }
    size_t index = 0;
    SL_JSON_EACH (content, contents) {
        SL_TRY(read_content(self, here, content, index++, gaps, error));
    }
    return SL_OK;
}

static sl_status visit_children(walker *self, const tile *here, sl_error *error) {
    if (!here->tiling) {
        const sl_json *children = sl_json_member(here->json, "children");
        SL_JSON_EACH (child, children) {
            SL_TRY(visit_explicit(self, here, child, error));
        }
        return SL_OK;
    }
    for (unsigned i = 0; i < 1U << here->tiling->axis_count; i++) {
        if (sl_subtree_has_child(here->subtree, here->tiling, here->address, i)) {
            tile child = *here;
            child.address = sl_child_address(here->tiling, here->address, i);
            child.volume = sl_volume_part(here->volume, here->tiling->axis_count, i);
            SL_TRY(visit(self, &child, error));
        }
    }
    return SL_OK;
}

/// A tile whose content is a tileset should have no children. Where it has, both are refinements.
static bool names_tileset(const sl_json *json) {
    const char *uri = uri_of(sl_json_member(json, "content"));
    size_t length = uri ? strcspn(uri, "?#") : 0;
    return length > strlen(".json") &&
           strncasecmp(uri + length - strlen(".json"), ".json", strlen(".json")) == 0;
}

/// Reads a tile's descendants and as much of its own content as they leave wanting.
static sl_status refine(walker *self, const tile *here, sl_error *error) {
    sl_cover_part below = {&self->cover, self->cover.patches.count};
    SL_TRY(visit_children(self, here, error));
    uint64_t own_before = self->own_mesh_count;
    if (here->adds || names_tileset(here->json) || !sl_cover_has(below, true)) {
        SL_TRY(read_contents(self, here, NULL, error));
    } else if (sl_cover_has(below, false)) {
        SL_TRY(read_contents(self, here, &below, error));
    }
    bool has_own = self->own_mesh_count > own_before;
    bool has_filled = sl_cover_has(below, true);
    if (!has_own && has_filled && sl_cover_has(below, false)) {
        return SL_OK; // The gaps are left to an ancestor.
    }
    return sl_cover_merge(&self->cover, below.first,
                          (sl_patch){here->volume, has_own || has_filled})
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static sl_status visit_subtree(walker *self, const tile *here, sl_error *error) {
    sl_subtree subtree = {0};
    linked_file file;
    sl_status status = open_file(self, here, here->tiling->subtree_uri, &file, error);
    if (status == SL_OK && !file.is_missing) {
        status = sl_subtree_parse(&subtree, here->tiling, &file.source,
                                  (sl_span){file.bytes.items, file.bytes.count},
                                  &self->input->budget, error);
    }
    if (status == SL_OK) {
        tile root = *here;
        root.subtree = &subtree;
        status = refine(self, &root, error);
    }
    sl_subtree_release(&subtree);
    return close_file(self, &file, status, error);
}

static sl_status visit(walker *self, const tile *here, sl_error *error) {
    sl_report *report = &self->input->job->report;
    SL_TRY(sl_budget_spend(&self->input->budget, SL_COST_OF_PLACEMENT, error));
    SL_TRY(sl_report_progress(report, report->progress.bytes_read, report->progress.bytes_total,
                              error));
    bool wanted = true;
    SL_TRY(sl_volume_is_wanted(&here->volume, here->transform.z, self->input, &wanted, error));
    if (!wanted) {
        // It counts as filled, so that no coarser tile is fetched in its place.
        return SL_PUSH(&self->cover.patches, (sl_patch){here->volume, true})
                   ? SL_OK
                   : SL_FAIL_MEMORY(error);
    }
    bool starts_subtree = here->tiling && here->address.level % here->tiling->subtree_levels == 0;
    return starts_subtree ? visit_subtree(self, here, error) : refine(self, here, error);
}

static sl_status visit_explicit(walker *self, const tile *parent, const sl_json *json,
                                sl_error *error) {
    if (parent->depth >= DEEPEST_TILE) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "tiles nest more than %d deep", DEEPEST_TILE);
    }
    double matrix[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    if (!sl_gltf_vector(json, "transform", matrix, SL_LENGTH(matrix))) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a tile's transform is not 16 numbers");
    }
    const sl_json *refinement = sl_json_member(json, "refine");
    tile here = {.tileset = parent->tileset,
                 .json = json,
                 .transform = sl_affine_compose(parent->transform, sl_affine_from_matrix(matrix)),
                 .adds =
                     sl_json_text(refinement) ? sl_json_text_is(refinement, "ADD") : parent->adds,
                 .depth = parent->depth + (int)parent->address.level + 1};
    here.volume = sl_read_volume(sl_json_member(json, "boundingVolume"), here.transform);
    // With --crs, it takes the content to tell.
    if (here.volume.kind == SL_VOLUME_REGION && !self->input->job->options.crs) {
        SL_TRY(sl_earth_assume_system(&self->input->system, self->input->job, error));
    }
    const sl_json *implicit = sl_json_member(json, "implicitTiling");
    implicit = implicit ? implicit : sl_gltf_extension(json, "3DTILES_implicit_tiling");
    sl_tiling tiling;
    if (implicit) {
        SL_TRY(sl_read_tiling(implicit, &tiling, error));
        here.tiling = &tiling;
    }
    return visit(self, &here, error);
}

sl_status sl_read_tileset(sl_gltf_input *input, const sl_source *source, sl_span bytes,
                          sl_error *error) {
    walker self = {.input = input};
    tileset outside = {.up = read_up_axis(input->job, NULL, sl_affine_y_up())};
    tile top = {.tileset = &outside, .transform = sl_affine_identity()};
    sl_report_place(&input->job->report, "the tile");
    sl_status status = read_bytes(&self, &top, source, bytes, NULL, NULL, error);
    if (status == SL_OK && input->mesh_count == 0 && self.missing_count > 0) {
        status = SL_FAIL(error, SL_ERROR_IO, "%s", self.first_failure.message);
    }
    SL_RELEASE(&self.cover.patches);
    return status;
}

static void touch_nested(const sl_source *owner, const sl_json *json) {
    const char *uri = uri_of(sl_json_member(json, "content"));
    if (names_tileset(json) && !sl_is_url(uri)) {
        // What is wrong with a name is reported when the tileset is read.
        sl_source nested;
        (void)sl_source_open_uri(&nested, owner, uri, NULL);
        sl_source_close(&nested);
    }
    const sl_json *children = sl_json_member(json, "children");
    SL_JSON_EACH (child, children) {
        touch_nested(owner, child);
    }
}

sl_status sl_touch_nested_tilesets(sl_source *source, sl_error *error) {
    sl_bytes file = {0};
    sl_bytes tape = {0};
    const sl_json *json = NULL;
    sl_status status = sl_source_read_all(source, &file, error);
    if (status == SL_OK) {
        status = sl_json_parse(file.items, file.count, &tape, &json, error);
    }
    if (status == SL_OK) {
        touch_nested(source, sl_json_member(json, "root"));
    }
    SL_RELEASE(&file);
    SL_RELEASE(&tape);
    return status;
}
