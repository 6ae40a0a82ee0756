/* Takes the paths in turn, each with the set of nodes that it reaches, and hands their children on. */
#include "describe/survey.h"

enum { PASSES_OVER_DATA = 32, LEAST_WORK = 1 << 20, SAMPLE_BYTES = 40 };

typedef struct {
    Ids nodes;
    uint64_t hash; /* of the set, once it is complete */
} Reached;

typedef struct {
    Arena *scratch;
    Snapshot snapshot;
    const Boundary *boundary;
    Outline *outline;
    VEC(Reached) reached; /* by path */
    Ids last_path;        /* by node: the last path that met it, plus one */
    int64_t work_left;

    /* Of the path in hand. */
    uint32_t path;
    EdgeList edges; /* but for its values */
    IdMap child_of; /* by key */
    LabelId sample;
} Survey;

static OutlinePath *path_in_hand(const Survey *survey)
{
    return &survey->outline->paths.at[survey->path];
}

static void reach(Survey *survey, uint32_t path, NodeId node)
{
    vec_extend(survey->scratch, &survey->reached, (size_t)path + 1);
    vec_push(survey->scratch, &survey->reached.at[path].nodes, node);
}

static void note_value(Survey *survey, LabelId value, LabelKind kind)
{
    static const uint32_t KINDS[LABEL_KIND_COUNT] = {
        [LABEL_NULL] = HOLDS_NULL,         [LABEL_FALSE] = HOLDS_BOOLEAN, [LABEL_TRUE] = HOLDS_BOOLEAN,
        [LABEL_INTEGER] = HOLDS_NUMBER,    [LABEL_REAL] = HOLDS_NUMBER,   [LABEL_STRING] = HOLDS_STRING,
        [LABEL_EMPTY_ARRAY] = HOLDS_ARRAY,
    };
    const Fragment *fragment = survey->snapshot.fragment;
    path_in_hand(survey)->kinds |= KINDS[kind];
    if (value != survey->sample &&
        outline_prefers_sample(fragment_label(fragment, value), fragment_label(fragment, survey->sample)))
        survey->sample = value;
}

static void note_edges(Survey *survey, Edges edges)
{
    survey->work_left -= edges.count;
    for (uint32_t i = 0; i < edges.count; i++) {
        Edge edge = edges.at[i];
        LabelKind kind = fragment_label_kind(survey->snapshot.fragment, edge.label);
        if (kind == LABEL_EPSILON) {
            reach(survey, survey->path, edge.target);
        } else if (edge.target == EMPTY_NODE && label_is_value((Label){.kind = kind})) {
            note_value(survey, edge.label, kind);
        } else {
            path_in_hand(survey)->kinds |= kind == LABEL_INDEX ? HOLDS_ARRAY : HOLDS_RECORD;
            vec_push(survey->scratch, &survey->edges, edge);
        }
    }
}

/* Returns whether to look into the named node. */
static bool note_name(Survey *survey, uint32_t name)
{
    OutlinePath *path = path_in_hand(survey);
    if (name == ROOT_NAME)
        return true;
    path->kinds |= HOLDS_LINK;
    uint32_t number = survey->boundary ? boundary_output(survey->boundary, name) : NO_ID;
    if (path->open && number != NO_ID)
        vec_push(survey->outline->arena, &path->names, number);
    return path->open;
}

static void visit_node(Survey *survey, NodeId node)
{
    if (!(node & LEAF_BIT)) {
        if (survey->last_path.at[node] == survey->path + 1)
            return;
        survey->last_path.at[node] = survey->path + 1;
        survey->reached.at[survey->path].hash += hash_mix(1, node);
    }
    Edge leaf;
    NodeContent content = snapshot_node(survey->snapshot, node, &leaf);
    if (content.name != NO_ID && !note_name(survey, content.name))
        return;
    note_edges(survey, content.edges);
    const Fragment *fragment = survey->snapshot.fragment;
    for (uint32_t patch = content.patch; patch != NO_ID; patch = fragment_next_patch(fragment, patch))
        reach(survey, survey->path, fragment->patches.at[patch].tree);
}

static void keep_sample(Survey *survey)
{
    Label sample = fragment_label(survey->snapshot.fragment, survey->sample);
    Buffer cut = {.arena = survey->scratch};
    if (sample.kind == LABEL_STRING && sample.size > SAMPLE_BYTES) {
        buffer_add(&cut, sample.text, text_valid_utf8((Text){sample.text, SAMPLE_BYTES}));
        buffer_add_string(&cut, "\u2026");
        sample = label_string(buffer_text(&cut));
    }
    outline_offer_sample(survey->outline, survey->path, sample);
}

/* Whether the path has come round a cycle of unnamed nodes. The describer decides about named ones. */
static bool repeats_an_ancestor(const Survey *survey)
{
    if (path_in_hand(survey)->kinds & HOLDS_LINK)
        return false;
    for (uint32_t above = survey->path; above != ROOT_PATH;) {
        if (survey->outline->paths.at[above].kinds & HOLDS_LINK)
            return false;
        above = survey->outline->paths.at[above].parent;
        if (survey->reached.at[above].hash == survey->reached.at[survey->path].hash)
            return true;
    }
    return false;
}

/* The labels that share a step have one key. */
static uint64_t key_of(const Survey *survey, LabelId label)
{
    if (fragment_label_kind(survey->snapshot.fragment, label) == LABEL_INDEX)
        return NO_ID;
    return path_in_hand(survey)->wide ? EPSILON : label;
}

static bool has_too_many_keys(const Survey *survey)
{
    IdMap keys = {0};
    bool too_many = false;
    for (uint32_t i = 0; i < survey->edges.count && !too_many; i++) {
        uint64_t key = key_of(survey, survey->edges.at[i].label);
        if (key != NO_ID && id_map_add(survey->scratch, &keys, key))
            too_many = keys.entries.count > MAX_OUTLINE_KEYS ||
                       fragment_label(survey->snapshot.fragment, (LabelId)key).size > MAX_OUTLINE_KEY_BYTES;
    }
    id_map_release(survey->scratch, &keys);
    return too_many;
}

/* NO_ID when there is no room for it. */
static uint32_t child_for(Survey *survey, LabelId label)
{
    uint64_t key = key_of(survey, label);
    uint32_t *child = id_map_slot(survey->scratch, &survey->child_of, key);
    if (*child == NO_ID) {
        Label step = key == NO_ID ? label_index(0) : fragment_label(survey->snapshot.fragment, (LabelId)key);
        *child = survey->outline->paths.count < MAX_OUTLINE_PATHS
                     ? outline_extend(survey->outline, survey->path, step)
                     : outline_find(survey->outline, survey->path, step);
    }
    return *child;
}

static void hand_on_children(Survey *survey)
{
    Outline *outline = survey->outline;
    path_in_hand(survey)->wide |= has_too_many_keys(survey);
    for (uint32_t i = 0; i < survey->edges.count; i++) {
        uint32_t child = child_for(survey, survey->edges.at[i].label);
        if (child == NO_ID) {
            outline->truncated = true;
        } else {
            outline->paths.at[child].count++;
            reach(survey, child, survey->edges.at[i].target);
        }
    }
    id_map_release(survey->scratch, &survey->child_of);
}

static void take_path(Survey *survey)
{
    survey->edges.count = 0;
    survey->sample = EPSILON;
    while (survey->reached.at[survey->path].nodes.count) {
        arena_tick(survey->scratch);
        visit_node(survey, vec_pop(&survey->reached.at[survey->path].nodes));
    }
    vec_release(survey->scratch, &survey->reached.at[survey->path].nodes);
    keep_sample(survey);
    if (survey->edges.count == 0)
        return;
    if (path_in_hand(survey)->depth >= MAX_OUTLINE_DEPTH || repeats_an_ancestor(survey))
        survey->outline->truncated = true;
    else
        hand_on_children(survey);
}

static void follow_guide(Survey *survey, const Outline *guide)
{
    const uint32_t *places = outline_include(survey->outline, guide);
    for (uint32_t path = 0; path < guide->paths.count; path++) {
        const OutlinePath *given = &guide->paths.at[path];
        survey->outline->paths.at[places[path]].open = given->open;
        survey->outline->paths.at[places[path]].wide = given->wide;
        for (uint32_t i = 0; survey->boundary && i < given->names.count; i++) {
            uint32_t name = boundary_name(survey->boundary, given->names.at[i]);
            if (name != NO_ID)
                reach(survey, places[path], fragment_name_node(survey->snapshot.fragment, name));
        }
    }
}

Outline *survey_fragment(Arena *arena, Snapshot snapshot, const Boundary *boundary, const Outline *guide)
{
    const Fragment *fragment = snapshot.fragment;
    int64_t size = (int64_t)fragment->base.edge_count + (int64_t)fragment->added_edge_count;
    Survey survey = {arena_child(arena), snapshot, boundary, outline_new(arena),
                     .work_left = LEAST_WORK + PASSES_OVER_DATA * size};
    vec_extend(survey.scratch, &survey.last_path,
               (size_t)fragment->base.node_count + fragment->added_nodes.count);
    reach(&survey, ROOT_PATH, ROOT_NODE);
    follow_guide(&survey, guide);
    for (; survey.path < survey.reached.count && survey.work_left > 0; survey.path++)
        take_path(&survey);
    survey.outline->truncated |= survey.path < survey.reached.count;
    arena_free(survey.scratch);
    return survey.outline;
}
