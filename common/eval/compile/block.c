/* Finds what can go into a join's table: a generator, the steps from it that its keys need, and the cheap
 * filters on those. None of it reads more of the outside than the generator does. */
#include "eval/compile/compiler.h"

typedef struct {
    Arena *arena;
    const Goal *head;
    Registers inside; /* written by the block */
} BlockSearch;

/* Whether these are read from the block, and from nothing else but what its generator reads. */
static bool reads_inside(const BlockSearch *search, const Registers *reads)
{
    for (uint32_t i = 0; i < reads->count; i++)
        if (!registers_have(&search->inside, reads->at[i]) &&
            !registers_have(&search->head->reads, reads->at[i]))
            return false;
    return registers_meet(reads, &search->inside);
}

/* Whether these are all bound, and can change while the generator's source stays. */
static bool reads_outside(const BlockSearch *search, const Registers *reads, const IdMap *unbound)
{
    for (uint32_t i = 0; i < reads->count; i++)
        if (id_map_get(unbound, reads->at[i]) != NO_ID)
            return false;
    return !registers_within(reads, &search->head->reads);
}

static bool may_join(const BlockSearch *search, const Goal *goal)
{
    return goal != search->head && !goal->code->costly && !(goal->path && goal->path->repeats) &&
           reads_inside(search, &goal->reads);
}

static void find_keys(BlockSearch *search, Goals pending, const IdMap *unbound, JoinBlock *block)
{
    for (uint32_t i = 0; i < pending.count; i++) {
        const Goal *goal = pending.at[i];
        if (goal->kind != GOAL_FILTER && may_join(search, goal))
            registers_add_all(search->arena, &search->inside, &goal->writes);
        for (uint32_t j = 0; j < 2 * goal->keys.count && block->keys.count < MAX_JOIN_KEYS; j++) {
            JoinKey key = goal->keys.at[j / 2];
            Code *inner = key.sides[j % 2], *outer = key.sides[1 - j % 2];
            if (reads_inside(search, &inner->reads) && reads_outside(search, &outer->reads, unbound))
                vec_push(search->arena, &block->keys, (JoinKey){{inner, outer}, key.by_class});
        }
    }
}

/* Narrows `inside` to what the generator writes and the keys need. */
static void keep_needed(BlockSearch *search, Goals pending, const JoinBlock *block)
{
    Registers needed = {0};
    for (uint32_t i = 0; i < block->keys.count; i++)
        registers_add_all(search->arena, &needed, &block->keys.at[i].sides[0]->reads);
    search->inside.count = 0;
    for (uint32_t i = pending.count; i-- > 0;) {
        const Goal *goal = pending.at[i];
        if (goal == search->head || registers_meet(&goal->writes, &needed)) {
            registers_add_all(search->arena, &needed, &goal->reads);
            registers_add_all(search->arena, &search->inside, &goal->writes);
        }
    }
}

JoinBlock block_find(Arena *arena, Goal *head, Goals pending, const IdMap *unbound)
{
    BlockSearch search = {arena, .head = head};
    JoinBlock block = {0};
    registers_add_all(arena, &search.inside, &head->writes);
    find_keys(&search, pending, unbound, &block);
    keep_needed(&search, pending, &block);
    vec_push(arena, &block.goals, head);
    for (uint32_t i = 0; i < pending.count; i++)
        if (may_join(&search, pending.at[i]) && registers_within(&pending.at[i]->writes, &search.inside))
            vec_push(arena, &block.goals, pending.at[i]);
    return block;
}
