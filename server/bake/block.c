// Neighbours see much the same. So a block lists once what any of its cells sees, and gives each of
// those objects a word with a bit for each cell. Objects that stand together have the same word,
// which is what zstd then finds.
#include "bake/block.h"

#include "base/error.h"
#include "base/varint.h"
#include "geometry/vector.h"
#include "region/bake/packing.h"
#include "region/marks.h"

#include <string.h>
#include <zstd.h>

enum {
    /// Middling: one thread packs the blocks of all the workers.
    ZSTD_LEVEL = 9,
    /// Room for a word and a run for each of a hundred million objects.
    MOST_PLAIN_BYTES = 1 << 30,
};

_Static_assert(SL_BLOCK_CELLS <= 32, "an object's word has a bit for each cell");

static bool append_sized(sl_bytes *plain, const sl_pvs *pvs) {
    return sl_write_varint(plain, sl_pvs_encode(pvs, NULL, 0)) && sl_append_pvs(plain, pvs);
}

static bool append_words(sl_bytes *plain, const sl_u32s *all, sl_pvs *const *sets, size_t count) {
    size_t next[SL_BLOCK_CELLS] = {0};
    for (size_t i = 0; i < all->count; i++) {
        uint32_t word = 0;
        for (size_t cell = 0; cell < count; cell++) {
            const sl_u32s *own = &sets[cell]->objects;
            bool is_seen = next[cell] < own->count && own->items[next[cell]] == all->items[i];
            next[cell] += is_seen;
            word |= (uint32_t)is_seen << cell;
        }
        if (!sl_bytes_append(plain, &word, sizeof word)) {
            return false;
        }
    }
    return true;
}

static bool write_plain(const sl_block *block, const sl_scene *scene, sl_pvs *const *sets,
                        sl_bytes *plain) {
    sl_marks seen = {0};
    sl_pvs all = {0};
    bool fits = sl_marks_reset(&seen, sl_scene_get_info(scene)->object_count) &&
                sl_write_varint(plain, block->count);
    for (size_t i = 0; fits && i < block->count; i++) {
        sl_pvs bare = *sets[i];
        bare.objects.count = 0;
        sl_mark_all(&seen, &sets[i]->objects);
        fits = sl_write_varint(plain, block->ids[i]) && append_sized(plain, &bare);
    }
    fits = fits && sl_marks_list(&seen, &all.objects) && append_sized(plain, &all) &&
           append_words(plain, &all.objects, sets, block->count);
    sl_marks_release(&seen);
    SL_RELEASE(&all.objects);
    return fits;
}

sl_status sl_block_pack(sl_block *block, const sl_scene *scene, sl_pvs *const *sets,
                        sl_error *error) {
    sl_bytes plain = {0};
    sl_bytes *out = &block->bytes;
    bool fits =
        write_plain(block, scene, sets, &plain) && SL_RESIZE(out, ZSTD_compressBound(plain.count));
    size_t size =
        fits ? ZSTD_compress(out->items, out->count, plain.items, plain.count, ZSTD_LEVEL) : 0;
    SL_RELEASE(&plain);
    if (!fits || ZSTD_isError(size)) {
        return SL_FAIL_MEMORY(error);
    }
    out->count = size;
    return SL_OK;
}

/// Where everything is in a decompressed block.
typedef struct contents {
    sl_bytes plain;
    size_t count;
    uint64_t ids[SL_BLOCK_CELLS];
    sl_reader cells[SL_BLOCK_CELLS];
    sl_reader all;
    sl_reader words;
} contents;

static sl_status fail_damaged(sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT, "a block of cells is damaged");
}

static sl_reader read_sized(sl_reader *reader) {
    uint64_t size = sl_read_varint(reader);
    reader->failed |= size > reader->left;
    sl_reader part = {reader->bytes, reader->failed ? 0 : size, false};
    reader->bytes += part.left;
    reader->left -= part.left;
    return part;
}

static sl_status open_block(const sl_bytes *bytes, contents *inside, sl_error *error) {
    unsigned long long size = ZSTD_getFrameContentSize(bytes->items, bytes->count);
    if (size == 0 || size > MOST_PLAIN_BYTES) {
        return fail_damaged(error);
    }
    if (!SL_RESIZE(&inside->plain, size)) {
        return SL_FAIL_MEMORY(error);
    }
    if (ZSTD_decompress(inside->plain.items, size, bytes->items, bytes->count) != size) {
        return fail_damaged(error);
    }
    sl_reader reader = {inside->plain.items, size, false};
    inside->count = sl_read_varint(&reader);
    if (inside->count > SL_BLOCK_CELLS) {
        return fail_damaged(error);
    }
    for (size_t i = 0; i < inside->count; i++) {
        inside->ids[i] = sl_read_varint(&reader);
        inside->cells[i] = read_sized(&reader);
    }
    inside->all = read_sized(&reader);
    inside->words = reader;
    return reader.failed ? fail_damaged(error) : SL_OK;
}

sl_status sl_block_read_ids(sl_block *block, sl_error *error) {
    contents inside = {0};
    sl_status status = open_block(&block->bytes, &inside, error);
    block->count = status == SL_OK ? inside.count : 0;
    memcpy(block->ids, inside.ids, sizeof block->ids);
    SL_RELEASE(&inside.plain);
    return status;
}

/// Keeps the objects whose words have the cell's bit.
static void keep_seen(sl_u32s *objects, const uint8_t *words, size_t cell) {
    size_t kept = 0;
    for (size_t i = 0; i < objects->count; i++) {
        objects->items[kept] = objects->items[i];
        kept += words[i * sizeof(uint32_t) + cell / 8] >> (cell % 8) & 1;
    }
    objects->count = kept;
}

static sl_status read_cell(const contents *inside, const sl_scene *scene, sl_cell cell,
                           sl_pvs *draft, sl_pvs *all, sl_error *error) {
    size_t at = 0;
    while (at < inside->count && inside->ids[at] != cell.id) {
        at++;
    }
    if (at == inside->count) {
        return fail_damaged(error);
    }
    SL_TRY(sl_pvs_decode(draft, scene, inside->cells[at].bytes, inside->cells[at].left, error));
    SL_TRY(sl_pvs_decode(all, scene, inside->all.bytes, inside->all.left, error));
    if (!sl_box_holds(draft->bounds, cell.bounds)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a cell was baked with other bounds");
    }
    if (inside->words.left / sizeof(uint32_t) < all->objects.count) {
        return fail_damaged(error);
    }
    keep_seen(&all->objects, inside->words.bytes, at);
    draft->objects.count = 0;
    for (size_t i = 0; i < all->objects.count; i++) {
        if (!SL_PUSH(&draft->objects, all->objects.items[i])) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

sl_status sl_block_unpack(const sl_bytes *bytes, const sl_scene *scene, sl_cell cell, sl_pvs *out,
                          sl_error *error) {
    contents inside = {0};
    sl_pvs draft = {0};
    sl_pvs all = {0};
    sl_status status = open_block(bytes, &inside, error);
    status = status == SL_OK ? read_cell(&inside, scene, cell, &draft, &all, error) : status;
    SL_RELEASE(&inside.plain);
    SL_RELEASE(&all.objects);
    return sl_pvs_finish(out, &draft, status);
}
