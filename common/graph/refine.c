#include "graph/refine.h"

#include "base/sort.h"

/* A range of `nodes`, whose marked ones come first. */
typedef struct {
    uint32_t start, end, marked;
} Block;

/* Each link belongs to a tally: the links of one source and label into one set of blocks that the partition
 * is already stable against. Taking a block out of that set needs only the links into the block itself. */
typedef struct {
    Arena *arena;
    Partition *partition;
    const Triple *links;
    Block *blocks;
    uint32_t *nodes, *position_of;
    uint32_t *incoming, *incoming_start;
    uint32_t *tally_of, *tallies, tally_count;
    uint32_t *hits, *new_tally; /* by source, for the links in hand */
    VEC(uint64_t) touched, splitter;
    Ids exhausted;
} Refinement;

static void lay_out_blocks(Refinement *work)
{
    const Partition *partition = work->partition;
    for (uint32_t node = 0; node < partition->node_count; node++)
        work->blocks[partition->block_of[node]].end++;
    for (uint32_t block = 0, start = 0; block < partition->block_count; block++) {
        uint32_t size = work->blocks[block].end;
        work->blocks[block] = (Block){start, start, 0};
        start += size;
    }
    for (uint32_t node = 0; node < partition->node_count; node++) {
        work->position_of[node] = work->blocks[partition->block_of[node]].end++;
        work->nodes[work->position_of[node]] = node;
    }
}

static void index_links(Refinement *work, uint32_t count)
{
    const Triple *links = work->links;
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || links[i].source != links[i - 1].source ||
            links[i].edge.label != links[i - 1].edge.label)
            work->tally_count++;
        work->tally_of[i] = work->tally_count - 1;
        work->tallies[work->tally_count - 1]++;
        work->incoming_start[links[i].edge.target]++;
    }
    for (uint32_t node = 0; node < work->partition->node_count; node++)
        work->incoming_start[node + 1] += work->incoming_start[node];
    for (uint32_t i = 0; i < count; i++)
        work->incoming[--work->incoming_start[links[i].edge.target]] = i;
}

static void mark(Refinement *work, uint32_t node)
{
    uint32_t number = work->partition->block_of[node];
    Block *block = &work->blocks[number];
    if (block->marked == 0)
        vec_push(work->arena, &work->touched, number);
    uint32_t from = work->position_of[node], to = block->start + block->marked++;
    work->nodes[from] = work->nodes[to];
    work->position_of[work->nodes[from]] = from;
    work->nodes[to] = node;
    work->position_of[node] = to;
}

/* The smaller half gets the new number, so no node is in a splitter more than log n times. */
static void split_marked(Refinement *work)
{
    sort_unique_keys(work->arena, work->touched.at, work->touched.count);
    for (uint32_t i = 0; i < work->touched.count; i++) {
        Block *block = &work->blocks[work->touched.at[i]];
        uint32_t middle = block->start + block->marked;
        block->marked = 0;
        if (middle == block->end)
            continue;
        Block front = {block->start, middle, 0}, back = {middle, block->end, 0};
        bool front_is_smaller = middle - block->start <= block->end - middle;
        Block smaller = front_is_smaller ? front : back;
        *block = front_is_smaller ? back : front;
        for (uint32_t at = smaller.start; at < smaller.end; at++)
            work->partition->block_of[work->nodes[at]] = work->partition->block_count;
        work->blocks[work->partition->block_count++] = smaller;
    }
    work->touched.count = 0;
}

/* Moves a source's links in hand to a tally of their own, unless they are the whole of theirs. */
static void move_tally(Refinement *work, uint32_t source, uint32_t tally)
{
    if (work->tallies[tally] == work->hits[source]) {
        vec_push(work->arena, &work->exhausted, source);
    } else {
        work->tallies[tally] -= work->hits[source];
        tally = work->tally_count++;
        work->tallies[tally] = work->hits[source];
    }
    work->new_tally[source] = tally;
    work->hits[source] = 0;
}

/* Parts the sources of these links from the rest, and then those that have no other link of the tally. */
static void split_by_links(Refinement *work, const uint64_t *keys, size_t count)
{
    for (size_t i = 0; i < count; i++)
        work->hits[work->links[(uint32_t)keys[i]].source]++;
    for (size_t i = 0; i < count; i++) {
        uint32_t link = (uint32_t)keys[i], source = work->links[link].source;
        if (work->hits[source]) {
            mark(work, source);
            move_tally(work, source, work->tally_of[link]);
        }
        work->tally_of[link] = work->new_tally[source];
    }
    split_marked(work);
    while (work->exhausted.count)
        mark(work, vec_pop(&work->exhausted));
    split_marked(work);
}

static void split_by_block(Refinement *work, Block block)
{
    work->splitter.count = 0;
    for (uint32_t at = block.start; at < block.end; at++) {
        const uint32_t *start = &work->incoming_start[work->nodes[at]];
        for (uint32_t i = start[0]; i < start[1]; i++)
            vec_push(work->arena, &work->splitter,
                     pair_key(work->links[work->incoming[i]].edge.label, work->incoming[i]));
    }
    uint64_t *keys = work->splitter.at;
    size_t count = sort_unique_keys(work->arena, keys, work->splitter.count);
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && keys[end] >> 32 == keys[start] >> 32)
            end++;
        split_by_links(work, keys + start, end - start);
    }
}

void partition_refine(Arena *arena, Partition *partition, const Triple *links, uint32_t link_count)
{
    size_t node_count = partition->node_count;
    Refinement work = {
        .arena = arena,
        .partition = partition,
        .links = links,
        .blocks = arena_array(arena, Block, node_count),
        .nodes = arena_array(arena, uint32_t, node_count),
        .position_of = arena_array(arena, uint32_t, node_count),
        .incoming = arena_array(arena, uint32_t, link_count),
        .incoming_start = arena_array(arena, uint32_t, node_count + 1),
        .tally_of = arena_array(arena, uint32_t, link_count),
        .tallies = arena_array(arena, uint32_t, link_count),
        .hits = arena_array(arena, uint32_t, node_count),
        .new_tally = arena_array(arena, uint32_t, node_count),
    };
    lay_out_blocks(&work);
    index_links(&work, link_count);

    /* Block 0 is what remains when all the others have been taken out. */
    for (uint32_t block = 1; block < partition->block_count && partition->block_count < node_count; block++) {
        arena_tick(arena);
        split_by_block(&work, work.blocks[block]);
    }
}
