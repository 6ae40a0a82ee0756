/* Reads and checks the values of options. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "base/options.h"
#include "base/usage.h"

typedef struct {
    const char *suffix;
    double factor;
} Unit;

static const Unit SIZE_UNITS[] = {
    {"", 1},       {"B", 1},      {"K", 0x1p10},   {"KiB", 0x1p10}, {"KB", 1e3},
    {"M", 0x1p20}, {"MB", 1e6},   {"MiB", 0x1p20}, {"G", 0x1p30},   {"GiB", 0x1p30},
    {"GB", 1e9},   {"T", 0x1p40}, {"TB", 1e12},    {"TiB", 0x1p40}, {0}};
static const Unit TIME_UNITS[] = {{"", 1}, {"ms", 1e-3}, {"s", 1}, {"m", 60}, {"h", 3600}, {"d", 86400}, {0}};

static bool parse_quantity(const char *text, const Unit *units, double most, double *quantity)
{
    char *suffix;
    double number = strtod(text, &suffix);
    if (suffix == text || suffix != text + strspn(text, "0123456789.eE+-") || text[0] == '-')
        return false;
    suffix += *suffix == ' ';
    for (const Unit *unit = units; unit->suffix; unit++) {
        if (strcasecmp(suffix, unit->suffix) == 0) {
            *quantity = number * unit->factor;
            return *quantity <= most;
        }
    }
    return false;
}

bool parse_size(const char *text, uint64_t *bytes)
{
    double quantity;
    if (!parse_quantity(text, SIZE_UNITS, 0x1p62, &quantity) || (quantity > 0 && quantity < 1))
        return false;
    *bytes = (uint64_t)quantity;
    return true;
}

bool parse_seconds(const char *text, double *seconds)
{
    return parse_quantity(text, TIME_UNITS, 1e9, seconds);
}

/* The last value given, or else the preset. An option that the command lacks has neither. */
static OptionValue find_value(const CommandLine *line, const char *name)
{
    for (uint32_t i = line->given.count; i--;)
        if (strcmp(line->given.at[i].option->name, name) == 0)
            return line->given.at[i];
    OptionList options = command_options(line->arena, line->command);
    for (uint32_t i = 0; i < options.count; i++) {
        const Option *option = options.at[i];
        if (strcmp(option->name, name) != 0)
            continue;
        if (option->required)
            command_line_fail(line, "--%s %s is needed", name, option->value);
        return (OptionValue){option, .value = option->preset};
    }
    return (OptionValue){0};
}

static Error refusal(const CommandLine *line, const char *name, const char *expected)
{
    OptionValue found = find_value(line, name);
    Error error;
    error_set(&error, ERROR_USAGE, "%s%s needs %s, not `%s`", found.file ? "" : "--", name, expected,
              found.value ? found.value : "");
    if (found.file)
        snprintf(error.file, sizeof error.file, "%s", found.file);
    error.line = found.line;
    return error;
}

void option_refuse(const CommandLine *line, const char *name, const char *expected)
{
    Error error = refusal(line, name, expected);
    fail_with(line->arena, &error);
}

static void check_choice(const CommandLine *line, OptionValue found)
{
    Nearest nearest = {.word = text_of(found.value)};
    for (const char *rest = found.option->choices; rest;) {
        Text choice = usage_next_part(&rest, '|');
        if (text_is(choice, found.value))
            return;
        nearest_offer(&nearest, choice);
    }
    Error error =
        refusal(line, found.option->name, text_format(line->arena, "one of %s", found.option->choices));
    if (nearest.best.at)
        error_hint(&error, "did you mean %.*s?", TEXT_ARG(nearest.best));
    fail_with(line->arena, &error);
}

bool option_given(const CommandLine *line, const char *name)
{
    return option_texts(line, name).count > 0;
}

const char *option_text(const CommandLine *line, const char *name)
{
    OptionValue found = find_value(line, name);
    if (found.value && found.option->choices)
        check_choice(line, found);
    return found.value;
}

OptionTexts option_texts(const CommandLine *line, const char *name)
{
    OptionTexts texts = {0};
    for (uint32_t i = 0; i < line->given.count; i++)
        if (strcmp(line->given.at[i].option->name, name) == 0)
            vec_push(line->arena, &texts, line->given.at[i].value);
    return texts;
}

bool option_switch(const CommandLine *line, const char *name)
{
    const char *text = option_text(line, name);
    if (!text || strcasecmp(text, "false") == 0)
        return false;
    if (strcasecmp(text, "true") != 0)
        option_refuse(line, name, "true or false");
    return true;
}

int64_t option_integer(const CommandLine *line, const char *name, int64_t least, int64_t most)
{
    const char *text = option_text(line, name);
    if (!text)
        return 0;
    char *end;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (errno || end == text || *end || isspace((unsigned char)*text) || number < least || number > most)
        option_refuse(line, name,
                      text_format(line->arena, "a whole number from %" PRId64 " to %" PRId64, least, most));
    return number;
}

uint64_t option_size(const CommandLine *line, const char *name)
{
    const char *text = option_text(line, name);
    uint64_t bytes = 0;
    if (text && !parse_size(text, &bytes))
        option_refuse(line, name, "a size such as 5000, 64K or 2G");
    return bytes;
}

double option_seconds(const CommandLine *line, const char *name)
{
    const char *text = option_text(line, name);
    double seconds = 0;
    if (text && !parse_seconds(text, &seconds))
        option_refuse(line, name, "a time such as 30, 1.5s, 250ms or 5m");
    return seconds;
}
