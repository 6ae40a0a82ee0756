/* A durable map from short keys to bytes, in one LMDB file that carries a format version. Safe from any
 * thread. */
#pragma once

#include "base/text.h"
#include "base/vec.h"

typedef struct Store Store;

/* Creates the state folder if need be, mode 0700, and locks it to this process until the arena is freed. */
void state_folder_lock(Arena *arena, const char *folder);

/* Opens or creates FOLDER/NAME.mdb, mode 0600, until the arena is freed. A file whose format is newer than
 * `version` is refused and left untouched. Without `durable`, commits do not wait for the disk. */
Store *store_open(Arena *arena, const char *folder, const char *name, uint32_t version, bool durable);

typedef struct {
    Text key, value;
} StoreEntry;

typedef VEC(StoreEntry) StoreEntries;

/* Copies into the arena, each followed by a NUL. A missing value's `at` is NULL. Entries come in key order.
 */
Text store_get(Arena *arena, Store *store, Text key);
StoreEntries store_scan(Arena *arena, Store *store, Text prefix);

typedef struct {
    enum { STORE_PUT, STORE_DELETE, STORE_DELETE_PREFIX } action;
    Text key, value;
} StoreChange;

/* Makes all the changes, in order, or fails with ERROR_STORAGE and makes none. */
void store_commit(Arena *arena, Store *store, const StoreChange *changes, size_t count);
