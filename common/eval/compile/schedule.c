/* Puts goals in order. Over and over, it
 *
 *  1. folds each group of goals whose bindings nobody reads into one filter, which asks if they have a match;
 *  2. places the filters whose registers are bound, cheap ones first;
 *  3. places one generator, by choice one that is tied to what is bound, as a hash join if it has keys.
 */
#include "eval/compile/compiler.h"

/* How many generators are weighed for each place. */
enum { CANDIDATES = 8 };

typedef struct {
    CodeCompiler *compiler;
    Goals pending; /* each after those that write what it reads */
    const Registers *live;
    bool counted;
    IdMap writers; /* by unbound register: a position in `pending` */
    Conjunction *placed;
} Schedule;

static Conjunction *finish(Schedule *schedule);
static void place_generator(Schedule *schedule, Goal *head, bool may_join);

static void index_writers(Schedule *schedule)
{
    Goals *pending = &schedule->pending;
    uint32_t kept = 0;
    id_map_clear(&schedule->writers);
    for (uint32_t i = 0; i < pending->count; i++) {
        arena_tick(schedule->compiler->arena);
        if (!pending->at[i])
            continue;
        for (uint32_t j = 0; j < pending->at[i]->writes.count; j++)
            *id_map_slot(schedule->compiler->arena, &schedule->writers, pending->at[i]->writes.at[j]) = kept;
        pending->at[kept++] = pending->at[i];
    }
    pending->count = kept;
}

static Schedule schedule_new(CodeCompiler *compiler, Goals goals, const Registers *live, bool counted)
{
    Schedule schedule = {compiler, .live = live, .counted = counted,
                         .placed = arena_struct(compiler->arena, Conjunction)};
    for (uint32_t i = 0; i < goals.count; i++)
        vec_push(compiler->arena, &schedule.pending, goals.at[i]);
    index_writers(&schedule);
    return schedule;
}

static bool is_ready(const Schedule *schedule, const Goal *goal)
{
    for (uint32_t i = 0; i < goal->reads.count; i++)
        if (id_map_get(&schedule->writers, goal->reads.at[i]) != NO_ID)
            return false;
    return true;
}

/* Takes the goals, which are in the order of `pending` but for the first, out of it. */
static void take_out(Schedule *schedule, Goals goals)
{
    for (uint32_t i = 0, next = 1; i < schedule->pending.count; i++) {
        bool is_next = next < goals.count && schedule->pending.at[i] == goals.at[next];
        if (is_next || schedule->pending.at[i] == goals.at[0])
            schedule->pending.at[i] = NULL;
        next += is_next;
    }
    index_writers(schedule);
}

/* A goal holds its own state, so each place gets a copy. */
static void place(Schedule *schedule, const Goal *goal)
{
    Goal *copy = arena_copy(schedule->compiler->arena, goal, sizeof *goal);
    copy->counted = schedule->counted;
    vec_push(schedule->compiler->arena, &schedule->placed->goals, copy);
}

static void place_filters(Schedule *schedule)
{
    for (int costly = 0; costly < 2; costly++) {
        for (uint32_t i = 0; i < schedule->pending.count; i++) {
            const Goal *goal = schedule->pending.at[i];
            if (goal && goal->kind == GOAL_FILTER && goal->code->costly == costly &&
                is_ready(schedule, goal)) {
                place(schedule, goal);
                schedule->pending.at[i] = NULL;
            }
        }
    }
    index_writers(schedule);
}

/* Gives a GOAL_JOIN the registers of its block that anything after it reads. */
static void choose_columns(const Schedule *schedule, Goal *join, Goals block)
{
    Arena *arena = schedule->compiler->arena;
    for (uint32_t i = 0; i < block.count; i++) {
        for (uint32_t j = 0; j < block.at[i]->writes.count; j++) {
            uint32_t slot = block.at[i]->writes.at[j];
            bool is_read = registers_have(schedule->live, slot);
            for (uint32_t k = 0; !is_read && k < schedule->pending.count; k++)
                is_read = registers_have(&schedule->pending.at[k]->reads, slot);
            for (uint32_t k = 0; !is_read && k < join->keys.count; k++)
                is_read = registers_have(&join->keys.at[k].sides[0]->reads, slot);
            if (is_read)
                registers_add(arena, &join->writes, slot);
        }
    }
}

static void place_join(Schedule *schedule, JoinBlock block)
{
    Arena *arena = schedule->compiler->arena;
    Goal *head = block.goals.at[0];
    Goal join = {.kind = GOAL_JOIN, .code = head->code, .inputs = head->reads};
    registers_add_all(arena, &join.reads, &head->reads);
    for (uint32_t i = 0; i < block.keys.count; i++) {
        vec_push(arena, &join.keys, block.keys.at[i]);
        registers_add_all(arena, &join.reads, &block.keys.at[i].sides[1]->reads);
    }
    take_out(schedule, block.goals);
    choose_columns(schedule, &join, block.goals);
    Schedule inner = schedule_new(schedule->compiler, block.goals, &join.writes, schedule->counted);
    place_generator(&inner, head, false);
    join.block = finish(&inner);
    place(schedule, &join);
}

/* Whether the next goal may start more than once. */
static bool may_repeat(const Schedule *schedule)
{
    for (uint32_t i = 0; i < schedule->placed->goals.count; i++)
        if (schedule->placed->goals.at[i]->reads.count || schedule->placed->goals.at[i]->writes.count)
            return true;
    for (uint32_t i = 0; i < schedule->pending.count; i++)
        for (uint32_t j = 0; j < schedule->pending.at[i]->reads.count; j++)
            if (id_map_get(&schedule->writers, schedule->pending.at[i]->reads.at[j]) == NO_ID)
                return true;
    for (uint32_t i = 0; i < schedule->live->count; i++)
        if (id_map_get(&schedule->writers, schedule->live->at[i]) == NO_ID)
            return true;
    return false;
}

static void place_generator(Schedule *schedule, Goal *head, bool may_join)
{
    if (may_join && head->kind != GOAL_LET) {
        JoinBlock block = block_find(schedule->compiler->arena, head, schedule->pending, &schedule->writers);
        bool saves_a_search = !head->reads.count && (block.goals.count > 1 || head->kind != GOAL_STEP);
        if (block.keys.count || (saves_a_search && may_repeat(schedule))) {
            place_join(schedule, block);
            return;
        }
    }
    place(schedule, head);
    take_out(schedule, (Goals){&head, 1, 1});
}

static bool leads_to_live(const Schedule *schedule, uint32_t first, Arena *scratch)
{
    Registers reached = {0};
    registers_add_all(scratch, &reached, &schedule->pending.at[first]->writes);
    for (uint32_t i = first + 1; i < schedule->pending.count; i++)
        if (registers_meet(&schedule->pending.at[i]->reads, &reached))
            registers_add_all(scratch, &reached, &schedule->pending.at[i]->writes);
    return registers_meet(&reached, schedule->live);
}

/* A generator that is tied to nothing multiplies the matches. Among those, one whose results are wanted comes
 * first, since the others may then only have to exist. */
static Goal *choose_generator(const Schedule *schedule)
{
    enum { UNTIED = 1, UNTIED_BUT_WANTED, TIED_CLOSURE, TIED };
    Arena *scratch = arena_child(schedule->compiler->arena);
    uint32_t chosen = 0;
    int best = 0;
    for (uint32_t i = 0, weighed = 0; i < schedule->pending.count && weighed < CANDIDATES && best < TIED;
         i++) {
        Goal *goal = schedule->pending.at[i];
        if (goal->kind == GOAL_FILTER || !is_ready(schedule, goal))
            continue;
        weighed++;
        int worth = goal->code->costly || (goal->path && goal->path->repeats) ? TIED_CLOSURE : TIED;
        if (!goal->reads.count &&
            !block_find(scratch, goal, schedule->pending, &schedule->writers).keys.count)
            worth = leads_to_live(schedule, i, scratch) ? UNTIED_BUT_WANTED : UNTIED;
        chosen = worth > best ? i : chosen;
        best = worth > best ? worth : best;
    }
    arena_free(scratch);
    return schedule->pending.at[chosen];
}

static Code *test_of_conjunction(CodeCompiler *compiler, Conjunction *conjunction)
{
    if (conjunction->goals.count == 1 && conjunction->goals.at[0]->kind == GOAL_FILTER)
        return conjunction->goals.at[0]->code;
    Code *code = code_new(compiler, CODE_EXISTS, 0);
    code_set_conjunction(compiler, code, conjunction);
    return code_finish(compiler, code);
}

/* The same test through a table of what the walk reaches, if the filters after it give that a key. */
static Conjunction *reach_by_table(CodeCompiler *compiler, Goal *walk, const Conjunction *rest)
{
    Goals goals = {0};
    vec_push(compiler->arena, &goals, walk);
    for (uint32_t i = 0; i < rest->goals.count; i++)
        vec_push(compiler->arena, &goals, rest->goals.at[i]);
    Schedule schedule = schedule_new(compiler, goals, &(Registers){0}, false);
    if (schedule.writers.entries.count > 1 ||
        !block_find(compiler->arena, walk, goals, &schedule.writers).keys.count)
        return NULL;
    place_generator(&schedule, walk, true);
    return finish(&schedule);
}

/* The filter's code for a group of goals that hang together. */
static Code *test_of_group(CodeCompiler *compiler, Goals group)
{
    Registers none = {0};
    Schedule schedule = schedule_new(compiler, group, &none, false);
    Goal *head = choose_generator(&schedule);
    if (head->kind != GOAL_WALK || !head->path->repeats || !head->code->reads.count) {
        place_generator(&schedule, head, true);
        return code_remembered(compiler, test_of_conjunction(compiler, finish(&schedule)));
    }
    take_out(&schedule, (Goals){&head, 1, 1});
    Conjunction *rest = finish(&schedule);
    Code *code =
        code_pair(compiler, CODE_REACHES, head->target, head->code, test_of_conjunction(compiler, rest));
    code->path = head->path;
    code->conjunction = reach_by_table(compiler, head, rest);
    registers_remove(&code->reads, head->target);
    registers_add_all(compiler->arena, &code->reads, &head->reads);
    return code;
}

static uint32_t leader_of(uint32_t *leaders, uint32_t goal)
{
    while (leaders[goal] != goal)
        goal = leaders[goal] = leaders[leaders[goal]];
    return goal;
}

/* Groups the pending goals by the unbound registers that they share. A group's first goal is its leader. */
static uint32_t *group_goals(const Schedule *schedule, Arena *scratch)
{
    uint32_t *leaders = arena_array(scratch, uint32_t, schedule->pending.count);
    for (uint32_t i = 0; i < schedule->pending.count; i++) {
        leaders[i] = i;
        for (uint32_t j = 0; j < schedule->pending.at[i]->reads.count; j++) {
            uint32_t writer = id_map_get(&schedule->writers, schedule->pending.at[i]->reads.at[j]);
            uint32_t a = leader_of(leaders, i), b = writer == NO_ID ? a : leader_of(leaders, writer);
            leaders[a > b ? a : b] = a > b ? b : a;
        }
    }
    return leaders;
}

static void fold_unread_groups(Schedule *schedule)
{
    CodeCompiler *compiler = schedule->compiler;
    Arena *scratch = arena_child(compiler->arena);
    Goal **pending = schedule->pending.at;
    uint32_t count = schedule->pending.count, *leaders = group_goals(schedule, scratch);
    bool *is_read = arena_array(scratch, bool, count);
    Goals *groups = arena_array(scratch, Goals, count);
    for (uint32_t i = 0; i < count; i++)
        is_read[leader_of(leaders, i)] |= registers_meet(&pending[i]->writes, schedule->live);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t leader = leader_of(leaders, i);
        if (!is_read[leader] && (i > leader || pending[i]->kind != GOAL_FILTER)) {
            vec_push(scratch, &groups[leader], pending[i]);
            pending[i] = NULL;
        }
    }
    for (uint32_t i = 0; i < count; i++)
        if (groups[i].count)
            pending[i] =
                goals_add(compiler, &(Goals){0}, GOAL_FILTER, test_of_group(compiler, groups[i]), NO_ID);
    arena_free(scratch);
    index_writers(schedule);
}

/* Tells each generator which of the registers bound before it, and by it, matter after it. */
static void set_contexts(const Schedule *schedule)
{
    Arena *arena = schedule->compiler->arena;
    Registers needed = {0}, local = {0};
    registers_add_all(arena, &needed, schedule->live);
    for (uint32_t i = 0; i < schedule->placed->goals.count; i++)
        registers_add_all(arena, &local, &schedule->placed->goals.at[i]->writes);
    for (uint32_t i = schedule->placed->goals.count; i-- > 0;) {
        Goal *goal = schedule->placed->goals.at[i];
        goal->target_matters = registers_have(&needed, goal->target);
        goal->label_matters =
            goal->path && goal->path->kind == PATH_BIND && registers_have(&needed, goal->path->slot);
        for (uint32_t j = 0; j < goal->writes.count; j++)
            registers_remove(&needed, goal->writes.at[j]);
        if (goal->path)
            registers_add_all(arena, &needed, &goal->path->reads);
        for (uint32_t j = 0; goal->path && j < needed.count; j++)
            if (registers_have(&local, needed.at[j]))
                vec_push(arena, &goal->context, needed.at[j]);
        registers_add_all(arena, &needed, &goal->reads);
    }
}

static Conjunction *finish(Schedule *schedule)
{
    for (;;) {
        if (!schedule->counted)
            fold_unread_groups(schedule);
        place_filters(schedule);
        if (!schedule->pending.count)
            break;
        place_generator(schedule, choose_generator(schedule), true);
    }
    set_contexts(schedule);
    id_map_release(schedule->compiler->arena, &schedule->writers);
    vec_release(schedule->compiler->arena, &schedule->pending);
    return schedule->placed;
}

Conjunction *schedule_matches(CodeCompiler *compiler, Goals goals, const Registers *live, bool counted)
{
    Schedule schedule = schedule_new(compiler, goals, live, counted);
    return finish(&schedule);
}

Code *schedule_test(CodeCompiler *compiler, Goals goals)
{
    return test_of_conjunction(compiler, schedule_matches(compiler, goals, &(Registers){0}, false));
}
