/* Prints completion scripts. Both find the command from the words so far, then offer what it takes. */
#include "base/usage.h"

static bool names_path(const char *value)
{
    return value && (strstr(value, "FILE") || strstr(value, "DIR") || strstr(value, "SOURCE"));
}

/* A shell loop that leaves the command's path in $command. */
static void add_command_search(Buffer *out, CommandList family, const char *words)
{
    buffer_format(out, "    local word command='%s'\n", family.at[0].path);
    if (family.count == 1)
        return;
    buffer_format(out, "    for word in %s; do\n        case \"$command $word\" in\n        ", words);
    for (uint32_t i = 1; i < family.count; i++)
        buffer_format(out, "%s'%s'", i > 1 ? "|" : "", family.at[i].path);
    buffer_add_string(out, ") command=\"$command $word\" ;;\n        esac\n    done\n");
}

static void add_choices(Buffer *out, const char *choices)
{
    for (; *choices; choices++)
        buffer_add_char(out, *choices == '|' ? ' ' : *choices);
}

/* What follows an option that takes a value. Offering nothing lets the shell offer files. */
static void add_value_cases(Buffer *out, OptionList options, const char *offer, const char *offer_files)
{
    buffer_add_string(out, "        case $previous in\n");
    for (uint32_t i = 0; i < options.count; i++) {
        const Option *option = options.at[i];
        if (!option->value || option->hidden)
            continue;
        buffer_format(out, "        --%s", option->name);
        if (option->letter)
            buffer_format(out, "|-%c", option->letter);
        buffer_add_string(out, ") ");
        if (option->choices) {
            buffer_format(out, "%s ", offer);
            add_choices(out, option->choices);
            buffer_add_string(out, "; ");
        } else if (names_path(option->value)) {
            buffer_format(out, "%s; ", offer_files);
        }
        buffer_add_string(out, "return ;;\n");
    }
    buffer_add_string(out, "        esac\n");
}

static void add_cases(Buffer *out, CommandList family, const char *offer, const char *offer_files)
{
    buffer_add_string(out, "    case $command in\n");
    for (uint32_t i = 0; i < family.count; i++) {
        const Command *command = family.at[i].command;
        OptionList options = command_options(out->arena, command);
        buffer_format(out, "    '%s')\n", family.at[i].path);
        add_value_cases(out, options, offer, offer_files);
        buffer_format(out, "        if [[ $current == -* ]]; then\n            %s", offer);
        for (uint32_t j = 0; j < options.count; j++)
            if (!options.at[j]->hidden)
                buffer_format(out, " --%s", options.at[j]->name);
        if (command->commands)
            buffer_format(out, "\n        else\n            %s", offer);
        else if (names_path(command->operands))
            buffer_format(out, "\n        else\n            %s", offer_files);
        for (const Command *const *child = command->commands; child && *child; child++)
            buffer_format(out, " %s", (*child)->name);
        buffer_add_string(out, "\n        fi ;;\n");
    }
    buffer_add_string(out, "    esac\n");
}

void usage_bash_completion(Buffer *out, const Command *program)
{
    CommandList family = command_family(out->arena, program, program->name);
    buffer_format(out,
                  "_unql_offer() {\n"
                  "    mapfile -t COMPREPLY < <(compgen -W \"$*\" -- \"$current\")\n"
                  "}\n"
                  "_%s() {\n"
                  "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
                  "    COMPREPLY=()\n",
                  program->name);
    add_command_search(out, family, "\"${COMP_WORDS[@]:1:COMP_CWORD-1}\"");
    add_cases(out, family, "_unql_offer", "compopt -o default");
    buffer_format(out, "}\ncomplete -F _%s %s\n", program->name, program->name);
}

void usage_zsh_completion(Buffer *out, const Command *program)
{
    CommandList family = command_family(out->arena, program, program->name);
    buffer_format(out, "#compdef %s\n    local current=$words[CURRENT] previous=$words[CURRENT-1]\n",
                  program->name);
    add_command_search(out, family, "\"${(@)words[2,CURRENT-1]}\"");
    add_cases(out, family, "compadd --", "_files");
}
