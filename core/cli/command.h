/// Commands, flags and help text for the two programs.
#ifndef SL_CLI_COMMAND_H
#define SL_CLI_COMMAND_H

#include <sightline/base.h>

enum {
    SL_EXIT_OK = 0,
    SL_EXIT_FAILURE = 1,
    SL_EXIT_USAGE = 2
};

typedef enum sl_flag_type {
    SL_FLAG_SWITCH, ///< `bool`
    SL_FLAG_TEXT,   ///< `const char *`
    SL_FLAG_NUMBER, ///< `double`, from `min` to `max`
    SL_FLAG_COUNT,  ///< `uint64_t`, from `min` to `max`
    SL_FLAG_POINT,  ///< `sl_vec3`, written X,Y,Z
    SL_FLAG_CHOICE, ///< An enumeration: which word of the placeholder "a|b|c" it is, from 1
} sl_flag_type;

/// `value` keeps what it held unless the flag is given.
typedef struct sl_flag { // NOLINT(clang-analyzer-optin.performance.Padding): ordered for reading
    const char *name;    ///< Without the dashes.
    sl_flag_type type;
    void *value;
    const char *placeholder; ///< Stands for the value in the help text. NULL for a switch.
    const char *help;
    double min;
    double max;
    char letter; ///< The short form, or 0.
} sl_flag;

/// One run of a command.
typedef struct sl_invocation {
    const char *program;
    const struct sl_command *command;
    char **arguments; ///< After parsing: those that are not flags.
    int argument_count;
    int exit_status; ///< What to exit with when parsing returns false.
} sl_invocation;

typedef struct sl_command {
    const char *name;
    const char *usage; ///< What follows the name in the help text.
    const char *summary;
    int least_arguments;
    int most_arguments;
    int (*run)(sl_invocation *invocation); ///< Returns the exit status.
} sl_command;

/// A program's `main`: handles --help and --version, runs a command, and checks standard output.
int sl_cli_main(const char *program, const sl_command *const *commands, size_t command_count,
                int argc, char **argv);

/// Reads the flags. Returns false if the command should not run: after --help, or a usage error.
bool sl_cli_parse(sl_invocation *invocation, const sl_flag *flags, size_t flag_count);

/// Prints a usage error, and returns `SL_EXIT_USAGE`.
int sl_cli_usage_error(const sl_invocation *invocation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/// Prints `error` unless `status` is `SL_OK`, and returns the exit status.
int sl_cli_finish(const sl_invocation *invocation, sl_status status, const sl_error *error);

#endif
