/* YAML with the core schema of version 1.2. An alias shares its anchor's node, so it expands to nothing. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

#include "format/read/tree_builder.h"
#include "format/read/yaml_events.h"

/* Merge keys may copy this many fields, and as many more as the file has bytes. */
enum { FREE_MERGED_FIELDS = 4000000 };

static const char CORE_TAGS[] = "tag:yaml.org,2002:";

typedef struct {
    LabelId anchor; /* or NO_ID */
    bool is_map, awaits_key, merging;
    uint32_t first_merge;
} Collection;

typedef struct {
    Reader *reader;
    Graph *graph;
    YamlEvents *events;
    TreeBuilder builder; /* its outermost frame is the array of documents */
    VEC(Collection) open;
    Labels anchor_names;
    Ids anchors;             /* by anchor name: its node, or NO_ID while that is open */
    Ids merges;              /* the maps that the open maps merge */
    Ids key_marks;           /* by label: the number of the last map that has it */
    VEC(size_t) key_offsets; /* of the open maps' own keys */
    uint32_t maps;
    size_t merged_fields;
    bool told_of_tag, told_of_repeat;
} Yaml;

static bool is_one_of(Text text, const char *const *words)
{
    while (*words && !text_is(text, *words))
        words++;
    return *words != NULL;
}

static bool parse_radix(Text text, Label *number)
{
    char digits[24], *end;
    if (text.size < 3 || text.size > sizeof digits || text.at[0] != '0' ||
        (text.at[1] != 'x' && text.at[1] != 'o') || !isxdigit((uint8_t)text.at[2]))
        return false;
    snprintf(digits, sizeof digits, "%.*s", (int)text.size - 2, text.at + 2);
    errno = 0;
    *number = label_integer(strtoll(digits, &end, text.at[1] == 'x' ? 16 : 8));
    return !errno && !*end;
}

/* Digits after a leading zero stay text, as in a postcode. */
static bool parse_number(Text text, Label *number)
{
    char spelt[64];
    if (label_parse_number(text, number) || parse_radix(text, number))
        return true;
    if (text.size > sizeof spelt - 2 || text.size < 2)
        return false;
    size_t sign = text.at[0] == '+' || text.at[0] == '-';
    bool bare_fraction = text.at[sign] == '.';
    if (!bare_fraction && (text.at[0] != '+' || !isdigit((uint8_t)text.at[1])))
        return false;
    snprintf(spelt, sizeof spelt, "%s%s%.*s", text.at[0] == '-' ? "-" : "", bare_fraction ? "0" : "",
             (int)(text.size - sign), text.at + sign);
    return label_parse_number(text_of(spelt), number);
}

static Label plain_value(Text text)
{
    static const char *const NULLS[] = {"", "~", "null", "Null", "NULL", NULL};
    static const char *const TRUES[] = {"true", "True", "TRUE", NULL};
    static const char *const FALSES[] = {"false", "False", "FALSE", NULL};
    Label number;
    if (text.size <= 5 && is_one_of(text, NULLS))
        return (Label){.kind = LABEL_NULL};
    if (text.size <= 5 && (is_one_of(text, TRUES) || is_one_of(text, FALSES)))
        return (Label){.kind = tolower(text.at[0]) == 't' ? LABEL_TRUE : LABEL_FALSE};
    return parse_number(text, &number) ? number : label_string(text);
}

/* The name of a standard tag, such as "int", or else empty text. */
static Text core_tag(Yaml *yaml, struct fy_token *token)
{
    Text tag = yaml_token_text(token);
    size_t prefix = sizeof CORE_TAGS - 1;
    if (tag.size > prefix && memcmp(tag.at, CORE_TAGS, prefix) == 0)
        return (Text){tag.at + prefix, tag.size - prefix};
    if (tag.size > 1 && !yaml->told_of_tag) {
        reader_warn(yaml->reader, yaml->events->offset,
                    "tags such as %.*s are left out; their values are kept", TEXT_ARG(tag));
        yaml->told_of_tag = true;
    }
    return text_of("");
}

static bool is_plain(const struct fy_event_scalar_data *scalar)
{
    return !scalar->value || fy_token_scalar_style(scalar->value) == FYSS_PLAIN;
}

static Label scalar_value(Yaml *yaml, const struct fy_event_scalar_data *scalar, Text text)
{
    static const char *const TYPED[] = {"int", "float", "bool", "null", NULL};
    bool typed = scalar->tag ? is_one_of(core_tag(yaml, scalar->tag), TYPED) : is_plain(scalar);
    return typed ? plain_value(text) : label_string(text);
}

static LabelId set_anchor(Yaml *yaml, struct fy_token *token, NodeId node)
{
    if (!token)
        return NO_ID;
    LabelId name = labels_intern(&yaml->anchor_names, label_string(yaml_token_text(token)));
    vec_extend(yaml->reader->arena, &yaml->anchors, (size_t)name + 1);
    yaml->anchors.at[name] = node;
    return name;
}

static bool awaits_key(const Yaml *yaml)
{
    return yaml->open.count && vec_last(&yaml->open).awaits_key;
}

static LabelKind first_kind(const Yaml *yaml, Edges edges, LabelKind if_empty)
{
    return edges.count ? graph_label(yaml->graph, edges.at[0].label).kind : if_empty;
}

static void note_merge(Yaml *yaml, NodeId value)
{
    Edges edges = graph_stored_edges(yaml->graph, value);
    bool is_list = first_kind(yaml, edges, LABEL_SYMBOL) == LABEL_INDEX;
    for (uint32_t i = 0; i < (is_list ? edges.count : 1); i++) {
        NodeId map = is_list ? edges.at[i].target : value;
        if (first_kind(yaml, graph_stored_edges(yaml->graph, map), LABEL_SYMBOL) != LABEL_SYMBOL)
            reader_fail(yaml->reader, yaml->events->offset, "<< takes a mapping or a list of mappings");
        vec_push(yaml->reader->arena, &yaml->merges, map);
    }
}

static void add_value(Yaml *yaml, NodeId value)
{
    Collection *parent = yaml->open.count ? &vec_last(&yaml->open) : NULL;
    if (parent && parent->merging)
        note_merge(yaml, value);
    else
        tree_add(&yaml->builder, value);
    if (parent)
        parent->awaits_key = parent->is_map;
}

static void set_key(Yaml *yaml, Text key, bool merging)
{
    tree_set_key(&yaml->builder, key);
    if (!merging)
        vec_push(yaml->reader->arena, &yaml->key_offsets, yaml->events->offset);
    vec_last(&yaml->open).awaits_key = false;
    vec_last(&yaml->open).merging = merging;
}

static void on_scalar(Yaml *yaml, const struct fy_event_scalar_data *scalar)
{
    Text text = yaml_token_text(scalar->value);
    bool is_key = awaits_key(yaml), plain = is_plain(scalar);
    if (!plain && text_valid_utf8(text) < text.size)
        reader_fail(yaml->reader, yaml->events->offset, "an escape names no character");
    if (yaml->open.count == 0 && plain && text.size == 0 && !scalar->tag)
        return; /* an empty document */
    NodeId node =
        is_key && !scalar->anchor ? EMPTY_NODE : tree_scalar(yaml->graph, scalar_value(yaml, scalar, text));
    set_anchor(yaml, scalar->anchor, node);
    if (is_key)
        set_key(yaml, text, plain && text_is(text, "<<"));
    else
        add_value(yaml, node);
}

static _Noreturn void fail_complex_key(const Yaml *yaml)
{
    Error error =
        reader_error(yaml->reader, yaml->events->offset, "a key must be text, not a list or a mapping");
    error_hint(&error, "a value that starts with {{ needs quotes");
    fail_with(yaml->reader->arena, &error);
}

static void on_alias(Yaml *yaml, Text name)
{
    LabelId anchor = labels_find(&yaml->anchor_names, label_string(name));
    if (anchor == NO_ID || yaml->anchors.at[anchor] == NO_ID)
        reader_fail(yaml->reader, yaml->events->offset, "the alias *%.*s %s", TEXT_ARG(name),
                    anchor == NO_ID ? "has no anchor before it" : "stands inside its own anchor");
    NodeId node = yaml->anchors.at[anchor];
    if (!awaits_key(yaml)) {
        add_value(yaml, node);
        return;
    }
    Edges edges = graph_stored_edges(yaml->graph, node);
    if (first_kind(yaml, edges, LABEL_SYMBOL) >= LABEL_EMPTY_ARRAY)
        fail_complex_key(yaml);
    Buffer key = {.arena = yaml->reader->arena};
    label_spell(&key, graph_label(yaml->graph, edges.at[0].label));
    set_key(yaml, buffer_text(&key), false);
}

static void on_open(Yaml *yaml, bool is_map, struct fy_token *anchor, struct fy_token *tag)
{
    if (awaits_key(yaml))
        fail_complex_key(yaml);
    if (yaml->open.count == MAX_DATA_DEPTH)
        reader_fail_limit(yaml->reader, yaml->events->offset, "the depth of nesting", MAX_DATA_DEPTH);
    core_tag(yaml, tag);
    vec_push(yaml->reader->arena, &yaml->open,
             (Collection){set_anchor(yaml, anchor, NO_ID), is_map, is_map, false, yaml->merges.count});
    if (is_map)
        tree_open_record(&yaml->builder);
    else
        tree_open_array(&yaml->builder);
}

/* Notes that the map being closed has the key, and returns whether that is new. */
static bool mark_key(Yaml *yaml, LabelId key)
{
    vec_extend(yaml->reader->arena, &yaml->key_marks, (size_t)key + 1);
    bool fresh = yaml->key_marks.at[key] != yaml->maps;
    yaml->key_marks.at[key] = yaml->maps;
    return fresh;
}

/* The map's own keys win over merged ones, and an earlier merge over a later. */
static void complete_map(Yaml *yaml, uint32_t first_merge)
{
    TreeBuilder *builder = &yaml->builder;
    yaml->maps++;
    size_t own = builder->edges.count - vec_last(&builder->frames).first_edge;
    yaml->key_offsets.count -= own;
    for (size_t i = 0; i < own; i++) {
        LabelId key = builder->edges.at[builder->edges.count - own + i].label;
        if (mark_key(yaml, key) || yaml->told_of_repeat)
            continue;
        reader_warn(yaml->reader, yaml->key_offsets.at[yaml->key_offsets.count + i],
                    "the key \"%.*s\" is repeated; each of its values is kept",
                    TEXT_ARG(label_text(graph_label(yaml->graph, key))));
        yaml->told_of_repeat = true;
    }
    for (uint32_t i = first_merge; i < yaml->merges.count; i++) {
        Edges edges = graph_stored_edges(yaml->graph, yaml->merges.at[i]);
        if ((yaml->merged_fields += edges.count) > FREE_MERGED_FIELDS + yaml->reader->text.size)
            reader_fail_limit(yaml->reader, yaml->events->offset, "the number of fields that << copies",
                              FREE_MERGED_FIELDS);
        for (uint32_t j = 0; j < edges.count; j++)
            if (mark_key(yaml, edges.at[j].label))
                tree_add_edge(builder, edges.at[j].label, edges.at[j].target);
    }
    yaml->merges.count = first_merge;
}

static void on_close(Yaml *yaml)
{
    Collection closed = vec_pop(&yaml->open);
    if (closed.is_map)
        complete_map(yaml, closed.first_merge);
    NodeId node = tree_close(&yaml->builder);
    if (closed.anchor != NO_ID && yaml->anchors.at[closed.anchor] == NO_ID)
        yaml->anchors.at[closed.anchor] = node;
    add_value(yaml, node);
    reader_advance(yaml->reader, yaml->events->offset);
}

NodeId yaml_read(Reader *reader)
{
    Yaml yaml = {.reader = reader,
                 .graph = reader->graph,
                 .events = yaml_events_new(reader),
                 .builder = {.arena = reader->arena, .graph = reader->graph}};
    labels_init(&yaml.anchor_names, reader->arena);
    tree_open_array(&yaml.builder);
    for (const struct fy_event *event; (event = yaml_events_next(yaml.events));) {
        if (event->type == FYET_SCALAR)
            on_scalar(&yaml, &event->scalar);
        else if (event->type == FYET_ALIAS)
            on_alias(&yaml, yaml_token_text(event->alias.anchor));
        else if (event->type == FYET_MAPPING_START)
            on_open(&yaml, true, event->mapping_start.anchor, event->mapping_start.tag);
        else if (event->type == FYET_SEQUENCE_START)
            on_open(&yaml, false, event->sequence_start.anchor, event->sequence_start.tag);
        else if (yaml.open.count && (event->type == FYET_MAPPING_END || event->type == FYET_SEQUENCE_END))
            on_close(&yaml);
    }
    return tree_close_unwrapped(&yaml.builder);
}
