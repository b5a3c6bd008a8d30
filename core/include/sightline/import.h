/// Turns cities and models into a scene file. Link with libsightline-import.
#ifndef SIGHTLINE_IMPORT_H
#define SIGHTLINE_IMPORT_H

#include <sightline/scene.h>

typedef enum sl_up_axis {
    SL_UP_AUTOMATIC = 0, ///< Y, unless the coordinates are plainly those of a map grid.
    SL_UP_Y = 1,
    SL_UP_Z = 2,
} sl_up_axis;

/// Later versions may add values.
typedef enum sl_import_stage {
    SL_IMPORT_DOWNLOADING = 0,
    SL_IMPORT_SURVEYING = 1, ///< A first look through an input, for what reading it depends on.
    SL_IMPORT_READING = 2,
    SL_IMPORT_WRITING = 3,
} sl_import_stage;

/// Later versions may add fields at the end.
typedef struct sl_import_progress {
    sl_import_stage stage;
    const char *input;    ///< The one being read, or NULL.
    uint64_t bytes_read;  ///< Of that input, as stored or sent.
    uint64_t bytes_total; ///< 0 when unknown.
    uint64_t feature_count;
} sl_import_progress;

/// Later versions may add fields at the end.
typedef struct sl_import_summary {
    uint64_t feature_count;  ///< Features that the scene holds.
    uint64_t skipped_count;  ///< Features that gave no triangles. Warnings say why.
    uint64_t repaired_count; ///< Polygons whose outlines crossed themselves.
    uint64_t object_count;
    uint64_t triangle_count;
    bool made_ground;
    uint64_t texture_count;
    uint64_t reduced_count;      ///< Textures that were made smaller.
    uint64_t file_count;         ///< Files read as inputs, without those that they name.
    uint64_t skipped_file_count; ///< Files in folders and zips that are in no format that is read.
    uint64_t cropped_count;      ///< Features that were read and lie outside `bbox`.
    /// Features that each held one material's surfaces from all over a level, and so were merged.
    uint64_t merged_count;
    double cell_size_m;
    sl_solver_kind solver;
    const char *solver_reason; ///< Completes "chosen because". It lasts for ever.
} sl_import_summary;

/// Text is UTF-8, and NULL leaves the choice to the input. Callbacks may be NULL, and run on the
/// caller's thread, in the "C" locale.
typedef struct sl_import_options {
    uint32_t size;
    bool make_ground;         ///< Whether a city that has no ground gets one.
    sl_up_axis up;            ///< For models. City formats are always Z up.
    double scale;             ///< Metres for one unit of an input with no coordinate system.
    double default_height_m;  ///< For footprints that give neither a height nor levels.
    double smallest_gap_m;    ///< Slits up to this wide, 0 to 1 m, may be fused shut.
    double timeout_s;         ///< A download fails after this long without data.
    const char *crs;          ///< Overrides the inputs' coordinate system. "local" means none.
    const char *lod;          ///< The CityJSON level of detail, such as "2" or "1.3".
    const char *height_field; ///< The GeoJSON property that holds the height.
    const char *name;
    const char *credit;
    void *context; ///< Passed to the callbacks.
    /// Called often while reading. Return false to cancel the import.
    bool (*on_progress)(void *context, const sl_import_progress *progress);
    /// One line about something that was guessed, repaired or left out.
    void (*on_warning)(void *context, const char *message);
    /// Called once, after the scene is written.
    void (*on_summary)(void *context, const sl_import_summary *summary);
    uint32_t texture_size; ///< The longest side in pixels. 0 keeps only each image's mean colour.
    /// West, south, east and north of what to keep, or NULL. They are degrees if they can be and
    /// the scene has a coordinate system, and otherwise on the first input's grid.
    const double *bbox;
    const char *allowed_folder;  ///< Inputs on disk may name files in it, besides in their own.
    const char *allowed_hosts;   ///< Inputs may name URLs on these: HOST or HOST:PORT, with commas.
    const char *download_folder; ///< Keeps a broken download for the next import. May be NULL.
    uint32_t retries;            ///< How often in a row a download may fail and be tried again.
    bool ignore_units; ///< Whether `scale` replaces the unit that a model states, or multiplies it.
    double cell_size_m;    ///< The width of the smallest viewcells, 1 to 1,024. Zero picks one.
    sl_solver_kind solver; ///< Zero picks one.
    /// Whether all space that sees only the backs of faces is solid, as outside a closed game
    /// level. The soup solver's sets are smaller, but right only if the faces are wound rightly.
    bool solid_outside;
    /// Zero takes one a processor. The file is the same for any number, and callbacks come on the
    /// caller's thread.
    uint32_t threads;
} sl_import_options;

#define SL_IMPORT_OPTIONS_INIT                                                                     \
    {                                                                                              \
        sizeof(sl_import_options), true, SL_UP_AUTOMATIC, 1, 9, 0.05, 30, NULL, NULL, NULL, NULL,  \
            NULL, NULL, NULL, NULL, NULL, 2048, NULL, NULL, NULL, NULL, 4, false, 0,               \
            SL_SOLVER_AUTOMATIC, false, 0                                                          \
    }

/// Reads `inputs`, which are files, folders, zips or http(s) URLs, into one scene file. The format
/// of each is found from its contents. Safe on untrusted files. On failure `output_path` is as it
/// was. `options` may be NULL.
SL_API sl_status sl_import(const char *const *inputs, size_t input_count, const char *output_path,
                           const sl_import_options *options, sl_error *error);

#endif
