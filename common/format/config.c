#include "format/config.h"

#include <stdarg.h>
#include <strings.h>

#include "format/path.h"
#include "format/read/input.h"
#include "format/read/yaml_events.h"

enum { MAX_CONFIG_DEPTH = 32 };

typedef struct {
    Arena *arena;
    const char *file;
    Config document; /* a list of the top-level values */
    Config *open[MAX_CONFIG_DEPTH];
    uint32_t depth;
    const Config *key; /* that awaits its value */
    VEC(struct {
        const char *name;
        const Config *value;
    }) anchors;
} ConfigParser;

static Error error_at(const Config *at, const char *message)
{
    Error error;
    error_set(&error, ERROR_USAGE, "%s", message);
    snprintf(error.file, sizeof error.file, "%s", at->file);
    error.line = at->line;
    return error;
}

void config_fail(Arena *arena, const Config *at, const char *format, ...)
{
    Error error;
    char message[sizeof error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error = error_at(at, message);
    fail_with(arena, &error);
}

static void add_item(ConfigParser *parser, Config *item)
{
    Config *parent = parser->open[parser->depth];
    if (parent->kind == CONFIG_MAP && !parser->key) {
        if (item->kind != CONFIG_SCALAR)
            config_fail(parser->arena, item, "a key must be text; a value with braces needs quotes");
        if (config_get(parent, item->text))
            config_fail(parser->arena, item, "the key \"%s\" is repeated", item->text);
        parser->key = item;
        return;
    }
    if (parser->key) {
        item->key = parser->key->text;
        item->line = parser->key->line;
        parser->key = NULL;
    }
    vec_push(parser->arena, &parent->items, item);
}

static Config *new_item(ConfigParser *parser, const YamlEvents *events, ConfigKind kind,
                        struct fy_token *anchor)
{
    Config *item = arena_struct(parser->arena, Config);
    *item = (Config){.kind = kind, .file = parser->file, .line = events->line};
    if (anchor) {
        vec_extend(parser->arena, &parser->anchors, parser->anchors.count + 1);
        vec_last(&parser->anchors).name = text_copy(parser->arena, yaml_token_text(anchor)).at;
        vec_last(&parser->anchors).value = item;
    }
    return item;
}

static void add_alias(ConfigParser *parser, Config *item, Text name)
{
    for (uint32_t i = parser->anchors.count; i-- > 0;) {
        if (!text_is(name, parser->anchors.at[i].name))
            continue;
        const Config *value = parser->anchors.at[i].value;
        item->kind = value->kind;
        item->text = value->text;
        item->items = value->items;
        add_item(parser, item);
        return;
    }
    config_fail(parser->arena, item, "the alias *%.*s has no anchor before it", TEXT_ARG(name));
}

static void open_item(ConfigParser *parser, Config *item)
{
    if (parser->depth + 1 == MAX_CONFIG_DEPTH)
        config_fail(parser->arena, item, "the depth of nesting passes the limit of %d", MAX_CONFIG_DEPTH);
    add_item(parser, item);
    parser->open[++parser->depth] = item;
}

static void parse(Arena *scratch, void *context)
{
    ConfigParser *parser = context;
    Text bytes = input_read(scratch, parser->file);
    Reader reader = {.arena = scratch, .title = parser->file};
    reader.text = encoding_decode(scratch, bytes, encoding_marked(bytes));
    YamlEvents *events = yaml_events_new(&reader);
    for (const struct fy_event *event; (event = yaml_events_next(events));) {
        if (event->type == FYET_SCALAR) {
            Config *item = new_item(parser, events, CONFIG_SCALAR, event->scalar.anchor);
            item->text = text_copy(parser->arena, yaml_token_text(event->scalar.value)).at;
            add_item(parser, item);
        } else if (event->type == FYET_ALIAS) {
            add_alias(parser, new_item(parser, events, CONFIG_SCALAR, NULL),
                      yaml_token_text(event->alias.anchor));
        } else if (event->type == FYET_MAPPING_START) {
            open_item(parser, new_item(parser, events, CONFIG_MAP, event->mapping_start.anchor));
        } else if (event->type == FYET_SEQUENCE_START) {
            open_item(parser, new_item(parser, events, CONFIG_LIST, event->sequence_start.anchor));
        } else if (event->type == FYET_MAPPING_END || event->type == FYET_SEQUENCE_END) {
            parser->depth--;
        }
    }
}

const Config *config_read(Arena *arena, const char *path)
{
    ConfigParser parser = {.arena = arena, .file = text_copy(arena, text_of(path)).at};
    parser.document.kind = CONFIG_LIST;
    parser.open[0] = &parser.document;
    Arena *scratch = arena_child(arena);
    Error error;
    bool parsed = arena_try(scratch, parse, &parser, &error);
    arena_free(scratch);
    if (!parsed) {
        error.code = error.code == ERROR_DATA ? ERROR_USAGE : error.code;
        snprintf(error.file, sizeof error.file, "%s", path);
        fail_with(arena, &error);
    }
    const Config *top = parser.document.items.count ? parser.document.items.at[0] : NULL;
    if (!top || (top->kind == CONFIG_SCALAR && !top->text[0]))
        return arena_copy(arena, &(Config){.kind = CONFIG_MAP, .file = parser.file, .line = 1},
                          sizeof(Config));
    if (top->kind != CONFIG_MAP || parser.document.items.count > 1)
        config_fail(arena, vec_last(&parser.document.items), "expected one document of `key: value` lines");
    return top;
}

const Config *config_get(const Config *map, const char *key)
{
    for (uint32_t i = 0; map && map->kind == CONFIG_MAP && i < map->items.count; i++)
        if (strcmp(map->items.at[i]->key, key) == 0)
            return map->items.at[i];
    return NULL;
}

void config_fail_unknown(Arena *arena, const Config *item, const char *const *keys)
{
    Nearest nearest = {.word = text_of(item->key)};
    Buffer all = {.arena = arena};
    for (; *keys; keys++) {
        nearest_offer(&nearest, text_of(*keys));
        buffer_format(&all, "%s%s", all.size ? ", " : "", *keys);
    }
    Error error = error_at(item, text_format(arena, "unknown key \"%s\"", item->key));
    if (nearest.best.at)
        error_hint(&error, "did you mean \"%.*s\"?", TEXT_ARG(nearest.best));
    else
        error_hint(&error, "the keys here are %s", buffer_text(&all).at);
    fail_with(arena, &error);
}

void config_check_keys(Arena *arena, const Config *map, const char *const *keys)
{
    if (map->kind != CONFIG_MAP)
        config_fail(arena, map, "expected `key: value` lines");
    for (uint32_t i = 0; i < map->items.count; i++) {
        const char *const *key = keys;
        while (*key && strcmp(*key, map->items.at[i]->key) != 0)
            key++;
        if (!*key)
            config_fail_unknown(arena, map->items.at[i], keys);
    }
}

const char *config_text(Arena *arena, const Config *item)
{
    if (item->kind != CONFIG_SCALAR)
        config_fail(arena, item, "%s takes one value; one with braces or brackets needs quotes",
                    item->key ? item->key : "this item");
    return item->text;
}

bool config_bool(Arena *arena, const Config *item)
{
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on"};
    const char *text = config_text(arena, item);
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (strcasecmp(text, WORDS[i]) == 0)
            return i % 2;
    config_fail(arena, item, "expected true or false, not \"%s\"", text);
}

const char *config_path(Arena *arena, const Config *item)
{
    const char *path = config_text(arena, item);
    if (!path[0])
        config_fail(arena, item, "expected a path");
    return path_join(arena, path_parent(arena, item->file), path);
}
