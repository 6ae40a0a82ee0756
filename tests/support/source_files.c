#include "tests/support/source_files.h"

#include <ftw.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "format/path.h"
#include "format/write.h"
#include "graph/bisimulation.h"
#include "lang/unql_reader.h"

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void *folder)
{
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

Files *files_new(Arena *arena)
{
    char *folder = text_format(arena, "%s/unql-sources-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    assert_non_null(mkdtemp(folder));
    arena_defer(arena, remove_folder, folder);
    return arena_copy(arena, &(Files){arena, folder, {.arena = arena}}, sizeof(Files));
}

const char *files_put_bytes(Files *files, const char *name, Text bytes)
{
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++)
        mkdir(text_format(files->arena, "%s/%.*s", files->folder, (int)(slash - name), name), 0700);
    const char *path = path_join(files->arena, files->folder, name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes.at, 1, bytes.size, file), bytes.size);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *files_put(Files *files, const char *name, const char *text)
{
    return files_put_bytes(files, name, text_of(text));
}

Sources files_sources(Files *files, const char *words, SourceScope scope)
{
    Arena *arena = files->arena;
    Strings operands = {0};
    SourceFlags flags = {0};
    char *rest = text_format(arena, "%s", words);
    for (char *word; (word = strsep(&rest, " "));) {
        if (strncmp(word, "--", 2) == 0) {
            const char *name = strsep(&word, "=") + 2;
            vec_push(arena, &flags, (SourceFlag){name, word});
        } else {
            vec_push(arena, &operands, path_join(arena, files->folder, word));
        }
    }
    return sources_from_operands(arena, operands.at, operands.count, flags, scope);
}

static void note_warning(void *files, const Error *warning)
{
    buffer_format(&((Files *)files)->warnings, "%u: %s: %s\n", warning->line, warning->message,
                  warning->hint);
}

Database *files_load_sources(Files *files, Sources sources)
{
    Database *database = database_new(files->arena);
    files->warnings.size = 0;
    sources_load(database, sources, &(LoadObserver){.warn = note_warning, .context = files});
    database_finish(database);
    return database;
}

Database *files_load(Files *files, const char *words)
{
    return files_load_sources(files, files_sources(files, words, SOURCES_OF_FEDERATION));
}

void expect_data(Database *database, const char *expected)
{
    Graph *graph = database->graph;
    Database wanted = {.graph = graph, .root = graph_reserve(graph)};
    unql_read(&wanted, text_of(expected), "the expected data", wanted.root);
    database_finish(&wanted);
    if (graph_bisimilar(graph, database->root, wanted.root))
        return;
    Buffer found = {.arena = graph->arena};
    write_answer(&found, &(Answer){.graph = graph, .tree = database->root}, OUTPUT_UNQL, 0);
    fail_test("expected %s\nbut found %s", expected, buffer_text(&found).at);
}

void expect_file(Arena *arena, const char *name, const char *text, const char *expected)
{
    Files *files = files_new(arena);
    files_put(files, name, text);
    expect_data(files_load(files, text_format(arena, "%s --as=.", name)), expected);
}

typedef struct {
    Files *files;
    const char *words;
} Attempt;

static void attempt_load(Arena *arena, void *context)
{
    (void)arena;
    const Attempt *attempt = context;
    files_load(attempt->files, attempt->words);
}

Error expect_refusal(Files *files, const char *words, ErrorCode code, uint32_t line, const char *part)
{
    Error error = {0};
    arena_try(files->arena, attempt_load, &(Attempt){files, words}, &error);
    if (error.code != code || error.line != line ||
        (!strstr(error.message, part) && !strstr(error.hint, part)))
        fail_test("%s: expected %s at line %u with \"%s\", but found %s at line %u: %s: %s", words,
                  error_code_name(code), line, part, error_code_name(error.code), error.line, error.message,
                  error.hint);
    return error;
}

void expect_bad_file(Arena *arena, const char *name, const char *text, uint32_t line, const char *part)
{
    Files *files = files_new(arena);
    const char *path = files_put(files, name, text);
    Error error = expect_refusal(files, name, strstr(part, "limit") ? ERROR_LIMIT : ERROR_DATA, line, part);
    assert_string_equal(error.file, path);
}

void expect_warning(Files *files, const char *part)
{
    if (!strstr(buffer_text(&files->warnings).at, part))
        fail_test("expected a warning with \"%s\", but found: %s", part, files->warnings.at);
}

const char *repeated(Arena *arena, const char *part, size_t count)
{
    Buffer out = {.arena = arena};
    while (count--)
        buffer_add_string(&out, part);
    return buffer_text(&out).at;
}
