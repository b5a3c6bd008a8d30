/// Tells formats apart by their contents: names are often wrong, and URLs often have none.
#include "base/error.h"
#include "import/importer.h"
#include "import/input/json.h"
#include "import/input/json_repair.h"
#include "import/input/text.h"
#include "import/input/url.h"
#include "scene/format.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

/// Those with a signature come before those that must guess.
static const sl_importer *const IMPORTERS[] = {
    &sl_citygml_importer,  //
    &sl_osm_pbf_importer,  //
    &sl_osm_xml_importer,  //
    &sl_cityjson_importer, //
    &sl_geojson_importer,  //
    &sl_tileset_importer,  //
    &sl_tile_importer,     //
    &sl_gltf_importer,     //
    &sl_fbx_importer,      //
    &sl_collada_importer,  //
    &sl_ifc_importer,      //
    &sl_ply_importer,      //
    &sl_stl_importer,      //
    &sl_obj_importer,      //
};

typedef enum mark_place {
    AT_START,
    IN_XML,
    AS_JSON_KEY,
    AFTER_ZEROS, ///< Among the first bytes, which start with a big-endian number.
} mark_place;

/// A format that people try and that no importer reads.
typedef struct foreign_format {
    mark_place place;
    const char *mark;
    const char *what;
    const char *advice;
} foreign_format;

/// The input's name follows.
static const char USE_GDAL[] = "convert it with: ogr2ogr -f GeoJSON -t_srs EPSG:4326 out.geojson ";
static const char UNPACK[] = "unpack it first";

static const foreign_format FOREIGN_FORMATS[] = {
    {AT_START, "LASF", "a LAS point cloud", NULL},
    {AT_START, "SQLite format 3", "a GeoPackage or another SQLite file", USE_GDAL},
    {AT_START, "fgb\x03", "a FlatGeobuf file", USE_GDAL},
    {AT_START, "PAR1", "a Parquet file", USE_GDAL},
    {AT_START, "7z\xbc\xaf", "a 7z archive", UNPACK},
    {AT_START, "Rar!", "a RAR archive", UNPACK},
    {AT_START, "BZh", "a bzip2 archive", UNPACK},
    {AT_START, "\3757zXZ", "an xz archive", UNPACK},
    {AT_START, "\x28\xb5\x2f\xfd", "a zstd archive", UNPACK},
    {AT_START, "\x89PNG", "a PNG picture", NULL},
    {AT_START, "\xff\xd8\xff", "a JPEG picture", NULL},
    {AT_START, "```", "Markdown", "remove the lines of ``` round the data"},
    {AT_START, "version https://git-lfs", "a Git LFS pointer", "fetch it with: git lfs pull"},
    {AT_START, SL_FILE_MAGIC, "a Sightline scene already", NULL},
    {AFTER_ZEROS, "\x27\x0a", "a Shapefile", USE_GDAL},
    {IN_XML, "<kml", "KML", USE_GDAL},
    {IN_XML, "<html", "a web page", "use the address of the raw file"},
    {AS_JSON_KEY, "arcs", "TopoJSON", USE_GDAL},
    {AS_JSON_KEY, "geometryType", "Esri JSON", USE_GDAL},
    {AS_JSON_KEY, "osm3s", "Overpass JSON", "run the query with [out:xml]"},
};

static bool has_mark(const sl_head *head, const foreign_format *format) {
    enum {
        BINARY_HEADER_SIZE = 16
    };
    size_t length = strlen(format->mark);
    switch (format->place) {
    case AT_START:
        return head->size >= length && memcmp(head->bytes, format->mark, length) == 0;
    case IN_XML:
        return head->text[strspn(head->text, " \t\n")] == '<' &&
               strcasestr(head->text, format->mark);
    case AS_JSON_KEY:
        return sl_json_starts_with_member(head->json, format->mark);
    case AFTER_ZEROS:
        return head->size >= BINARY_HEADER_SIZE && !head->bytes[0] && !head->bytes[1] &&
               memmem(head->bytes, BINARY_HEADER_SIZE, format->mark, length);
    }
    return false;
}

/// Spells a name as one word of a shell command, which GDAL opens even inside a zip or on a server.
static void spell_for_gdal(const char *name, char *word, size_t size) {
    const char *zip = strcasestr(name, ".zip/") ? "/vsizip/" : "";
    const char *lead = sl_is_url(name) ? "/vsicurl/" : name[0] == '-' ? "./" : "";
    size_t used = (size_t)snprintf(word, size, "'%s%s", zip, lead);
    for (; *name && used + 8 < size; name++) {
        used += (size_t)(*name == '\'' ? snprintf(word + used, size - used, "'\\''")
                                       : snprintf(word + used, size - used, "%c", *name));
    }
    snprintf(word + used, size - used, "'");
}

static sl_status refuse(const foreign_format *format, const char *name, sl_error *error) {
    char word[PATH_MAX] = "";
    if (format->advice == USE_GDAL) {
        spell_for_gdal(name, word, sizeof word);
    }
    return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "this is %s, which Sightline does not import%s%s%s",
                   format->what, format->advice ? "; " : "", format->advice ? format->advice : "",
                   word);
}

static sl_status choose(const sl_head *head, const char *name, const sl_importer **importer,
                        sl_error *error) {
    const sl_importer *found = NULL;
    for (size_t i = 0; !found && i < SL_LENGTH(IMPORTERS); i++) {
        found = IMPORTERS[i]->recognises(head) ? IMPORTERS[i] : NULL;
    }
    for (size_t i = 0; i < SL_LENGTH(FOREIGN_FORMATS); i++) {
        // XML that is read may quote other markup, as descriptions that come from KML do.
        const foreign_format *format = &FOREIGN_FORMATS[i];
        if (!(found && format->place == IN_XML) && has_mark(head, format)) {
            return refuse(format, name, error);
        }
    }
    if (found) {
        *importer = found;
        return SL_OK;
    }
    char first = head->text[strspn(head->text, " \t\n")];
    if (!first && !memchr(head->bytes, 0, head->size)) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "the file is empty");
    }
    char names[512] = "";
    for (size_t i = 0; i < SL_LENGTH(IMPORTERS); i++) {
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", IMPORTERS[i]->name);
    }
    return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "this is %s; Sightline imports %s",
                   first == '{' || first == '[' ? "JSON that is cut short or in no known format"
                   : first == '<'               ? "XML in no known format"
                                                : "in no known format",
                   names);
}

sl_status sl_find_importer(sl_source *source, const char *name, const sl_importer **importer,
                           sl_error *error) {
    sl_text_reader reader;
    sl_json_repair repair = {0};
    sl_bytes json = {0};
    sl_status status = sl_text_open(&reader, source, error);
    if (status == SL_OK) {
        status = sl_text_read_chunk(&reader, error);
    }
    if (status == SL_OK && !sl_json_repair_chunk(&repair, &reader.text, &json)) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status == SL_OK) {
        sl_head head = {(char *)reader.raw.items,  reader.raw.count,   source->stored_size,
                        (char *)reader.text.items, (char *)json.items, reader.ended};
        status = choose(&head, name, importer, error);
        // A binary file has no encoding to warn of.
        source->guessed_encoding = source->guessed_encoding && !memchr(head.bytes, 0, head.size);
    }
    sl_text_close(&reader);
    SL_RELEASE(&json);
    return status;
}
