/* Turns the words of a command line into a command, its operands and its options. */
#include "base/options.h"

#include <ctype.h>
#include <stdarg.h>

#include "base/usage.h"

typedef struct {
    Text spelling; /* with its dashes */
    const char *value;
} OptionWord;

static _Noreturn void fail_with_help(const CommandLine *line, Error *error)
{
    if (!error->hint[0] && !error->file[0])
        error_hint(error, "see `%s --help`", line->path);
    fail_with(line->arena, error);
}

void command_line_fail(const CommandLine *line, const char *format, ...)
{
    Error error;
    char message[sizeof error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_set(&error, ERROR_USAGE, "%s", message);
    fail_with_help(line, &error);
}

static bool looks_like_option(const char *word)
{
    if (word[0] != '-')
        return false;
    const char *at = word + (word[1] == '-' ? 2 : 1);
    if (!isalpha((unsigned char)*at))
        return false;
    while (isalnum((unsigned char)*at) || *at == '-' || *at == '_')
        at++;
    return !*at || *at == '=';
}

static const Option *find_option(Arena *arena, const Command *command, Text spelling)
{
    OptionList options = command_options(arena, command);
    for (uint32_t i = 0; i < options.count; i++) {
        const Option *option = options.at[i];
        if (spelling.at[1] == '-' ? text_is((Text){spelling.at + 2, spelling.size - 2}, option->name)
                                  : spelling.size == 2 && spelling.at[1] == option->letter)
            return option;
    }
    return NULL;
}

/* An option may come before the word that names its command. */
static const Option *find_option_below(Arena *arena, const Command *command, Text spelling)
{
    CommandList family = command_family(arena, command, command->name);
    const Option *option = NULL;
    for (uint32_t i = 0; i < family.count && !option; i++)
        option = find_option(arena, family.at[i].command, spelling);
    return option;
}

static Text nearest_option(const CommandLine *line, const Command *command, Text name)
{
    Nearest nearest = {.word = name};
    CommandList family = command_family(line->arena, command, line->path);
    for (uint32_t i = 0; i < family.count; i++) {
        OptionList options = command_options(line->arena, family.at[i].command);
        for (uint32_t j = 0; j < options.count; j++)
            if (!options.at[j]->hidden)
                nearest_offer(&nearest, text_of(options.at[j]->name));
    }
    return nearest.best;
}

static _Noreturn void refuse_option(const CommandLine *line, Text spelling)
{
    size_t dashes = strspn(spelling.at, "-");
    Text name = {spelling.at + dashes, spelling.size - dashes};
    Text best = nearest_option(line, line->command, name);
    Error error;
    error_set(&error, ERROR_USAGE, "`%s` has no option %.*s", line->path, TEXT_ARG(spelling));
    if (best.at && !(dashes == 2 && text_equal(best, name)))
        error_hint(&error, "did you mean --%.*s?", TEXT_ARG(best));
    fail_with_help(line, &error);
}

static OptionWord take_option(const CommandLine *line, char **words, int count, int *position)
{
    const char *word = words[*position];
    const char *equals = strchrnul(word, '=');
    OptionWord taken = {{word, equals - word}, *equals ? equals + 1 : NULL};
    const Option *option = find_option_below(line->arena, line->command, taken.spelling);
    if (!option)
        refuse_option(line, taken.spelling);
    if (option->value && !taken.value) {
        if (++*position == count)
            command_line_fail(line, "%s needs a value: %s", word, option->value);
        taken.value = words[*position];
    }
    return taken;
}

static void enter_command(CommandLine *line, const char *word)
{
    Nearest nearest = {.word = text_of(word)};
    for (const Command *const *command = line->command->commands; *command; command++) {
        if (strcmp((*command)->name, word) == 0) {
            line->command = *command;
            line->path = text_format(line->arena, "%s %s", line->path, word);
            return;
        }
        nearest_offer(&nearest, text_of((*command)->name));
    }
    if (line->command == line->program && !line->request && strcmp(word, "help") == 0) {
        line->request = "help";
        return;
    }
    Error error;
    error_set(&error, ERROR_USAGE, "`%s` has no command `%s`", line->path, word);
    if (nearest.best.at)
        error_hint(&error, "did you mean `%s %.*s`?", line->path, TEXT_ARG(nearest.best));
    fail_with_help(line, &error);
}

static const char *command_names(const CommandLine *line)
{
    Buffer names = {.arena = line->arena};
    for (const Command *const *command = line->command->commands; *command; command++)
        buffer_format(&names, "%s%s", names.size ? ", " : "", (*command)->name);
    return buffer_text(&names).at;
}

static void check_operands(const CommandLine *line)
{
    if (!line->command->run)
        command_line_fail(line, "`%s` needs a command: %s", line->path, command_names(line));
    uint32_t allowed = 0;
    for (const char *rest = line->command->operands; rest; allowed++) {
        Text operand = usage_next_part(&rest, ' ');
        if (operand.at[0] != '[' && allowed >= line->operands.count)
            command_line_fail(line, "%.*s is missing: %s %s", TEXT_ARG(operand), line->path,
                              line->command->operands);
        if (text_contains(operand, text_of("...")) || text_is(operand, "[--"))
            return;
    }
    if (line->operands.count > allowed)
        command_line_fail(line, "`%s` does not expect `%s`", line->path, line->operands.at[allowed]);
}

static void add_option(CommandLine *line, OptionWord word)
{
    const Option *option = find_option(line->arena, line->command, word.spelling);
    if (!option)
        refuse_option(line, word.spelling);
    vec_push(line->arena, &line->given, (OptionValue){option, .value = word.value ? word.value : "true"});
    /* Reading a value checks it. */
    if (option->value)
        option_text(line, option->name);
    else
        option_switch(line, option->name);
    for (const Option *general = GENERAL_OPTIONS.options; general->name; general++)
        if (option == general)
            line->request = option->name;
}

CommandLine *command_line_parse(Arena *arena, const Command *program, int argc, char **argv)
{
    CommandLine *line = arena_struct(arena, CommandLine);
    *line = (CommandLine){arena, program, program, program->name, .separator = NO_ID};
    VEC(OptionWord) options = {0};
    for (int i = 1; i < argc; i++) {
        if (line->separator == NO_ID && strcmp(argv[i], "--") == 0)
            line->separator = line->operands.count;
        else if (line->separator == NO_ID && looks_like_option(argv[i]))
            vec_push(arena, &options, take_option(line, argv, argc, &i));
        else if (line->command->commands)
            enter_command(line, argv[i]);
        else
            vec_push(arena, &line->operands, argv[i]);
    }
    vec_push(arena, &line->operands, NULL);
    line->operands.count--;
    for (uint32_t i = 0; i < options.count; i++)
        add_option(line, options.at[i]);
    if (!line->request)
        check_operands(line);
    return line;
}

static const char *respelt(Arena *arena, Text name, char from, char to)
{
    char *copy = text_format(arena, "%.*s", TEXT_ARG(name));
    for (char *at = copy; (at = strchr(at, from));)
        *at = to;
    return copy;
}

void command_line_configure(CommandLine *line, const char *key, const char *value, const char *file,
                            uint32_t line_number)
{
    const char *spelling = text_format(line->arena, "--%s", respelt(line->arena, text_of(key), '_', '-'));
    const Option *option = find_option(line->arena, line->command, text_of(spelling));
    if (!option) {
        Error error;
        error_set(&error, ERROR_USAGE, "unknown key `%s`", key);
        snprintf(error.file, sizeof error.file, "%s", file);
        error.line = line_number;
        Text best = nearest_option(line, line->command, text_of(spelling + 2));
        if (best.at)
            error_hint(&error, "did you mean `%s`?", respelt(line->arena, best, '-', '_'));
        fail_with(line->arena, &error);
    }
    for (uint32_t i = 0; i < line->given.count; i++)
        if (line->given.at[i].option == option && !line->given.at[i].file)
            return;
    vec_push(line->arena, &line->given,
             (OptionValue){option, text_copy(line->arena, text_of(value)).at,
                           text_copy(line->arena, text_of(file)).at, line_number});
}

typedef struct {
    const Command *program;
    int argc;
    char **argv;
    int status;
} Invocation;

static void answer_request(const CommandLine *line, FILE *stream)
{
    Buffer out = {.arena = line->arena};
    if (strcmp(line->request, "help") == 0)
        usage_help(&out, line->command, line->path);
    else if (strcmp(line->request, "version") == 0)
        buffer_format(&out, "%s %s\n", line->program->name, UNQL_VERSION);
    else if (strcmp(line->request, "manual") == 0)
        usage_manual(&out, line->program);
    else if (strcmp(option_text(line, "completion"), "bash") == 0)
        usage_bash_completion(&out, line->program);
    else
        usage_zsh_completion(&out, line->program);
    fputs(buffer_text(&out).at, stream);
}

static void invoke(Arena *arena, void *context)
{
    Invocation *invocation = context;
    const Command *program = invocation->program;
    if (invocation->argc < 2 && !program->run) {
        answer_request(&(CommandLine){arena, program, program, program->name, .request = "help"}, stderr);
        invocation->status = error_exit_status(ERROR_USAGE);
        return;
    }
    CommandLine *line = command_line_parse(arena, program, invocation->argc, invocation->argv);
    if (line->request)
        answer_request(line, stdout);
    else
        invocation->status = line->command->run(arena, line);
}

int command_main(const Command *program, int argc, char **argv)
{
    Invocation invocation = {program, argc, argv, 0};
    Error error;
    error_set(&error, ERROR_LIMIT, "out of memory");
    Arena *arena = arena_new(0);
    if (!arena || !arena_try(arena, invoke, &invocation, &error)) {
        error_print(&error, program->name);
        invocation.status = error_exit_status(error.code);
    }
    arena_free(arena);
    return invocation.status;
}
