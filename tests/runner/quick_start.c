// Criterion starts a process for each test, and libgit2 in each, which parses all the system's
// certificates: 40 ms under AddressSanitizer. It wants libgit2 only for the differences that
// <criterion/new/assert.h> prints. No test uses that header, so these take the place of its calls.
int git_libgit2_init(void);
int git_libgit2_shutdown(void);

__attribute__((visibility("default"))) int git_libgit2_init(void) {
    return 1;
}

__attribute__((visibility("default"))) int git_libgit2_shutdown(void) {
    return 0;
}
