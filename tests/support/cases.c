#include "tests/support/cases.h"

Text cases_read_file(Arena *arena, const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        fail(arena, ERROR_NOT_FOUND, "cannot open %s", path);
    Buffer buffer = {.arena = arena};
    char block[4096];
    for (size_t size; (size = fread(block, 1, sizeof block, file)) > 0;)
        buffer_add(&buffer, block, size);
    fclose(file);
    return buffer_text(&buffer);
}

/* An entry is a line with the indented lines after it. */
static const char *entry_end(const char *at)
{
    for (at = strchrnul(at, '\n'); *at && (at[1] == ' ' || at[1] == '\t');)
        at = strchrnul(at + 1, '\n');
    return at;
}

static void set_files(Arena *arena, Case *next, Text data)
{
    memset(&next->files, 0, sizeof next->files);
    for (const char *bars; (bars = memmem(data.at, data.size, "||", 2));) {
        size_t size = bars - data.at;
        vec_push(arena, &next->files, text_copy(arena, (Text){data.at, size}));
        data = (Text){bars + 2, data.size - size - 2};
    }
    vec_push(arena, &next->files, text_copy(arena, data));
}

Cases cases_read(Arena *arena, const char *name)
{
    Cases cases = {0};
    Case next = {0};
    uint32_t line = 1;
    for (const char *at = cases_read_file(arena, text_format(arena, TESTS_DIR "/cases/%s", name)).at; *at;) {
        const char *end = entry_end(at);
        Text word = {at, strcspn(at, " \n")};
        const char *rest = at + word.size + (at[word.size] == ' ');
        Text body = text_copy(arena, (Text){rest, end - rest});
        if (text_is(word, "data")) {
            set_files(arena, &next, body);
        } else if (text_is(word, "query")) {
            next.query = body;
            next.line = line;
        } else if (text_is(word, "gives") || text_is(word, "error")) {
            next.answer = text_is(word, "gives") ? body : (Text){0};
            vec_push(arena, &cases, next);
        }
        for (end += *end != '\0'; at < end; at++)
            line += *at == '\n';
    }
    return cases;
}
