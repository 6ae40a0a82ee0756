#include "cli/input.h"

#include <ctype.h>
#include <errno.h>

enum { MAX_INPUT_BYTES = 256 << 20, READ_SIZE = 16384 };

static void close_file(void *file)
{
    fclose(file);
}

Text input_read_file(Arena *arena, const char *path)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        fail(arena, ERROR_USAGE, "cannot read %s: %s", path, strerror(errno));
    if (file != stdin)
        arena_defer(arena, close_file, file);
    Buffer content = {.arena = arena};
    for (size_t got; (got = fread(buffer_reserve(&content, READ_SIZE), 1, READ_SIZE, file));) {
        content.size += got;
        if (content.size > MAX_INPUT_BYTES)
            fail(arena, ERROR_LIMIT, "%s is past the size limit of %d MiB", path, MAX_INPUT_BYTES >> 20);
    }
    if (ferror(file))
        fail(arena, ERROR_USAGE, "cannot read %s: %s", path, strerror(errno));
    Text text = buffer_text(&content);
    return strncmp(text.at, "\xEF\xBB\xBF", 3) == 0 ? (Text){text.at + 3, text.size - 3} : text;
}

Text input_take(CommandLine *line, uint32_t position, const char *name)
{
    const char *path = option_text(line, "file");
    if (path)
        return input_read_file(line->arena, path);
    if (position >= line->operands.count)
        command_line_fail(line, "%s is missing: give it on the line, or with -f FILE", name);
    const char **place = line->operands.at + position;
    const char *operand = *place;
    memmove(place, place + 1, (line->operands.count-- - position) * sizeof *place);
    return strcmp(operand, "-") == 0 ? input_read_file(line->arena, "-") : text_of(operand);
}

void input_expect_no_more(const CommandLine *line, uint32_t count)
{
    if (line->operands.count > count)
        command_line_fail(line, "`%s` does not expect `%s` as well as -f", line->path,
                          line->operands.at[count]);
}

Text input_trim(Text text)
{
    while (text.size && isspace((unsigned char)text.at[text.size - 1]))
        text.size--;
    while (text.size && isspace((unsigned char)text.at[0]))
        text = (Text){text.at + 1, text.size - 1};
    return text;
}
