#include "split/walk/harvest.h"

typedef struct {
    uint32_t degree, last_triple;
    uint32_t first_user; /* the first EPSILON triple that leads here, plus one */
    bool has_content, is_output, on_path;
} NewNode;

typedef struct {
    Harvest *harvest;
    Arena *scratch;
    NodeId first, end, *fates;
    NewNode *nodes;
} Contraction;

static NewNode *new_node(const Contraction *work, NodeId node)
{
    return node >= work->first && node < work->end ? &work->nodes[node - work->first] : NULL;
}

static NodeId fate_of(const Contraction *work, NodeId node)
{
    return node & LEAF_BIT ? node : work->fates[node];
}

/* A node has content if EPSILON edges lead from it to a labelled edge or to an output. */
static void find_content(Contraction *work)
{
    const Harvest *harvest = work->harvest;
    uint32_t *next_user = arena_array(work->scratch, uint32_t, harvest->triples.count);
    Ids pending = {0};
    for (uint32_t i = 0; i < harvest->outputs.count; i++) {
        NewNode *node = new_node(work, harvest->outputs.at[i].vertex);
        if (node) {
            node->is_output = true;
            vec_push(work->scratch, &pending, harvest->outputs.at[i].vertex);
        }
    }
    for (uint32_t i = 0; i < harvest->triples.count; i++) {
        Triple triple = harvest->triples.at[i];
        NewNode *target = new_node(work, triple.edge.target);
        if (triple.edge.label == EPSILON && target) {
            next_user[i] = target->first_user;
            target->first_user = i + 1;
        } else if (triple.source >= work->first &&
                   (triple.edge.label != EPSILON || fate_of(work, triple.edge.target) != EMPTY_NODE)) {
            vec_push(work->scratch, &pending, triple.source);
        }
    }
    while (pending.count) {
        NewNode *node = new_node(work, vec_pop(&pending));
        if (!node || node->has_content)
            continue;
        node->has_content = true;
        for (uint32_t user = node->first_user; user; user = next_user[user - 1])
            vec_push(work->scratch, &pending, harvest->triples.at[user - 1].source);
    }
}

static bool is_void(const Contraction *work, Edge edge)
{
    return edge.label == EPSILON && fate_of(work, edge.target) == EMPTY_NODE;
}

static void find_stand_ins(Contraction *work)
{
    const TripleList *triples = &work->harvest->triples;
    for (uint32_t i = 0; i < triples->count; i++) {
        NewNode *node = new_node(work, triples->at[i].source);
        if (node && !is_void(work, triples->at[i].edge)) {
            node->degree++;
            node->last_triple = i;
        }
    }
    for (NodeId id = work->first; id < work->end; id++) {
        const NewNode *node = new_node(work, id);
        if (node->degree != 1 || node->is_output)
            continue;
        Edge edge = triples->at[node->last_triple].edge;
        if (edge.label == EPSILON)
            work->fates[id] = edge.target;
        else if (fate_of(work, edge.target) == EMPTY_NODE)
            work->fates[id] = LEAF_BIT | edge.label;
    }
    /* Nodes with content cannot stand for each other in a circle, so each chain ends. */
    for (NodeId id = work->first; id < work->end; id++) {
        NodeId last = id;
        while (fate_of(work, last) != last)
            last = fate_of(work, last);
        for (NodeId at = id, next; at != last; at = next) {
            next = work->fates[at];
            work->fates[at] = last;
        }
    }
}

void harvest_contract(Harvest *harvest, NodeId first_new, NodeId *fates)
{
    Contraction work = {harvest, arena_child(harvest->arena), first_new, harvest->piece.node_count, fates,
                        NULL};
    work.nodes = arena_array(work.scratch, NewNode, work.end - work.first);
    if (work.end > work.first)
        find_content(&work);
    for (NodeId id = work.first; id < work.end; id++)
        fates[id] = work.nodes[id - work.first].has_content ? id : EMPTY_NODE;
    find_stand_ins(&work);

    uint32_t kept = 0;
    for (uint32_t i = 0; i < harvest->triples.count; i++) {
        Triple triple = harvest->triples.at[i];
        if (fates[triple.source] != triple.source || is_void(&work, triple.edge))
            continue;
        triple.edge.target = fate_of(&work, triple.edge.target);
        if (triple.edge.label == EPSILON && (triple.edge.target & LEAF_BIT))
            triple.edge = (Edge){triple.edge.target & ~LEAF_BIT, EMPTY_NODE};
        harvest->triples.at[kept++] = triple;
    }
    harvest->triples.count = kept;
    arena_free(work.scratch);
}
