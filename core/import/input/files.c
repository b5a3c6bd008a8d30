#include "import/input/files.h"

#include <sys/stat.h>

sl_status sl_write_temporary(FILE *file, const void *bytes, size_t size, sl_error *error) {
    if (fwrite(bytes, 1, size, file) != size) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot write a temporary copy: %s; set TMPDIR",
                       strerror(errno));
    }
    return SL_OK;
}

sl_status sl_check_distinct_output(const char *input, const char *output, sl_error *error) {
    struct stat from;
    struct stat to;
    if (stat(input, &from) == 0 && stat(output, &to) == 0 && from.st_dev == to.st_dev &&
        from.st_ino == to.st_ino) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%s: the output would replace the input %s; choose another name", output,
                       input);
    }
    return SL_OK;
}
