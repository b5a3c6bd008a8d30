/// FBX 7.1 and later. assimp gets a binary file as it is, and a text one as UTF-8.
#include "base/error.h"
#include "import/assimp/loader.h"
#include "import/input/text.h"

#include <string.h>

static const char BINARY_MARK[] = "Kaydara FBX Binary";

static sl_status copy_text(sl_source *source, FILE *file, sl_error *error) {
    sl_text_reader reader;
    sl_status status = sl_text_open(&reader, source, error);
    while (status == SL_OK && !reader.ended) {
        status = sl_text_read_chunk(&reader, error);
        fwrite(reader.text.items, 1, reader.text.count, file);
    }
    sl_text_close(&reader);
    fputc('\n', file);
    return status;
}

static sl_status copy(sl_source *source, FILE *file, sl_error *error) {
    uint8_t chunk[1 << 14];
    size_t size = 0;
    SL_TRY(sl_source_rewind(source, error));
    SL_TRY(sl_source_read(source, chunk, sizeof chunk, &size, error));
    if (size < strlen(BINARY_MARK) || memcmp(chunk, BINARY_MARK, strlen(BINARY_MARK)) != 0) {
        return copy_text(source, file, error);
    }
    source->guessed_encoding = false;
    while (size > 0) {
        fwrite(chunk, 1, size, file);
        SL_TRY(sl_source_read(source, chunk, sizeof chunk, &size, error));
    }
    return SL_OK;
}

static sl_status read_fbx(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_assimp_input input;
    sl_status status = sl_assimp_open(&input, "fbx", error);
    if (status == SL_OK) {
        status = copy(source, input.file, error);
    }
    if (status == SL_OK) {
        status = sl_assimp_import(job, source, &input, NULL, error);
    }
    sl_assimp_close(&input);
    return status;
}

/// A text file has comments, and then its header.
static bool recognises(const sl_head *head) {
    static const char HEADER[] = "FBXHeaderExtension:";
    const char *text = head->text + strspn(head->text, " \t\n");
    while (*text == ';') {
        text = strchrnul(text, '\n');
        text += strspn(text, " \t\n");
    }
    return strncmp(text, BINARY_MARK, strlen(BINARY_MARK)) == 0 ||
           strncmp(text, HEADER, strlen(HEADER)) == 0;
}

const sl_importer sl_fbx_importer = {
    .name = "FBX", .recognises = recognises, .read = read_fbx, .is_model = true};
