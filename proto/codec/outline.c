#include "proto/codec/outline.h"

#include "base/sort.h"
#include "describe/describer.h"
#include "proto/codec/query.h"

enum { PARENT, FLAGS, COUNT, KINDS, ROW_LENGTH };
enum { OPEN = 1, WIDE = 2 };

KeyList outline_names(Arena *arena, const Outline *outline)
{
    KeyList names = {0};
    for (uint32_t path = 0; path < outline->paths.count; path++)
        for (uint32_t i = 0; i < outline->paths.at[path].names.count; i++)
            vec_push(arena, &names, pair_key(path, outline->paths.at[path].names.at[i]));
    names.count = sort_unique_keys(arena, names.at, names.count);
    return names;
}

Wire__Outline *outline_encode(Arena *arena, const Outline *outline, KeyList names)
{
    Wire__Outline *message = message_new(arena, &wire__outline__descriptor);
    LabelWriter labels = {arena, .columns = arena_struct(arena, LabelColumns)};
    message->n_rows = (size_t)outline->paths.count * ROW_LENGTH;
    message->rows = arena_array(arena, uint64_t, message->n_rows);
    for (uint32_t at = 0; at < outline->paths.count; at++) {
        const OutlinePath *path = &outline->paths.at[at];
        uint64_t *row = message->rows + (size_t)at * ROW_LENGTH;
        row[PARENT] = path->parent;
        row[FLAGS] = (path->open ? OPEN : 0) | (path->wide ? WIDE : 0);
        row[COUNT] = path->count;
        row[KINDS] = path->kinds;
        label_columns_add(&labels, path->step);
        label_columns_add(&labels, path->sample);
    }
    message->labels = labels_encode(arena, labels.columns);
    KeyList differences = ports_encode(arena, names);
    wire_put(message, names, differences);
    message->truncated = outline->truncated;
    return message;
}

static void decode_path(Outline *outline, uint32_t at, const uint64_t *row, LabelReader *labels)
{
    Label step = label_columns_next(labels);
    bool fits = at == ROOT_PATH || (row[PARENT] < at && step.size <= MAX_OUTLINE_KEY_BYTES &&
                                    outline->paths.at[row[PARENT]].depth < MAX_OUTLINE_DEPTH &&
                                    outline_extend(outline, (uint32_t)row[PARENT], step) == at);
    message_require(outline->arena, fits, "path");
    OutlinePath *path = &outline->paths.at[at];
    path->open = row[FLAGS] & OPEN;
    path->wide = row[FLAGS] & WIDE;
    path->count = row[COUNT];
    path->kinds = (uint32_t)row[KINDS];
    outline_offer_sample(outline, at, label_columns_next(labels));
}

Outline *outline_decode(Arena *arena, const Wire__Outline *message)
{
    message_require(arena, message && message->n_rows / ROW_LENGTH <= MAX_DESCRIBE_ROUNDS * MAX_OUTLINE_PATHS,
                    "outline");
    Outline *outline = outline_new(arena);
    LabelColumns columns = labels_decode(message->labels);
    LabelReader labels = {&columns, .text = {.arena = arena}};
    for (uint32_t at = 0; at < message->n_rows / ROW_LENGTH; at++)
        decode_path(outline, at, message->rows + (size_t)at * ROW_LENGTH, &labels);
    KeyList names = ports_decode(arena, wire_get(KeyList, message, names));
    for (uint32_t i = 0; i < names.count; i++) {
        message_require(arena, key_high(names.at[i]) < outline->paths.count, "path");
        vec_push(arena, &outline->paths.at[key_high(names.at[i])].names, key_low(names.at[i]));
    }
    outline->truncated = message->truncated;
    return outline;
}
