/* Walks the tables of commands and options, and prints --help from them. */
#include "base/usage.h"

enum { HELP_WIDTH = 100, HELP_INDENT = 30 };

const OptionGroup GENERAL_OPTIONS = {
    "General options", (const Option[]){{"help", 'h', .help = "Print help"},
                                        {"version", 'V', .help = "Print the version"},
                                        {"manual", .help = "Print the manual page", .hidden = true},
                                        {"completion", .value = "SHELL", .help = "Print completions",
                                         .choices = "bash|zsh", .hidden = true},
                                        {0}}};

Text usage_next_part(const char **rest, char separator)
{
    const char *start = *rest, *end = strchrnul(start, separator);
    *rest = *end && end[1] ? end + 1 : NULL;
    return (Text){start, end - start};
}

static void add_group(Arena *arena, OptionList *list, const OptionGroup *group)
{
    for (const Option *option = group->options; option->name; option++)
        vec_push(arena, list, option);
}

OptionList command_options(Arena *arena, const Command *command)
{
    OptionList list = {0};
    for (size_t i = 0; i < MAX_OPTION_GROUPS && command->groups[i]; i++)
        add_group(arena, &list, command->groups[i]);
    add_group(arena, &list, &GENERAL_OPTIONS);
    return list;
}

static void add_family(Arena *arena, CommandList *list, const Command *command, const char *path)
{
    vec_push(arena, list, (CommandEntry){command, path});
    for (const Command *const *child = command->commands; child && *child; child++)
        add_family(arena, list, *child, text_format(arena, "%s %s", path, (*child)->name));
}

CommandList command_family(Arena *arena, const Command *command, const char *path)
{
    CommandList list = {0};
    add_family(arena, &list, command, path);
    return list;
}

const char *option_description(Arena *arena, const Option *option)
{
    Buffer out = {.arena = arena};
    buffer_add_string(&out, option->help);
    for (const char *rest = option->choices; rest;) {
        const char *before = rest == option->choices ? ": " : strchr(rest, '|') ? ", " : " or ";
        Text choice = usage_next_part(&rest, '|');
        buffer_format(&out, "%s%.*s", before, TEXT_ARG(choice));
    }
    if (option->preset)
        buffer_format(&out, " (default: %s)", option->preset);
    if (option->required)
        buffer_add_string(&out, " (required)");
    return buffer_text(&out).at;
}

/* Adds words to a line that is `indent` characters long, and ends it. */
static void add_wrapped(Buffer *out, const char *words, int indent)
{
    size_t column = indent;
    for (const char *rest = words; rest;) {
        bool first = rest == words;
        Text word = usage_next_part(&rest, ' ');
        if (!first && column + 1 + word.size > HELP_WIDTH) {
            buffer_format(out, "\n%*s", indent, "");
            column = indent;
        } else if (!first) {
            buffer_add_char(out, ' ');
            column++;
        }
        buffer_add_text(out, word);
        column += word.size;
    }
    buffer_add_char(out, '\n');
}

static void add_entry(Buffer *out, const char *term, const char *meaning)
{
    if (strlen(term) + 4 > HELP_INDENT)
        buffer_format(out, "  %s\n%*s", term, HELP_INDENT, "");
    else
        buffer_format(out, "  %-*s", HELP_INDENT - 2, term);
    add_wrapped(out, meaning, HELP_INDENT);
}

static void add_options(Buffer *out, const OptionGroup *group)
{
    buffer_format(out, "\n%s:\n", group->title);
    for (const Option *option = group->options; option->name; option++) {
        if (option->hidden)
            continue;
        const char *letter = option->letter ? text_format(out->arena, "-%c,", option->letter) : "";
        const char *value = option->value ? text_format(out->arena, " %s", option->value) : "";
        add_entry(out, text_format(out->arena, "%-4s--%s%s", letter, option->name, value),
                  option_description(out->arena, option));
    }
}

static void add_commands(Buffer *out, const Command *command, const char *path)
{
    buffer_add_string(out, "\nCommands:\n");
    CommandList family = command_family(out->arena, command, path);
    for (uint32_t i = 1; i < family.count; i++)
        if (family.at[i].command->run)
            add_entry(out, family.at[i].path + strlen(path) + 1, family.at[i].command->summary);
}

void usage_help(Buffer *out, const Command *command, const char *path)
{
    buffer_format(out, "%s - %s\n\n", path, command->summary);
    if (command->run)
        buffer_format(out, "Usage: %s [OPTION...]%s%s\n", path, command->operands ? " " : "",
                      command->operands ? command->operands : "");
    if (command->commands)
        buffer_format(out, "%-6s %s COMMAND ...\n", command->run ? "" : "Usage:", path);
    for (const char *rest = command->description; rest;) {
        buffer_add_char(out, '\n');
        add_wrapped(out, text_copy(out->arena, usage_next_part(&rest, '\n')).at, 0);
    }
    if (command->commands)
        add_commands(out, command, path);
    for (size_t i = 0; i < MAX_OPTION_GROUPS && command->groups[i]; i++)
        add_options(out, command->groups[i]);
    add_options(out, &GENERAL_OPTIONS);
    if (command->example)
        buffer_add_string(out, strchr(command->example, '\n') ? "\nExamples:\n" : "\nExample:\n");
    for (const char *rest = command->example; rest;) {
        buffer_add_string(out, "  ");
        buffer_add_text(out, usage_next_part(&rest, '\n'));
        buffer_add_char(out, '\n');
    }
    if (command->commands)
        buffer_format(out, "\nEach command has its own help: %s COMMAND --help\n", path);
}
