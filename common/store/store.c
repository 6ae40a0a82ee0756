#include "store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_MAP_BYTES = 16 << 20, MAX_READERS = 512 };

struct Store {
    MDB_env *environment;
    MDB_dbi entries;
    const char *path;
    /* Shared by transactions. LMDB may move its map only while there are none, so growing takes it whole. */
    pthread_rwlock_t map_lock;
};

static void close_descriptor(void *descriptor)
{
    if (*(int *)descriptor >= 0)
        close(*(int *)descriptor);
}

static void make_folders(Arena *arena, const char *folder)
{
    char *path = text_format(arena, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0700) != 0 && errno != EEXIST)
            fail(arena, ERROR_STORAGE, "cannot create the state folder %s: %s", path, strerror(errno));
        *slash = '/';
    }
}

void state_folder_lock(Arena *arena, const char *folder)
{
    if (!*folder)
        fail(arena, ERROR_USAGE, "the state folder's name is empty");
    make_folders(arena, folder);
    const char *path = text_format(arena, "%s/lock", folder);
    int *descriptor = arena_struct(arena, int);
    *descriptor = -1;
    arena_defer(arena, close_descriptor, descriptor);
    *descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (*descriptor >= 0 && flock(*descriptor, LOCK_EX | LOCK_NB) == 0)
        return;
    if (errno == EWOULDBLOCK)
        fail(arena, ERROR_CONFLICT, "the state folder %s is in use by another process", folder);
    fail(arena, ERROR_STORAGE, "cannot lock the state folder %s: %s", folder, strerror(errno));
}

static void check(Arena *arena, const Store *store, const char *verb, int status)
{
    if (status == MDB_SUCCESS)
        return;
    bool damaged = status == MDB_INVALID || status == MDB_CORRUPTED || status == MDB_PAGE_NOTFOUND ||
                   status == MDB_VERSION_MISMATCH || status == MDB_INCOMPATIBLE;
    /* LMDB reports the short write of a disk that has just filled as EIO. */
    fail(arena, damaged ? ERROR_DATA : ERROR_STORAGE, "cannot %s %s: %s%s", verb, store->path,
         mdb_strerror(status), status == EIO ? "; the disk may be full" : "");
}

static MDB_val value_of(Text text)
{
    return (MDB_val){text.size, (void *)(text.at ? text.at : "")};
}

static Text text_in(MDB_val value)
{
    return (Text){value.mv_data, value.mv_size};
}

/* Moves to the first entry that has the prefix, or with MDB_NEXT to the next. */
static int seek(MDB_cursor *cursor, Text prefix, MDB_cursor_op step, MDB_val *key, MDB_val *value)
{
    *key = value_of(prefix);
    int status = mdb_cursor_get(cursor, key, value, step == MDB_SET_RANGE && !prefix.size ? MDB_FIRST : step);
    if (status == MDB_SUCCESS &&
        (key->mv_size < prefix.size || !text_equal((Text){key->mv_data, prefix.size}, prefix)))
        return MDB_NOTFOUND;
    return status;
}

/* ---- Opening */

static void close_store(void *resource)
{
    Store *store = resource;
    mdb_env_close(store->environment);
    pthread_rwlock_destroy(&store->map_lock);
}

/* Reads the format's version into `*version`, or writes that into a new file. */
static int settle_version(Store *store, MDB_txn *transaction, uint32_t *version)
{
    MDB_dbi about;
    int status = mdb_dbi_open(transaction, "about", MDB_CREATE, &about);
    if (status != MDB_SUCCESS)
        return status;
    char digits[16] = "";
    MDB_val key = value_of(text_of("format"));
    MDB_val value;
    status = mdb_get(transaction, about, &key, &value);
    if (status == MDB_SUCCESS && value.mv_size < sizeof digits) {
        memcpy(digits, value.mv_data, value.mv_size);
        *version = (uint32_t)strtoul(digits, NULL, 10);
    } else if (status == MDB_SUCCESS) {
        status = MDB_INVALID;
    } else if (status == MDB_NOTFOUND) {
        snprintf(digits, sizeof digits, "%u", *version);
        value = value_of(text_of(digits));
        status = mdb_put(transaction, about, &key, &value, 0);
    }
    return status ? status : mdb_dbi_open(transaction, "entries", MDB_CREATE, &store->entries);
}

/* A file that was cut short would raise SIGBUS when its missing pages are read through the map. */
static void check_whole(Arena *arena, const Store *store)
{
    MDB_envinfo info;
    MDB_stat pages;
    struct stat file;
    mdb_env_info(store->environment, &info);
    mdb_env_stat(store->environment, &pages);
    /* LMDB need not write free pages at the end, so only a loss beyond those is certain. */
    if (stat(store->path, &file) == 0 && (size_t)file.st_size % pages.ms_psize != 0 &&
        (size_t)file.st_size < (info.me_last_pgno + 1) * pages.ms_psize)
        fail(arena, ERROR_DATA, "%s has been cut short; restore it from a backup", store->path);
}

Store *store_open(Arena *arena, const char *folder, const char *name, uint32_t version, bool durable)
{
    Store *store = arena_struct(arena, Store);
    store->path = text_format(arena, "%s/%s.mdb", folder, name);
    check(arena, store, "open", mdb_env_create(&store->environment));
    pthread_rwlock_init(&store->map_lock, NULL);
    arena_defer(arena, close_store, store);
    mdb_env_set_maxdbs(store->environment, 2);
    mdb_env_set_maxreaders(store->environment, MAX_READERS);
    mdb_env_set_mapsize(store->environment, FIRST_MAP_BYTES);
    unsigned flags = MDB_NOSUBDIR | MDB_NOTLS | (durable ? 0 : MDB_NOSYNC);
    check(arena, store, "open", mdb_env_open(store->environment, store->path, flags, 0600));
    check_whole(arena, store);

    MDB_txn *transaction;
    check(arena, store, "open", mdb_txn_begin(store->environment, NULL, 0, &transaction));
    uint32_t found = version;
    int status = settle_version(store, transaction, &found);
    if (status == MDB_SUCCESS && found <= version)
        status = mdb_txn_commit(transaction);
    else
        mdb_txn_abort(transaction);
    if (found > version)
        fail(arena, ERROR_DATA, "%s has format %u, which is newer than the %u that this program reads",
             store->path, found, version);
    check(arena, store, "open", status);
    return store;
}

/* ---- Reading */

typedef struct {
    Store *store;
    Text key;
    bool whole_prefix;
    MDB_cursor *cursor;
    StoreEntries found;
} Reading;

static void copy_entries(Arena *arena, void *context)
{
    Reading *reading = context;
    MDB_val key;
    MDB_val value;
    int status = seek(reading->cursor, reading->key, MDB_SET_RANGE, &key, &value);
    while (status == MDB_SUCCESS && (reading->whole_prefix || key.mv_size == reading->key.size)) {
        vec_push(arena, &reading->found,
                 (StoreEntry){text_copy(arena, text_in(key)), text_copy(arena, text_in(value))});
        status = seek(reading->cursor, reading->key, MDB_NEXT, &key, &value);
    }
    check(arena, reading->store, "read", status == MDB_NOTFOUND ? MDB_SUCCESS : status);
}

static StoreEntries read_entries(Arena *arena, Store *store, Text key, bool whole_prefix)
{
    Reading reading = {.store = store, .key = key, .whole_prefix = whole_prefix};
    MDB_txn *transaction = NULL;
    Error error;
    pthread_rwlock_rdlock(&store->map_lock);
    int status = mdb_txn_begin(store->environment, NULL, MDB_RDONLY, &transaction);
    if (status == MDB_SUCCESS)
        status = mdb_cursor_open(transaction, store->entries, &reading.cursor);
    bool copied = status != MDB_SUCCESS || arena_try(arena, copy_entries, &reading, &error);
    mdb_cursor_close(reading.cursor);
    mdb_txn_abort(transaction);
    pthread_rwlock_unlock(&store->map_lock);
    check(arena, store, "read", status);
    if (!copied)
        fail_with(arena, &error);
    return reading.found;
}

Text store_get(Arena *arena, Store *store, Text key)
{
    StoreEntries found = read_entries(arena, store, key, false);
    return found.count ? found.at[0].value : (Text){0};
}

StoreEntries store_scan(Arena *arena, Store *store, Text prefix)
{
    return read_entries(arena, store, prefix, true);
}

/* ---- Writing */

static int delete_prefix(const Store *store, MDB_txn *transaction, Text prefix)
{
    MDB_cursor *cursor;
    int status = mdb_cursor_open(transaction, store->entries, &cursor);
    if (status != MDB_SUCCESS)
        return status;
    MDB_val key;
    MDB_val value;
    while (status == MDB_SUCCESS) {
        status = seek(cursor, prefix, MDB_SET_RANGE, &key, &value);
        if (status == MDB_SUCCESS)
            status = mdb_cursor_del(cursor, 0);
    }
    mdb_cursor_close(cursor);
    return status;
}

static int apply(const Store *store, MDB_txn *transaction, const StoreChange *change)
{
    MDB_val key = value_of(change->key);
    MDB_val value = value_of(change->value);
    if (change->action == STORE_PUT)
        return mdb_put(transaction, store->entries, &key, &value, 0);
    int status = change->action == STORE_DELETE ? mdb_del(transaction, store->entries, &key, NULL)
                                                : delete_prefix(store, transaction, change->key);
    return status == MDB_NOTFOUND ? MDB_SUCCESS : status;
}

static int try_commit(Store *store, const StoreChange *changes, size_t count)
{
    MDB_txn *transaction = NULL;
    pthread_rwlock_rdlock(&store->map_lock);
    int status = mdb_txn_begin(store->environment, NULL, 0, &transaction);
    for (size_t i = 0; i < count && status == MDB_SUCCESS; i++)
        status = apply(store, transaction, &changes[i]);
    if (status == MDB_SUCCESS)
        status = mdb_txn_commit(transaction);
    else
        mdb_txn_abort(transaction);
    pthread_rwlock_unlock(&store->map_lock);
    return status;
}

static int grow_map(Store *store)
{
    MDB_envinfo info;
    pthread_rwlock_wrlock(&store->map_lock);
    mdb_env_info(store->environment, &info);
    int status = mdb_env_set_mapsize(store->environment, info.me_mapsize * 4);
    pthread_rwlock_unlock(&store->map_lock);
    return status;
}

void store_commit(Arena *arena, Store *store, const StoreChange *changes, size_t count)
{
    int status = try_commit(store, changes, count);
    while (status == MDB_MAP_FULL) {
        check(arena, store, "enlarge", grow_map(store));
        status = try_commit(store, changes, count);
    }
    check(arena, store, "write", status);
}
