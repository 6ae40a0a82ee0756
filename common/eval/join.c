/* Hash joins. The matches of a block of goals are kept in a table, one for each value of the registers that
 * the block reads, and indexed by the hashes of their keys.
 *
 * A probe may give rows that do not satisfy the keys: the filters that the keys came from still run after it.
 * So the index may be partial. It grows by as much work as scanning has cost, which keeps a table that is
 * probed once, or whose keys are dear, from costing more than a scan would have.
 */
#include "eval/evaluator.h"
#include "graph/bisimulation.h"

enum { ROWS_TO_SCAN = 8, WORK_PER_SCANNED_ROW = 8, FEW_COMBINATIONS = 64 };

/* The chain of rows whose keys have too many combinations of values to list. Every probe takes it. */
static const uint64_t WIDE_ROWS = 0;

typedef struct {
    uint32_t row, next;
} Link;

typedef struct {
    Ids words;
    uint32_t row_count, indexed; /* the first `indexed` rows are in the chains */
    int64_t credit;              /* work that may still go into the index */
    IdMap chains;                /* by hash: the first link */
    VEC(Link) links;
    VEC(uint64_t) last_probe; /* by row, so that a probe with several hashes gives it once */
} Table;

struct Join {
    Arena *arena; /* of the kept tables */
    Tuples inputs;
    VEC(Table *) tables;
    size_t kept_words;
    Table fresh; /* the table being filled, and used as it is if it was cheap */

    VEC(uint64_t) hashes;
    Table *table;
    uint64_t probe;
    Ids chains; /* still to follow */
    uint32_t link, unindexed;
    bool may_repeat;
};

static void fill(Evaluator *evaluator, const Goal *goal, Table *table)
{
    table->words.count = table->row_count = 0;
    for (conjunction_start(goal->block); conjunction_next(evaluator, goal->block); table->row_count++)
        for (uint32_t i = 0; i < goal->writes.count; i++)
            vec_push(evaluator->arena, &table->words, evaluator->registers[goal->writes.at[i]]);
}

static Table *keep_fresh(Evaluator *evaluator, const Goal *goal)
{
    Join *join = goal->join;
    if (!join->arena || join->kept_words > eval_cache_room(evaluator)) {
        arena_free(join->arena);
        join->arena = arena_child(evaluator->arena);
        join->inputs = (Tuples){0};
        memset(&join->tables, 0, sizeof join->tables);
        join->kept_words = 0;
    }
    Table *table = arena_struct(join->arena, Table);
    table->words.at =
        arena_copy(join->arena, join->fresh.words.at, join->fresh.words.count * sizeof(uint32_t));
    table->row_count = join->fresh.row_count;
    join->kept_words += join->fresh.words.count + sizeof *table / sizeof(uint32_t);
    tuples_intern(join->arena, &join->inputs, eval_row(evaluator, &goal->inputs), goal->inputs.count);
    vec_push(join->arena, &join->tables, table);
    return table;
}

static Table *find_table(Evaluator *evaluator, const Goal *goal)
{
    Join *join = goal->join;
    uint32_t known = tuples_find(&join->inputs, eval_row(evaluator, &goal->inputs), goal->inputs.count);
    if (known != NO_ID)
        return join->tables.at[known];
    uint64_t work = evaluator->work;
    fill(evaluator, goal, &join->fresh);
    return evaluator->work - work > LITTLE_WORK || !goal->inputs.count ? keep_fresh(evaluator, goal)
                                                                       : &join->fresh;
}

/* Replaces each hash by its mixes with each of the values. Returns false if they would be too many. */
static bool mix_values(Evaluator *evaluator, Join *join, Edges values)
{
    uint32_t before = join->hashes.count, count = 0;
    LabelId value;
    for (Edges rest = values; values_next(evaluator, &rest, &value);)
        count++;
    if (before > 1 && count > 1 && (uint64_t)before * count > FEW_COMBINATIONS)
        return false;
    eval_spend(evaluator, (size_t)before * count);
    while (values_next(evaluator, &values, &value)) {
        uint64_t hash = value_hash(eval_label(evaluator, value));
        for (uint32_t i = 0; i < before; i++)
            vec_push(evaluator->arena, &join->hashes, hash_mix(join->hashes.at[i], hash));
    }
    join->hashes.count -= before;
    memmove(join->hashes.at, join->hashes.at + before, join->hashes.count * sizeof(uint64_t));
    return true;
}

/* Hashes each combination of the values on one side of the keys. Returns false if they are too many. */
static bool hash_keys(Evaluator *evaluator, const Goal *goal, int side)
{
    Join *join = goal->join;
    join->hashes.count = 0;
    vec_push(evaluator->arena, &join->hashes, 1);
    for (uint32_t key = 0; key < goal->keys.count; key++) {
        NodeId tree = eval_code(evaluator, goal->keys.at[key].sides[side]);
        if (goal->keys.at[key].by_class) {
            for (uint32_t i = 0; i < join->hashes.count; i++)
                join->hashes.at[i] = hash_mix(join->hashes.at[i], graph_class(evaluator->graph, tree));
        } else if (!mix_values(evaluator, join, values_of(evaluator, tree))) {
            return false;
        }
    }
    return true;
}

static void load_row(Evaluator *evaluator, const Goal *goal, const Table *table, uint32_t row)
{
    for (uint32_t i = 0; i < goal->writes.count; i++)
        evaluator->registers[goal->writes.at[i]] = table->words.at[(size_t)row * goal->writes.count + i];
}

static void chain_row(Arena *arena, Table *table, uint64_t hash, uint32_t row)
{
    uint32_t *first = id_map_slot(arena, &table->chains, hash);
    if (*first != NO_ID && table->links.at[*first].row == row)
        return;
    vec_push(arena, &table->links, (Link){row, *first});
    *first = table->links.count - 1;
}

static void grow_index(Evaluator *evaluator, const Goal *goal, Table *table)
{
    Join *join = goal->join;
    for (; table->indexed < table->row_count && table->credit > 0; table->indexed++) {
        uint64_t work = evaluator->work;
        load_row(evaluator, goal, table, table->indexed);
        if (!hash_keys(evaluator, goal, 0))
            chain_row(join->arena, table, WIDE_ROWS, table->indexed);
        else
            for (uint32_t i = 0; i < join->hashes.count; i++)
                chain_row(join->arena, table, join->hashes.at[i] | 1, table->indexed);
        table->credit -= (int64_t)(evaluator->work - work);
    }
    table->credit += (int64_t)(table->row_count - table->indexed) * WORK_PER_SCANNED_ROW;
}

static void add_chain(Evaluator *evaluator, Join *join, uint64_t hash)
{
    uint32_t first = id_map_get(&join->table->chains, hash);
    if (first != NO_ID)
        vec_push(evaluator->arena, &join->chains, first);
}

void join_start(Evaluator *evaluator, Goal *goal)
{
    if (!goal->join)
        goal->join = arena_struct(evaluator->arena, Join);
    Join *join = goal->join;
    Table *table = join->table = find_table(evaluator, goal);
    join->link = NO_ID;
    join->chains.count = join->unindexed = 0;
    if (table == &join->fresh || table->row_count <= ROWS_TO_SCAN || !goal->keys.count)
        return;
    grow_index(evaluator, goal, table);
    if (!table->indexed || !hash_keys(evaluator, goal, 1))
        return;
    join->unindexed = table->indexed;
    add_chain(evaluator, join, WIDE_ROWS);
    for (uint32_t i = 0; i < join->hashes.count; i++)
        add_chain(evaluator, join, join->hashes.at[i] | 1);
    join->may_repeat = join->chains.count > 1;
    join->probe++;
    if (join->may_repeat)
        vec_extend(join->arena, &table->last_probe, table->row_count);
}

static uint32_t next_row(Join *join)
{
    Table *table = join->table;
    while (join->link != NO_ID || join->chains.count) {
        Link link = table->links.at[join->link != NO_ID ? join->link : vec_pop(&join->chains)];
        join->link = link.next;
        if (!join->may_repeat)
            return link.row;
        if (table->last_probe.at[link.row] != join->probe) {
            table->last_probe.at[link.row] = join->probe;
            return link.row;
        }
    }
    return join->unindexed < table->row_count ? join->unindexed++ : NO_ID;
}

bool join_next(Evaluator *evaluator, Goal *goal)
{
    uint32_t row = next_row(goal->join);
    eval_spend(evaluator, 1);
    if (row != NO_ID)
        load_row(evaluator, goal, goal->join->table, row);
    return row != NO_ID;
}
