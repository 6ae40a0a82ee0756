/* Prints a program's manual page, in roff. */
#include "base/hash.h"
#include "base/usage.h"

static void add_escaped(Buffer *out, Text text)
{
    buffer_add_string(out, "\\&");
    for (size_t i = 0; i < text.size; i++) {
        const char *escape = text.at[i] == '\\'   ? "\\e"
                             : text.at[i] == '-'  ? "\\-"
                             : text.at[i] == '\'' ? "\\(aq"
                             : text.at[i] == '`'  ? "\\(ga"
                                                  : NULL;
        buffer_add_text(out, escape ? text_of(escape) : (Text){text.at + i, 1});
    }
}

/* Adds each line of `lines` after `request`. */
static void add_lines(Buffer *out, const char *request, const char *lines)
{
    for (const char *rest = lines; rest;) {
        buffer_add_string(out, request);
        add_escaped(out, usage_next_part(&rest, '\n'));
        buffer_add_char(out, '\n');
    }
}

static const char *synopsis(Arena *arena, CommandEntry entry)
{
    const char *operands = entry.command->run ? entry.command->operands : "COMMAND ...";
    return text_format(arena, "%s%s%s", entry.path, operands ? " " : "", operands ? operands : "");
}

static void add_example(Buffer *out, const Command *command)
{
    if (!command->example)
        return;
    buffer_add_string(out, ".PP\n.RS 4\n.nf\n");
    add_lines(out, "", command->example);
    buffer_add_string(out, ".fi\n.RE\n");
}

static void add_command(Buffer *out, CommandEntry entry)
{
    const Command *command = entry.command;
    add_lines(out, ".SS ", synopsis(out->arena, entry));
    add_lines(out, ".PP\n", command->description ? command->description : command->summary);
    for (size_t i = 0; i < MAX_OPTION_GROUPS && command->groups[i]; i++) {
        buffer_add_string(out, i ? ";\n" : ".PP\nSee:\n");
        add_escaped(out, text_of(command->groups[i]->title));
    }
    if (command->groups[0])
        buffer_add_string(out, ".\n");
    add_example(out, command);
}

static void add_group(Buffer *out, const OptionGroup *group)
{
    add_lines(out, ".SS ", group->title);
    for (const Option *option = group->options; option->name; option++) {
        if (option->hidden)
            continue;
        buffer_add_string(out, ".TP\n\\fB");
        if (option->letter)
            buffer_format(out, "\\-%c, ", option->letter);
        add_escaped(out, text_of(text_format(out->arena, "--%s", option->name)));
        buffer_add_string(out, "\\fR \\fI");
        add_escaped(out, text_of(option->value ? option->value : ""));
        buffer_add_string(out, "\\fR\n");
        add_lines(out, "", option_description(out->arena, option));
    }
}

static void add_groups(Buffer *out, CommandList family)
{
    IdMap printed = {0};
    for (uint32_t i = 0; i < family.count; i++) {
        const OptionGroup *const *groups = family.at[i].command->groups;
        for (size_t j = 0; j < MAX_OPTION_GROUPS && groups[j]; j++)
            if (id_map_add(out->arena, &printed, (uintptr_t)groups[j]))
                add_group(out, groups[j]);
    }
    add_group(out, &GENERAL_OPTIONS);
}

void usage_manual(Buffer *out, const Command *program)
{
    CommandList family = command_family(out->arena, program, program->name);
    buffer_format(out, ".TH %s 1 \"\" \"unql %s\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\n%s \\- %s\n",
                  program->name, UNQL_VERSION, program->name, program->summary);
    add_lines(out, ".SH SYNOPSIS\n",
              text_format(out->arena, "%s [OPTION...]", synopsis(out->arena, family.at[0])));
    buffer_add_string(out, ".SH DESCRIPTION\n");
    add_lines(out, ".PP\n", program->description ? program->description : program->summary);
    if (program->commands)
        buffer_add_string(out, ".SH COMMANDS\n");
    for (uint32_t i = 1; i < family.count; i++)
        add_command(out, family.at[i]);
    buffer_add_string(out, ".SH OPTIONS\n");
    add_groups(out, family);
    buffer_add_string(out, ".SH EXAMPLES\n");
    add_example(out, program);
    buffer_add_string(out, ".SH EXIT STATUS\n"
                           ".TP\n0\nDone.\n"
                           ".TP\n2\nBad query or usage.\n"
                           ".TP\n3\nBad data.\n"
                           ".TP\n4\nA site or the mediator cannot be reached, or time ran out.\n"
                           ".TP\n5\nRefused: not authorised, a read-only site, or past a limit.\n"
                           ".SH SEE ALSO\n.BR unql (1),\n.BR unql\\-agent (1),\n.BR unql\\-mediator (1)\n");
}
