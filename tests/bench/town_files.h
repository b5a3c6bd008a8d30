/// Writes a town of box houses, 10 by 12 by 9 m and 20 m apart, in each format.
#ifndef SL_TESTS_BENCH_TOWN_FILES_H
#define SL_TESTS_BENCH_TOWN_FILES_H

#include <stdio.h>

typedef struct town_format {
    const char *name;
    const char *file_name; ///< In the scratch folder, where any others go too.
    void (*write)(FILE *file, int house_count);
} town_format;

/// The last has no name.
extern const town_format TOWN_FORMATS[];

#endif
