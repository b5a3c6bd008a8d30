// Every test in `faults` goes wrong in its own way, and the runner must say so of each.
#include <criterion/criterion.h>

#include <stdlib.h>
#include <unistd.h>

static void fail(void) {
    cr_assert_fail("as meant");
}

Test(faults, an_assertion_fails) {
    cr_assert_eq(getpid(), 0);
}

Test(faults, an_expectation_fails) {
    cr_expect_eq(getpid(), 0);
}

Test(faults, setting_up_fails, .init = fail) {
}

Test(faults, tearing_down_fails, .fini = fail) {
}

Test(faults, it_crashes) {
    abort();
}

Test(faults, it_exits_early) {
    exit(EXIT_SUCCESS);
}

Test(faults, it_hangs, .timeout = 0.1) {
    pause();
}

Test(faults, it_leaks) {
#ifdef __SANITIZE_ADDRESS__
    // Many, as a stale copy of one pointer may be left on the stack.
    for (int i = 0; i < 100; i++) {
        cr_assert_not_null(malloc(1));
    }
#else
    fail();
#endif
}

Test(sound, it_passes) {
    cr_assert_neq(getpid(), 0);
}
