#include "support/instruction_sets.h"

#include "support/files.h"

#include <string.h>

const char *const TEST_INSTRUCTION_SETS[TEST_INSTRUCTION_SET_COUNT] = {"avx512", "avx2",
                                                                       "portable"};

sl_view *test_create_view(const char *instruction_set, const sl_view_options *options) {
    sl_view_options own = options ? *options : (sl_view_options)SL_VIEW_OPTIONS_INIT;
    if (instruction_set && strcmp(instruction_set, "avx2") == 0) {
        own.no_avx512 = 1;
    } else if (instruction_set && strcmp(instruction_set, "portable") == 0) {
        own.portable = 1;
    }
    sl_view *view = NULL;
    TEST_OK(sl_view_create(&own, &view, &error));
    return view;
}

bool test_has_instruction_set(const char *name) {
    sl_view *view = test_create_view(name, NULL);
    bool has = strcmp(sl_view_instruction_set(view), name) == 0;
    sl_view_destroy(view);
    return has;
}
