#include "split/glue.h"

#include "split/pair_map.h"

enum { LABEL_BATCH = 32 };

struct Glue {
    Arena *arena;
    Database *database;
    const Program *program;
    uint32_t start_count;
    NodeId *results, *buckets;
    PairMap site_nodes; /* by site and its node */
    PairMap markers;    /* by port */
    IdMap cleared_at;   /* by node: how many edges had been gathered when it last lost its own */
};

Glue *glue_new(Database *database, const Program *program, Starts starts)
{
    Graph *graph = database->graph;
    Glue *glue = arena_struct(graph->arena, Glue);
    *glue = (Glue){.arena = arena_child(graph->arena),
                   .database = database,
                   .program = program,
                   .start_count = starts.count,
                   .results = arena_array(graph->arena, NodeId, starts.count),
                   .buckets = arena_array(graph->arena, NodeId, program->bucket_count)};
    for (uint32_t i = 0; i < program->bucket_count; i++)
        glue->buckets[i] = graph_reserve(graph);
    for (uint32_t i = 0; i < starts.count; i++) {
        Start start = starts.at[i];
        uint32_t bucket = program->states.at[start.state].bucket;
        if (program->form == FORM_DIRECT)
            glue->results[i] = bucket == NO_ID ? graph_reserve(graph) : glue->buckets[bucket];
        else
            glue->results[i] = start.at_root ? database->root : database_define(database, start.name);
    }
    return glue;
}

static void require(const Glue *glue, bool holds)
{
    if (!holds)
        fail(glue->arena, ERROR_DATA, "a site sent a malformed piece");
}

static NodeId reserved(Glue *glue, uint32_t *slot)
{
    if (!*slot)
        *slot = graph_reserve(glue->database->graph);
    return *slot;
}

typedef struct {
    Glue *glue;
    uint32_t site;
    const Piece *piece;
} Gluing;

static NodeId site_node(const Gluing *work, uint64_t node)
{
    Glue *glue = work->glue;
    require(glue, node < work->piece->node_count && node <= INT32_MAX);
    if (node <= glue->program->bucket_count)
        return node == EMPTY_NODE ? EMPTY_NODE : glue->buckets[node - 1];
    return reserved(glue, pair_map_slot(glue->arena, &glue->site_nodes, work->site, (uint32_t)node));
}

static NodeId open_site_node(const Gluing *work, uint64_t node)
{
    require(work->glue, node != EMPTY_NODE);
    return site_node(work, node);
}

/* In the projection form a name is one node, whichever state reached it. */
static NodeId marker_node(Glue *glue, uint64_t port)
{
    require(glue, key_high(port) < MAX_STATES);
    uint32_t state = glue->program->form == FORM_DIRECT ? key_high(port) : 0;
    return reserved(glue, pair_map_slot(glue->arena, &glue->markers, state, key_low(port)));
}

typedef struct {
    LabelId id;
    uint32_t last_scalar, last_node;
} PieceLabel;

static PieceLabel *read_labels(Arena *scratch, Graph *graph, const LabelColumns *columns)
{
    PieceLabel *labels = arena_array(scratch, PieceLabel, columns->kinds.count);
    LabelReader reader = {.columns = columns, .text.arena = scratch};
    Buffer texts = {.arena = scratch};
    labels_reserve(&graph->labels, columns->kinds.count);
    /* In batches, so that the table's memory is fetched for several labels at once. */
    for (uint32_t first = 0; first < columns->kinds.count; first += LABEL_BATCH) {
        uint32_t count =
            columns->kinds.count - first < LABEL_BATCH ? columns->kinds.count - first : LABEL_BATCH;
        Label batch[LABEL_BATCH];
        uint64_t hashes[LABEL_BATCH];
        texts.size = 0;
        for (uint32_t i = 0; i < count; i++) {
            batch[i] = label_columns_next(&reader);
            hashes[i] = labels_expect(&graph->labels, batch[i]);
            if (label_has_text(batch[i]))
                buffer_add_text(&texts, label_text(batch[i]));
        }
        const char *text = buffer_text(&texts).at;
        for (uint32_t i = 0; i < count; text += batch[i++].size) {
            if (label_has_text(batch[i]))
                batch[i].text = text;
            labels[first + i].id = labels_intern_expected(&graph->labels, batch[i], hashes[i]);
        }
    }
    return labels;
}

static NodeId read_target(const Gluing *work, PieceLabel *labels, uint32_t label, uint64_t coded)
{
    if (coded == 0)
        return EMPTY_NODE;
    uint32_t *last = coded % 2 ? &labels[label].last_scalar : &labels[label].last_node;
    *last += (uint32_t)unzigzag((coded - 1) / 2);
    if (coded % 2 == 0)
        return site_node(work, *last);
    require(work->glue, *last < work->piece->labels.kinds.count);
    return graph_leaf(work->glue->database->graph, labels[*last].id);
}

static void add_edges(const Gluing *work)
{
    Glue *glue = work->glue;
    Database *database = glue->database;
    const Piece *piece = work->piece;
    require(glue, piece->source_gaps.count == piece->degrees.count &&
                      piece->edge_labels.count == piece->edge_targets.count);
    Arena *scratch = arena_child(glue->arena);
    PieceLabel *labels = read_labels(scratch, database->graph, &piece->labels);
    vec_reserve(database->graph->arena, &database->gathered, piece->edge_labels.count);
    uint64_t source = 0;
    for (uint32_t i = 0, next = 0; i < piece->degrees.count; i++) {
        NodeId node = open_site_node(work, source += piece->source_gaps.at[i]);
        require(glue, piece->degrees.at[i] <= piece->edge_labels.count - next);
        for (uint32_t end = next + piece->degrees.at[i], label = 0; next < end; next++) {
            label += piece->edge_labels.at[next];
            require(glue, label < piece->labels.kinds.count);
            NodeId target = read_target(work, labels, label, piece->edge_targets.at[next]);
            database->gathered.at[database->gathered.count++] = (Triple){node, {labels[label].id, target}};
        }
    }
    arena_free(scratch);
}

void glue_add(Glue *glue, uint32_t site, const Piece *piece)
{
    Gluing work = {glue, site, piece};
    Database *database = glue->database;
    require(glue, piece->inputs.count == piece->input_nodes.count &&
                      piece->outputs.count == piece->output_nodes.count &&
                      piece->starts.count == piece->start_nodes.count);
    for (uint32_t i = 0; i < piece->cleared.count; i++) {
        NodeId node = open_site_node(&work, piece->cleared.at[i]);
        *id_map_slot(glue->arena, &glue->cleared_at, node) = database->gathered.count;
    }
    add_edges(&work);
    for (uint32_t i = 0; i < piece->inputs.count; i++)
        database_add_edge(database, marker_node(glue, piece->inputs.at[i]), EPSILON,
                          site_node(&work, piece->input_nodes.at[i]));
    for (uint32_t i = 0; i < piece->outputs.count; i++)
        database_add_edge(database, open_site_node(&work, piece->output_nodes.at[i]), EPSILON,
                          marker_node(glue, piece->outputs.at[i]));
    for (uint32_t i = 0; i < piece->starts.count; i++) {
        require(glue, piece->starts.at[i] < glue->start_count);
        database_add_edge(database, glue->results[piece->starts.at[i]], EPSILON,
                          site_node(&work, piece->start_nodes.at[i]));
    }
}

static void drop_cleared_edges(Glue *glue)
{
    TripleList *gathered = &glue->database->gathered;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < gathered->count; i++) {
        uint32_t cleared_at = id_map_get(&glue->cleared_at, gathered->at[i].source);
        if (cleared_at == NO_ID || i >= cleared_at)
            gathered->at[kept++] = gathered->at[i];
    }
    gathered->count = kept;
}

const NodeId *glue_finish(Glue *glue)
{
    if (glue->cleared_at.entries.count)
        drop_cleared_edges(glue);
    arena_free(glue->arena);
    glue->arena = NULL;
    database_finish(glue->database);
    return glue->results;
}
