#include "tests/support/unit.h"

#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "store/store.h"

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void *folder)
{
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static char *new_folder(Arena *arena)
{
    char *folder = mkdtemp(text_format(arena, "/tmp/unql-store-XXXXXX"));
    arena_defer(arena, remove_folder, folder);
    return folder;
}

static StoreChange put(const char *key, const char *value)
{
    return (StoreChange){STORE_PUT, text_of(key), text_of(value)};
}

static void changes_apply_in_order_and_last(Arena *arena)
{
    const char *folder = new_folder(arena);
    Arena *first = arena_child(arena);
    StoreChange changes[] = {put("a/1", "x"),
                             put("a/2", "y"),
                             put("b/2", "z"),
                             put("b/1", ""),
                             {.action = STORE_DELETE_PREFIX, .key = text_of("a/")},
                             {.action = STORE_DELETE, .key = text_of("absent")},
                             put("a/3", "w")};
    store_commit(first, store_open(first, folder, "test", 1, true), changes, COUNT_OF(changes));
    arena_free(first);

    Store *store = store_open(arena, folder, "test", 1, true);
    assert_null(store_get(arena, store, text_of("a/1")).at);
    assert_null(store_get(arena, store, text_of("b/")).at);
    assert_string_equal(store_get(arena, store, text_of("b/1")).at, "");
    assert_int_equal(store_scan(arena, store, text_of("")).count, 3);
    StoreEntries entries = store_scan(arena, store, text_of("b/"));
    assert_int_equal(entries.count, 2);
    assert_string_equal(entries.at[1].value.at, "z");
}

static void commit_large_value(Arena *arena, void *store)
{
    enum { SIZE = 20 << 20 };
    StoreChange changes[] = {put("small", "x"),
                             {STORE_PUT, text_of("large"), {arena_zeroed(arena, SIZE, 1), SIZE}}};
    store_commit(arena, store, changes, COUNT_OF(changes));
}

static void a_refused_write_changes_nothing_and_the_map_grows(Arena *arena)
{
    Store *store = store_open(arena, new_folder(arena), "test", 1, false);
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 20, usual.rlim_max});
    expect_failure(arena, ERROR_STORAGE, commit_large_value, store);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_int_equal(store_scan(arena, store, text_of("")).count, 0);

    commit_large_value(arena, store);
    assert_int_equal(store_get(arena, store, text_of("large")).size, 20 << 20);
}

static void open_first_format(Arena *arena, void *folder)
{
    store_open(arena, folder, "test", 1, true);
}

static void a_newer_format_is_refused(Arena *arena)
{
    char *folder = new_folder(arena);
    Arena *newer = arena_child(arena);
    store_open(newer, folder, "test", 2, true);
    arena_free(newer);
    assert_non_null(strstr(expect_failure(arena, ERROR_DATA, open_first_format, folder).message, "format 2"));
}

static void lock_folder(Arena *arena, void *folder)
{
    state_folder_lock(arena, folder);
}

static void a_folder_is_locked_until_its_arena_is_freed(Arena *arena)
{
    char *folder = text_format(arena, "%s/new/state", new_folder(arena));
    Arena *holder = arena_child(arena);
    state_folder_lock(holder, folder);
    expect_failure(arena, ERROR_CONFLICT, lock_folder, folder);
    arena_free(holder);
    state_folder_lock(arena, folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(changes_apply_in_order_and_last),
        arena_test(a_refused_write_changes_nothing_and_the_map_grows),
        arena_test(a_newer_format_is_refused),
        arena_test(a_folder_is_locked_until_its_arena_is_freed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
