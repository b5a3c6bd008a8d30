/// Views that use a chosen instruction set.
#ifndef SL_TESTS_INSTRUCTION_SETS_H
#define SL_TESTS_INSTRUCTION_SETS_H

#include <sightline/view.h>

enum {
    TEST_INSTRUCTION_SET_COUNT = 3
};

/// As `sl_view_instruction_set` names them, the widest first.
extern const char *const TEST_INSTRUCTION_SETS[TEST_INSTRUCTION_SET_COUNT];

bool test_has_instruction_set(const char *name);

/// Either may be NULL. If the processor lacks the set, the view uses a narrower one.
sl_view *test_create_view(const char *instruction_set, const sl_view_options *options);

#endif
