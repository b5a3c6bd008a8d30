// Criterion's runner loses a record of its own when tests with different time limits overlap. So
// leaks are looked for only in the processes that run tests, which it marks by this variable.
#include <stdlib.h>

// NOLINTBEGIN(bugprone-reserved-identifier): LeakSanitizer calls it by this name.
int __lsan_is_turned_off(void);

__attribute__((visibility("default"))) int __lsan_is_turned_off(void) {
    return getenv("BXFI_MAP") == NULL;
}
// NOLINTEND(bugprone-reserved-identifier)
