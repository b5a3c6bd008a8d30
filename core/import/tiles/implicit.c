#include "import/tiles/implicit.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/// Morton indices and coordinates then fit in 64 bits.
enum {
    MOST_SUBTREE_LEVELS = 20,
    MOST_LEVELS = 60
};

sl_status sl_read_tiling(const sl_json *json, sl_tiling *tiling, sl_error *error) {
    const sl_json *scheme = sl_json_member(json, "subdivisionScheme");
    *tiling = (sl_tiling){
        .axis_count = sl_json_text_is(scheme, "OCTREE") ? 3 : 2,
        .subtree_levels = sl_gltf_whole(json, "subtreeLevels", 0),
        // The draft gives the last level instead.
        .level_count = sl_gltf_whole(json, "availableLevels",
                                     sl_gltf_whole(json, "maximumLevel", SL_GLTF_NONE) + 1),
        .subtree_uri = sl_json_text(sl_json_member(sl_json_member(json, "subtrees"), "uri"))};
    if ((tiling->axis_count == 2 && !sl_json_text_is(scheme, "QUADTREE")) ||
        !tiling->subtree_levels || !tiling->level_count || !tiling->subtree_uri) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "implicit tiling needs a subdivisionScheme, subtreeLevels, availableLevels "
                       "and the URI of its subtrees");
    }
    if (tiling->subtree_levels > MOST_SUBTREE_LEVELS || tiling->level_count > MOST_LEVELS) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "implicit tiling may have %d levels at most, and %d in a subtree",
                       MOST_LEVELS, MOST_SUBTREE_LEVELS);
    }
    return SL_OK;
}

sl_tile_address sl_child_address(const sl_tiling *tiling, sl_tile_address parent, unsigned child) {
    sl_tile_address address = {.level = parent.level + 1};
    for (unsigned axis = 0; axis < tiling->axis_count; axis++) {
        address.cell[axis] = 2 * parent.cell[axis] + (child >> axis & 1);
    }
    if (address.level % tiling->subtree_levels != 0) {
        address.in_subtree = parent.in_subtree << tiling->axis_count | child;
    }
    return address;
}

bool sl_fill_template(const char *template, sl_tile_address address, sl_bytes *uri) {
    static const char *const NAMES[] = {"{level}", "{x}", "{y}", "{z}"};
    uint64_t values[] = {address.level, address.cell[0], address.cell[1], address.cell[2]};
    uri->count = 0;
    bool ok = true;
    while (ok && *template) {
        char text[24] = {*template};
        size_t used = 1;
        for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
            if (strncmp(template, NAMES[i], strlen(NAMES[i])) == 0) {
                snprintf(text, sizeof text, "%" PRIu64, values[i]);
                used = strlen(NAMES[i]);
            }
        }
        ok = sl_bytes_append(uri, text, strlen(text));
        template += used;
    }
    return ok && SL_PUSH(uri, 0);
}

static uint64_t tiles_in_level(const sl_tiling *tiling, uint32_t level) {
    return (uint64_t)1 << tiling->axis_count * level;
}

static uint64_t tiles_above_level(const sl_tiling *tiling, uint32_t level) {
    return (tiles_in_level(tiling, level) - 1) / (tiling->axis_count == 3 ? 7 : 3);
}

static sl_status read_availability(sl_subtree *self, const sl_json *json, uint64_t bit_count,
                                   sl_availability *availability, sl_error *error) {
    const sl_json *view = sl_json_member(json, "bitstream");
    view = view ? view : sl_json_member(json, "bufferView"); // As the draft calls it.
    *availability = (sl_availability){.constant = sl_gltf_whole(json, "constant", 0) == 1};
    if (!view) {
        return SL_OK;
    }
    SL_TRY(sl_gltf_view(&self->file, view, &availability->bits, NULL, error));
    if (availability->bits.size < (bit_count + 7) / 8) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "an availability has fewer than the %" PRIu64
                       " bits that subtreeLevels needs",
                       bit_count);
    }
    return SL_OK;
}

/// The header is the magic, a 32-bit version, and the 64-bit sizes of the JSON and the binary.
static bool split_chunks(sl_span *bytes, sl_span *binary) {
    enum {
        HEADER_SIZE = 24
    };
    sl_span rest = *bytes;
    sl_span header;
    return sl_span_take(&rest, HEADER_SIZE, &header) &&
           sl_span_take(&rest, sl_read_unsigned(header.bytes + 8, 8), bytes) &&
           sl_span_take(&rest, sl_read_unsigned(header.bytes + 16, 8), binary);
}

sl_status sl_subtree_parse(sl_subtree *subtree, const sl_tiling *tiling, const sl_source *source,
                           sl_span bytes, sl_budget *budget, sl_error *error) {
    *subtree = (sl_subtree){.file = {.source = source, .budget = budget}};
    if (sl_span_starts_with(bytes, "subt") && !split_chunks(&bytes, &subtree->file.binary_chunk)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the subtree is cut short");
    }
    SL_TRY(sl_gltf_adopt(&subtree->file, bytes, error));
    const sl_json *root = subtree->file.root;
    const sl_json *tiles = sl_json_member(root, "tileAvailability");
    if (!tiles) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the subtree has no tileAvailability");
    }
    uint64_t tile_count = tiles_above_level(tiling, tiling->subtree_levels);
    SL_TRY(read_availability(subtree, tiles, tile_count, &subtree->tiles, error));
    SL_TRY(read_availability(subtree, sl_json_member(root, "childSubtreeAvailability"),
                             tiles_in_level(tiling, tiling->subtree_levels),
                             &subtree->child_subtrees, error));
    const sl_json *several = sl_gltf_extension(root, "3DTILES_multiple_contents");
    const sl_json *contents = sl_json_member(several ? several : root, "contentAvailability");
    bool is_list = sl_json_is(contents, SL_JSON_ARRAY);
    for (const sl_json *json = is_list ? sl_json_first(contents) : contents; json;
         json = is_list ? sl_json_next(contents, json) : NULL) {
        sl_availability content;
        SL_TRY(read_availability(subtree, json, tile_count, &content, error));
        if (!SL_PUSH(&subtree->contents, content)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

void sl_subtree_release(sl_subtree *subtree) {
    sl_gltf_release(&subtree->file);
    SL_RELEASE(&subtree->contents);
}

static bool is_available(const sl_availability *availability, uint64_t index) {
    return availability->bits.size > 0 ? availability->bits.bytes[index / 8] >> index % 8 & 1
                                       : availability->constant;
}

static uint64_t index_of(const sl_tiling *tiling, sl_tile_address address) {
    return tiles_above_level(tiling, address.level % tiling->subtree_levels) + address.in_subtree;
}

bool sl_subtree_has_child(const sl_subtree *subtree, const sl_tiling *tiling,
                          sl_tile_address parent, unsigned child) {
    sl_tile_address address = sl_child_address(tiling, parent, child);
    if (address.level >= tiling->level_count) {
        return false;
    }
    return address.level % tiling->subtree_levels == 0
               ? is_available(&subtree->child_subtrees,
                              parent.in_subtree << tiling->axis_count | child)
               : is_available(&subtree->tiles, index_of(tiling, address));
}

bool sl_subtree_has_content(const sl_subtree *subtree, const sl_tiling *tiling,
                            sl_tile_address address, size_t content) {
    return content < subtree->contents.count &&
           is_available(&subtree->contents.items[content], index_of(tiling, address));
}
