#include "format/links.h"

/* A field is a key as it is written, or else the keys between its dots. */
typedef struct {
    LabelId whole; /* NO_ID if no record has such a key; so too in `steps` */
    Ids steps;
} FieldPath;

/* The edges of `holder` that are the field. */
typedef struct {
    NodeId holder;
    Edges edges;
} Field;

typedef struct {
    const LinkRule *rule;
    bool has_field, linked;
    Text missing; /* a field of the template that some record lacks */
} RuleUse;

struct RuleUses {
    VEC(RuleUse) all;
};

typedef struct {
    Links *links;
    Graph *graph;
    bool is_ref;
    FieldPath field;
    Template template;
    FieldPath *paths; /* for each part of the template */
    Buffer name;
    RuleUse *use;
} Matcher;

static TemplatePart braced_part(Text inside)
{
    Text suffix = text_of("|lower");
    bool lowered = inside.size >= suffix.size &&
                   text_equal((Text){inside.at + inside.size - suffix.size, suffix.size}, suffix);
    inside.size -= lowered ? suffix.size : 0;
    return (TemplatePart){inside.size ? PART_FIELD : PART_VALUE, inside, lowered};
}

bool template_parse(Arena *arena, const char *text, Template *template)
{
    *template = (Template){0};
    while (*text) {
        size_t length = strcspn(text, "{}");
        if (length || text[0] == text[1]) {
            vec_push(arena, template, (TemplatePart){PART_TEXT, {text, length ? length : 1}});
            text += length ? length : 2;
            continue;
        }
        length = strcspn(text + 1, "{}");
        if (text[0] != '{' || text[1 + length] != '}')
            return false;
        vec_push(arena, template, braced_part((Text){text + 1, length}));
        text += length + 2;
    }
    return template->count > 0;
}

static FieldPath field_path(const Reader *reader, Text field)
{
    const Labels *labels = &reader->graph->labels;
    FieldPath path = {.whole = labels_find(labels, label_symbol(field))};
    for (size_t start = 0, end = 0; end <= field.size; end++) {
        if (end < field.size && field.at[end] != '.')
            continue;
        vec_push(reader->arena, &path.steps,
                 labels_find(labels, label_symbol((Text){field.at + start, end - start})));
        start = end + 1;
    }
    return path;
}

static Field find_field(const Graph *graph, NodeId record, const FieldPath *path)
{
    Field field = {record, edges_labelled(graph_stored_edges(graph, record), path->whole)};
    if (field.edges.count || path->steps.count < 2)
        return field;
    for (uint32_t i = 0; i < path->steps.count; i++) {
        field.edges = edges_labelled(graph_stored_edges(graph, field.holder), path->steps.at[i]);
        if (!field.edges.count)
            break;
        if (i + 1 < path->steps.count)
            field.holder = field.edges.at[0].target;
    }
    return field;
}

/* Null and empty text name nothing. */
static bool can_name(Label label)
{
    return label.kind > LABEL_NULL && label.kind <= LABEL_STRING &&
           (label.kind != LABEL_STRING || label.size);
}

/* The node's least value that can name something, which does not depend on the order of loading. */
static bool naming_value(const Graph *graph, NodeId node, Label *value)
{
    Edges edges = graph_stored_edges(graph, node);
    bool found = false;
    for (uint32_t i = 0; i < edges.count; i++) {
        Label label = graph_label(graph, edges.at[i].label);
        if (can_name(label) && (!found || label_compare(label, *value) < 0)) {
            *value = label;
            found = true;
        }
    }
    return found;
}

static void add_key(Buffer *name, Label value)
{
    if (value.kind != LABEL_STRING) {
        label_spell(name, value);
        return;
    }
    for (uint32_t i = 0; i < value.size; i++) {
        if (value.text[i] == '/' || value.text[i] == '%')
            buffer_format(name, "%%%02X", value.text[i]);
        else
            buffer_add_char(name, value.text[i]);
    }
}

static bool add_part(Matcher *matcher, uint32_t index, NodeId record, NodeId own_value)
{
    TemplatePart part = matcher->template.at[index];
    if (part.kind == PART_TEXT) {
        buffer_add_text(&matcher->name, part.text);
        return true;
    }
    if (part.kind != PART_VALUE) {
        Field field = find_field(matcher->graph, record, &matcher->paths[index]);
        if (!field.edges.count)
            matcher->use->missing = part.text;
        own_value = field.edges.count ? field.edges.at[0].target : EMPTY_NODE;
    }
    Label value;
    if (!naming_value(matcher->graph, own_value, &value))
        return false;
    Buffer *name = &matcher->name;
    size_t at = name->size;
    if (part.kind == PART_KEY)
        add_key(name, value);
    else
        label_spell(name, value);
    for (; part.lowered && at < name->size; at++)
        if (name->at[at] >= 'A' && name->at[at] <= 'Z')
            name->at[at] += 'a' - 'A';
    return true;
}

static void match_value(Matcher *matcher, NodeId record, NodeId holder, const Edge *edge)
{
    matcher->name.size = 0;
    for (uint32_t i = 0; i < matcher->template.count; i++)
        if (!add_part(matcher, i, record, edge->target))
            return;
    const Reader *reader = matcher->links->reader;
    Text name = buffer_text(&matcher->name);
    Link link = matcher->is_ref ? (Link){LINK_REF, holder, database_mention(reader->load->database, name),
                                         (uint32_t)(edge - graph_stored_edges(matcher->graph, holder).at)}
                                : (Link){LINK_ID, record, database_define(reader->load->database, name), 0};
    vec_push(reader->arena, &matcher->links->all, link);
    matcher->use->linked = true;
}

static void match_record(Matcher *matcher, NodeId record)
{
    Field field = find_field(matcher->graph, record, &matcher->field);
    for (uint32_t i = 0; i < field.edges.count; i++) {
        matcher->use->has_field = true;
        NodeId value = field.edges.at[i].target;
        Edges elements = graph_stored_edges(matcher->graph, value);
        if (!elements.count || graph_label(matcher->graph, elements.at[0].label).kind != LABEL_INDEX) {
            match_value(matcher, record, field.holder, &field.edges.at[i]);
            continue;
        }
        for (uint32_t j = 0; j < elements.count; j++)
            match_value(matcher, record, value, &elements.at[j]);
    }
}

static Matcher matcher_new(Links *links, bool is_ref, Text field, Template template, RuleUse *use)
{
    const Reader *reader = links->reader;
    Matcher matcher = {.links = links,
                       .graph = reader->graph,
                       .is_ref = is_ref,
                       .field = field_path(reader, field),
                       .template = template,
                       .paths = arena_array(reader->arena, FieldPath, template.count),
                       .name = {.arena = reader->arena},
                       .use = use};
    for (uint32_t i = 0; i < template.count; i++)
        if (template.at[i].kind >= PART_FIELD)
            matcher.paths[i] = field_path(reader, template.at[i].text);
    return matcher;
}

void links_match(Links *links, bool is_ref, Text field, Template template, const NodeId *records,
                 size_t count)
{
    RuleUse ignored = {0};
    Matcher matcher = matcher_new(links, is_ref, field, template, &ignored);
    for (size_t i = 0; i < count; i++)
        match_record(&matcher, records[i]);
}

static RuleUse *rule_use(Load *load, const LinkRule *rule)
{
    if (!load->uses)
        load->uses = arena_struct(load->arena, struct RuleUses);
    for (uint32_t i = 0; i < load->uses->all.count; i++)
        if (load->uses->all.at[i].rule == rule)
            return &load->uses->all.at[i];
    vec_push(load->arena, &load->uses->all, (RuleUse){.rule = rule});
    return &vec_last(&load->uses->all);
}

void links_match_rules(Links *links, NodeId first)
{
    const Reader *reader = links->reader;
    NodeId end = reader->graph->nodes.count;
    for (uint32_t i = 0; i < reader->source->rules.count; i++) {
        const LinkRule *rule = reader->source->rules.at[i];
        Template template;
        template_parse(reader->arena, rule->template, &template);
        Matcher matcher =
            matcher_new(links, rule->is_ref, text_of(rule->field), template, rule_use(reader->load, rule));
        for (NodeId node = first; node < end; node++)
            match_record(&matcher, node);
        arena_check(reader->arena);
    }
}

/* A node with the edges of both. A scalar's is shared by all that make the same reference. */
static NodeId united(Graph *graph, Arena *arena, IdMap *made, NodeId value, NodeId named)
{
    uint32_t *node = id_map_slot(arena, made, pair_key(value, named));
    if (*node == NO_ID) {
        Edges own = graph_stored_edges(graph, value);
        bool is_scalar = own.count == 1 && label_is_value(graph_label(graph, own.at[0].label));
        Edge edges[] = {{EPSILON, named}, is_scalar ? own.at[0] : (Edge){EPSILON, value}};
        *node = graph_add(graph, edges, COUNT_OF(edges));
    }
    return *node;
}

/* Nothing has read the file's nodes yet, so they may still change in place. */
static void make_refs(const Links *links)
{
    Graph *graph = links->reader->graph;
    Arena *arena = links->reader->arena;
    IdMap made = {0}, unsorted = {0};
    for (uint32_t i = 0; i < links->all.count; i++) {
        Link link = links->all.at[i];
        if (link.kind != LINK_REF)
            continue;
        Edges edges = graph_stored_edges(graph, link.node);
        Edge *edge = (Edge *)&edges.at[link.edge];
        edge->target = united(graph, arena, &made, edge->target, link.named);
        if ((link.edge + 1 < edges.count && edge[1].label == edge->label) ||
            (link.edge > 0 && edge[-1].label == edge->label))
            id_map_add(arena, &unsorted, link.node);
    }
    for (uint32_t i = 0; i < unsorted.entries.count; i++) {
        NodeId node = (NodeId)unsorted.entries.at[i].key;
        Edges edges = graph_stored_edges(graph, node);
        graph_define(graph, node, edges.at, edges.count);
    }
}

static void make_union(const Links *links, Link link, EdgeList *scratch)
{
    const Reader *reader = links->reader;
    Edges own = graph_stored_edges(reader->graph, link.node);
    scratch->count = 0;
    vec_push(reader->arena, scratch, (Edge){EPSILON, link.named});
    for (uint32_t i = 0; i < own.count; i++)
        vec_push(reader->arena, scratch, own.at[i]);
    graph_define(reader->graph, link.node, scratch->at, scratch->count);
}

/* The record's edges move to the named node. A record with a second name makes the two names one node. */
static void make_id(Database *database, Link link)
{
    Edges own = graph_stored_edges(database->graph, link.node);
    bool has_name = own.count == 1 && own.at[0].label == EPSILON;
    if (has_name && own.at[0].target == link.named)
        return;
    for (uint32_t i = 0; i < own.count; i++)
        database_add_edge(database, link.named, own.at[i].label, own.at[i].target);
    if (has_name)
        database_add_edge(database, own.at[0].target, EPSILON, link.named);
    else
        graph_define(database->graph, link.node, &(Edge){EPSILON, link.named}, 1);
}

void links_make(Links *links)
{
    make_refs(links);
    EdgeList scratch = {0};
    for (uint32_t i = 0; i < links->all.count; i++)
        if (links->all.at[i].kind == LINK_UNITE)
            make_union(links, links->all.at[i], &scratch);
    for (uint32_t i = 0; i < links->all.count; i++)
        if (links->all.at[i].kind == LINK_ID)
            make_id(links->reader->load->database, links->all.at[i]);
}

/* Suggests a key for the first step of the field that no record has. */
static void suggest_key(const Graph *graph, Text field, Error *warning)
{
    for (size_t start = 0, end = 0; end <= field.size; end++) {
        if (end < field.size && field.at[end] != '.')
            continue;
        Nearest nearest = {.word = {field.at + start, end - start}};
        start = end + 1;
        if (labels_find(&graph->labels, label_symbol(nearest.word)) != NO_ID)
            continue;
        for (LabelId id = 0; id < graph->labels.all.count; id++)
            if (graph_label(graph, id).kind == LABEL_SYMBOL)
                nearest_offer(&nearest, label_text(graph_label(graph, id)));
        if (nearest.best.at)
            error_hint(warning, "did you mean \"%.*s\"?", TEXT_ARG(nearest.best));
        return;
    }
}

static void report_unmatched(const Load *load, const RuleUse *use)
{
    const LinkRule *rule = use->rule;
    Text absent = use->has_field ? use->missing : text_of(rule->field);
    Error warning;
    error_set(&warning, ERROR_USAGE, "the rule %s%s %s matches nothing: %s \"%.*s\"",
              rule->written_at ? "" : "--", rule->is_ref ? "ref" : "id", rule->field,
              !use->has_field ? "no record has the field"
              : absent.at     ? "its records lack the field"
                              : "there is no value to make a name from in",
              TEXT_ARG(absent.at ? absent : text_of(rule->field)));
    if (absent.at)
        suggest_key(load->database->graph, absent, &warning);
    if (rule->written_at) {
        snprintf(warning.file, sizeof warning.file, "%s", rule->written_at->file);
        warning.line = rule->written_at->line;
    }
    load_warn(load, &warning);
}

void links_report_unmatched(Load *load, Sources sources)
{
    for (uint32_t i = 0; i < sources.count; i++)
        for (uint32_t j = 0; j < sources.at[i].rules.count; j++)
            rule_use(load, sources.at[i].rules.at[j]);
    for (uint32_t i = 0; load->uses && i < load->uses->all.count; i++)
        if (!load->uses->all.at[i].linked)
            report_unmatched(load, &load->uses->all.at[i]);
}
