#include "bake/journal.h"

#include "base/error.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

/// The answer's bytes follow it.
typedef struct entry {
    uint64_t checksum;
    uint32_t task;
    uint32_t size;
} entry;

static uint64_t checksum_of(uint32_t task, const sl_bytes *answer) {
    return XXH3_64bits_withSeed(answer->items, answer->count, task);
}

static sl_status fail_io(const sl_journal *journal, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_IO, "%s: %s", journal->path, strerror(errno));
}

static bool read_entry(FILE *file, off_t bytes_left, sl_multipass *multipass) {
    entry head;
    if (fread(&head, sizeof head, 1, file) != 1 || head.task >= multipass->task_count ||
        head.size == 0 || head.size > bytes_left) {
        return false;
    }
    sl_bytes *answer = &multipass->answers[head.task];
    bool is_whole = SL_RESIZE(answer, head.size) && fread(answer->items, head.size, 1, file) == 1 &&
                    checksum_of(head.task, answer) == head.checksum;
    answer->count = is_whole ? head.size : 0;
    return is_whole;
}

/// Whatever a kill or a power cut tore is cut off the end.
static sl_status read_back(sl_journal *journal, sl_multipass *multipass, sl_error *error) {
    struct stat facts;
    if (fstat(fileno(journal->file), &facts) != 0) {
        return fail_io(journal, error);
    }
    off_t end = 0;
    while (read_entry(journal->file, facts.st_size - end, multipass)) {
        end = ftello(journal->file);
    }
    return fseeko(journal->file, end, SEEK_SET) == 0 && ftruncate(fileno(journal->file), end) == 0
               ? SL_OK
               : fail_io(journal, error);
}

sl_status sl_journal_open(sl_journal *journal, const char *bake_path, uint64_t region_key,
                          sl_multipass *multipass, sl_error *error) {
    uint64_t name = XXH3_64bits_withSeed(
        multipass->cells, multipass->cell_count * sizeof *multipass->cells, region_key);
    if (asprintf(&journal->path, "%s.%016" PRIx64 ".work", bake_path, name) < 0) {
        journal->path = NULL;
        return SL_FAIL_MEMORY(error);
    }
    journal->file = fopen(journal->path, "a+be");
    if (!journal->file) {
        return fail_io(journal, error);
    }
    if (flock(fileno(journal->file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return SL_FAIL(error, SL_ERROR_IO,
                       "%s: another process is baking these cells; to share the work, give each "
                       "its own --shard",
                       bake_path);
    }
    return read_back(journal, multipass, error);
}

sl_status sl_journal_add(sl_journal *journal, uint32_t task, const sl_bytes *answer,
                         sl_error *error) {
    const entry head = {checksum_of(task, answer), task, (uint32_t)answer->count};
    return fwrite(&head, sizeof head, 1, journal->file) == 1 &&
                   fwrite(answer->items, answer->count, 1, journal->file) == 1 &&
                   fflush(journal->file) == 0
               ? SL_OK
               : fail_io(journal, error);
}

void sl_journal_close(sl_journal *journal, bool is_finished) {
    if (journal->file && is_finished) {
        unlink(journal->path);
    }
    if (journal->file) {
        fclose(journal->file);
    }
    free(journal->path);
    *journal = (sl_journal){0};
}
