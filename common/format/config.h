/* A YAML configuration file as a small tree that remembers its lines. Every failure is an ERROR_USAGE that
 * names the file and the line. */
#pragma once

#include "base/text.h"
#include "base/vec.h"

typedef enum { CONFIG_SCALAR, CONFIG_LIST, CONFIG_MAP } ConfigKind;

typedef struct Config Config;

struct Config {
    ConfigKind kind;
    const char *key;  /* in the map that holds it, or NULL */
    const char *text; /* of a scalar; "" for a key with no value */
    VEC(Config *) items;
    const char *file;
    uint32_t line; /* of its key, if it has one */
};

/* The file's top-level map, which is empty for an empty file. A repeated key is refused. */
const Config *config_read(Arena *arena, const char *path);

/* The map's item with that key, or NULL. `map` may be NULL. */
const Config *config_get(const Config *map, const char *key);

/* Fails unless `map` is a map whose keys are all among `keys`, a list that ends in NULL. */
void config_check_keys(Arena *arena, const Config *map, const char *const *keys);

/* Fails with "unknown key", suggesting the nearest of `keys`. */
_Noreturn void config_fail_unknown(Arena *arena, const Config *item, const char *const *keys);

_Noreturn void config_fail(Arena *arena, const Config *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The value of a scalar. Each fails if it is of another kind. */
const char *config_text(Arena *arena, const Config *item);
bool config_bool(Arena *arena, const Config *item);

/* A scalar as a path: a relative one starts at the folder of the configuration file. */
const char *config_path(Arena *arena, const Config *item);
