#include "cli/command.h"

#include "cli/points.h"
#include "cli/print.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    HELP_COLUMN = 28
};

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static void print_commands(FILE *out, const char *program, const sl_command *const *commands,
                           size_t count) {
    fprintf(out, "Usage: %s COMMAND [ARGUMENT...]\n\n", program);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    }
    fprintf(out, "\nRun '%s COMMAND --help' for a command's flags.\n", program);
}

static void print_flags(const sl_invocation *invocation, const sl_flag *flags, size_t count) {
    const sl_command *command = invocation->command;
    printf("Usage: %s %s %s\n\n%s.\n\n", invocation->program, command->name, command->usage,
           command->summary);
    for (size_t i = 0; i < count; i++) {
        int width = flags[i].letter ? printf("  -%c, ", flags[i].letter) : printf("  ");
        width += printf("--%s %s", flags[i].name, flags[i].placeholder ? flags[i].placeholder : "");
        printf("%*s %s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 0, "", flags[i].help);
    }
}

static int run_command(const char *program, const sl_command *const *commands, size_t count,
                       int argc, char **argv) {
    if (argc < 2) {
        print_commands(stderr, program, commands, count);
        return SL_EXIT_USAGE;
    }
    if (asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_commands(stdout, program, commands, count);
        return SL_EXIT_OK;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("%s %s\n", program, sl_version());
        return SL_EXIT_OK;
    }
    for (size_t i = 0; i < count; i++) {
        if (strcmp(argv[1], commands[i]->name) == 0) {
            sl_invocation invocation = {program, commands[i], argv + 2, argc - 2, SL_EXIT_USAGE};
            return commands[i]->run(&invocation);
        }
    }
    fprintf(stderr, "%s: there is no command \"%s\"\n\n", program, argv[1]);
    print_commands(stderr, program, commands, count);
    return SL_EXIT_USAGE;
}

int sl_cli_main(const char *program, const sl_command *const *commands, size_t command_count,
                int argc, char **argv) {
    int status = run_command(program, commands, command_count, argc, argv);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == SL_EXIT_OK) {
        fprintf(stderr, "%s: cannot write to standard output: %s\n", program, strerror(errno));
        return SL_EXIT_FAILURE;
    }
    return status;
}

static bool parse_number(const sl_flag *flag, const char *text) {
    char *end = NULL;
    errno = 0;
    double number = 0;
    if (flag->type == SL_FLAG_COUNT) {
        *(uint64_t *)flag->value = strtoull(text, &end, 10);
        number = strchr(text, '-') ? -1 : (double)*(uint64_t *)flag->value;
    } else {
        number = *(double *)flag->value = strtod(text, &end);
    }
    return errno == 0 && end != text && *end == '\0' && number >= flag->min && number <= flag->max;
}

static bool parse_choice(const sl_flag *flag, const char *text) {
    const char *word = flag->placeholder;
    for (unsigned number = 1; *word; number++) {
        size_t length = strcspn(word, "|");
        if (length == strlen(text) && strncmp(word, text, length) == 0) {
            *(unsigned *)flag->value = number;
            return true;
        }
        word += length + (word[length] == '|');
    }
    return false;
}

static bool set_flag(const sl_invocation *invocation, const sl_flag *flag, const char *text) {
    if (flag->type == SL_FLAG_TEXT) {
        *(const char **)flag->value = text;
    } else if (flag->type == SL_FLAG_POINT) {
        if (!sl_parse_point(text, flag->value)) {
            sl_cli_usage_error(invocation, "--%s takes X,Y,Z, not \"%s\"", flag->name, text);
            return false;
        }
    } else if (flag->type == SL_FLAG_CHOICE) {
        if (!parse_choice(flag, text)) {
            sl_cli_usage_error(invocation, "--%s takes %s, not \"%s\"", flag->name,
                               flag->placeholder, text);
            return false;
        }
    } else if (!parse_number(flag, text)) {
        sl_cli_usage_error(invocation, "--%s takes a %snumber from %.15g to %.15g, not \"%s\"",
                           flag->name, flag->type == SL_FLAG_COUNT ? "whole " : "", flag->min,
                           flag->max, text);
        return false;
    }
    return true;
}

static const sl_flag *find_flag(const char *word, const sl_flag *flags, size_t count) {
    size_t length = strcspn(word, "=");
    for (size_t i = 0; i < count; i++) {
        bool is_long = word[1] == '-' && length == strlen(flags[i].name) + 2 &&
                       strncmp(word + 2, flags[i].name, length - 2) == 0;
        if (is_long || (length == 2 && word[1] == flags[i].letter)) {
            return &flags[i];
        }
    }
    return NULL;
}

/// Reads the flag at `*at`, and steps over its value.
static bool parse_flag(sl_invocation *invocation, const sl_flag *flags, size_t count, int *at) {
    const char *word = invocation->arguments[*at];
    if (asks_for_help(word)) {
        print_flags(invocation, flags, count);
        invocation->exit_status = SL_EXIT_OK;
        return false;
    }
    const sl_flag *flag = find_flag(word, flags, count);
    const char *equals = strchr(word, '=');
    if (!flag) {
        sl_cli_usage_error(invocation, "there is no flag %s", word);
    } else if (flag->type == SL_FLAG_SWITCH && equals) {
        sl_cli_usage_error(invocation, "--%s takes no value", flag->name);
    } else if (flag->type == SL_FLAG_SWITCH) {
        *(bool *)flag->value = true;
        return true;
    } else if (equals) {
        return set_flag(invocation, flag, equals + 1);
    } else if (++*at < invocation->argument_count) {
        return set_flag(invocation, flag, invocation->arguments[*at]);
    } else {
        sl_cli_usage_error(invocation, "%s needs a value: %s", word, flag->placeholder);
    }
    return false;
}

bool sl_cli_parse(sl_invocation *invocation, const sl_flag *flags, size_t flag_count) {
    int kept = 0;
    bool flags_ended = false;
    for (int at = 0; at < invocation->argument_count; at++) {
        char *word = invocation->arguments[at];
        if (flags_ended || word[0] != '-' || word[1] == '\0') {
            invocation->arguments[kept++] = word;
        } else if (strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (!parse_flag(invocation, flags, flag_count, &at)) {
            return false;
        }
    }
    invocation->argument_count = kept;
    const sl_command *command = invocation->command;
    if (kept < command->least_arguments) {
        sl_cli_usage_error(invocation, "an argument is missing");
        return false;
    }
    if (kept > command->most_arguments) {
        sl_cli_usage_error(invocation, "\"%s\" is one argument too many",
                           invocation->arguments[command->most_arguments]);
        return false;
    }
    return true;
}

int sl_cli_usage_error(const sl_invocation *invocation, const char *format, ...) {
    const char *name = invocation->command->name;
    fprintf(stderr, "%s %s: ", invocation->program, name);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\nUsage: %s %s %s\nAdd --help to list the flags.\n", invocation->program, name,
            invocation->command->usage);
    return SL_EXIT_USAGE;
}

int sl_cli_finish(const sl_invocation *invocation, sl_status status, const sl_error *error) {
    if (status == SL_OK) {
        return SL_EXIT_OK;
    }
    fprintf(stderr, "%s: ", invocation->program);
    sl_print_plain_text(stderr, error->message);
    fputc('\n', stderr);
    return SL_EXIT_FAILURE;
}
