#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include "format/path.h"
#include "tests/support/source_files.h"

static void a_source_sits_under_its_stem(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "users.v2.json", "[1]");
    files_put(files, "a.unql", "{k: 1}");
    files_put(files, "b.data", "k: 2");
    expect_data(files_load(files, "users.v2.json a.unql"), "{\"users.v2\": [1], k: 1}");
    expect_data(files_load(files, "users.v2.json a.unql --as=x"), "{x: [1], x: {k: 1}}");
    expect_data(files_load(files, "b.data --input-format=yaml"), "{b: {k: 2}}");
    expect_refusal(files, "b.data", ERROR_DATA, 0, "--input-format");
    expect_refusal(files, "absent.json", ERROR_DATA, 0, "No such file");
}

static void a_folder_is_its_data_files(Arena *arena)
{
    Files *files = files_new(arena);
    files_put(files, "d/a.json", "1");
    files_put(files, "d/deep/er/stops.txt", "stop_id,stop_name\nS1,Main St\n");
    files_put(files, "d/NOTES.txt", "Read this, then that\nand more, if you like\n");
    files_put(files, "d/logo.png", "x");
    files_put(files, "d/.hidden/b.json", "broken");
    assert_int_equal(symlink("..", path_join(arena, files->folder, "d/deep/loop")), 0);
    expect_data(files_load(files, "d"), "{a: 1, stops: [{stop_id: \"S1\", stop_name: \"Main St\"}]}");
    expect_warning(files, "format: NOTES.txt, logo.png, deep/loop:");
    assert_int_equal(sources_watched_paths(arena, files_sources(files, "d", SOURCES_OF_SITE)).count, 5);
}

static Database *load_piped(Files *files, const char *text)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], text, strlen(text)), strlen(text));
    close(ends[1]);
    Database *database = files_load(files, text_format(files->arena, "/dev/fd/%d", ends[0]));
    close(ends[0]);
    return database;
}

static void a_pipe_joins_the_root_in_the_format_it_looks_like(Arena *arena)
{
    Files *files = files_new(arena);
    expect_data(load_piped(files, "{\"a\": 1}"), "{a: 1}");
    expect_data(load_piped(files, "{\"a\": 1}\n{\"a\": 1}\n"), "[{a: 1}, {a: 1}]");
    expect_data(load_piped(files, "{a: &x} &x := 1"), "{a: 1}");
    expect_data(load_piped(files, "a,b\n1,2\n"), "[{a: 1, b: 2}]");
    expect_data(load_piped(files, "a: 1\nb: [1, 2]\n"), "{a: 1, b: [1, 2]}");
    expect_data(load_piped(files, "<a>x</a>"), "{a: \"x\"}");
    expect_data(load_piped(files, "<u:a> <u:p> 1 ."), "{node: {\"u:a\", <u:p>: 1}}");
}

static void utf16_is_decoded(Arena *arena)
{
    Files *files = files_new(arena);
    files_put_bytes(files, "a.csv", (Text){"\xFF\xFEk\0\n\0\xEB\0", 8});
    files_put_bytes(files, "b.json", (Text){"\0[\0\x31\0]", 6});
    expect_data(files_load(files, "."), "{a: [{k: \"ë\"}], b: [1]}");
}

static Text zstd_of(Arena *arena, Text text)
{
    size_t room = ZSTD_compressBound(text.size);
    char *packed = arena_alloc(arena, room);
    return (Text){packed, ZSTD_compress(packed, room, text.at, text.size, 1)};
}

static void compressed_files_expand(Arena *arena)
{
    Files *files = files_new(arena);
    const char *path = files_put(files, "a.jsonl.gz", "");
    for (int member = 0; member < 2; member++) {
        gzFile file = gzopen(path, "ab");
        gzputs(file, "1\n");
        gzclose(file);
    }
    Text packed = zstd_of(arena, text_of("k\n2\n"));
    files_put_bytes(files, "b.CSV.zst", packed);
    expect_data(files_load(files, "."), "{a: [1, 1], b: [{k: 2}]}");

    assert_int_equal(truncate(path, 18), 0);
    expect_refusal(files, "a.jsonl.gz", ERROR_DATA, 2, "cut short");
    files_put_bytes(files, "b.CSV.zst", (Text){packed.at, 7});
    expect_refusal(files, "b.CSV.zst", ERROR_DATA, 1, "cut short");
}

static void expansion_has_a_limit(Arena *arena)
{
    Text frame = zstd_of(arena, (Text){arena_zeroed(arena, 1 << 20, 1), 1 << 20});
    Buffer bomb = {.arena = arena};
    for (int i = 0; i < 4000; i++)
        buffer_add_text(&bomb, frame);
    Files *files = files_new(arena);
    files_put_bytes(files, "a.json.zst", buffer_text(&bomb));
    expect_refusal(files, "a.json.zst", ERROR_LIMIT, 0, "expands past the limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(a_source_sits_under_its_stem),
        arena_test(a_folder_is_its_data_files),
        arena_test(a_pipe_joins_the_root_in_the_format_it_looks_like),
        arena_test(utf16_is_decoded),
        arena_test(compressed_files_expand),
        arena_test(expansion_has_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
