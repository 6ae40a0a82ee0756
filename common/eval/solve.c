/* Finds the matches of a conjunction, one at a time, by backtracking over its goals. */
#include "eval/evaluator.h"

/* Forgets the goal's earlier results if they were found under other values. Returns whether it did. */
static bool enter_context(Evaluator *evaluator, const Conjunction *conjunction, Goal *goal)
{
    bool changed = goal->context_run != conjunction->run;
    goal->context_run = conjunction->run;
    vec_extend(evaluator->arena, &goal->context_values, goal->context.count);
    for (uint32_t i = 0; i < goal->context.count; i++) {
        uint32_t value = evaluator->registers[goal->context.at[i]];
        changed |= goal->context_values.at[i] != value;
        goal->context_values.at[i] = value;
    }
    if (changed && goal->seen.entries.count)
        id_map_clear(&goal->seen);
    return changed;
}

static void start_step(Evaluator *evaluator, const Conjunction *conjunction, Goal *goal, NodeId source)
{
    goal->edges = step_edges(evaluator, goal->path, source, &goal->edge_buffer);
    if (goal->counted) {
        goal->edges = edges_up_to_bisimilarity(evaluator, goal->edges, &goal->edge_buffer);
        return;
    }
    /* Most contexts meet one source, whose edges differ anyway. The first goes unrecorded, which at worst
     * gives each of its results twice. */
    bool edges_differ = goal->edges.count < 2 ||
                        (goal->target_matters && (goal->path->kind == PATH_LABEL || goal->label_matters));
    goal->skips_seen = !enter_context(evaluator, conjunction, goal) || !edges_differ;
}

static bool next_edge(Evaluator *evaluator, Goal *goal)
{
    while (goal->position < goal->edges.count) {
        Edge edge = goal->edges.at[goal->position++];
        eval_spend(evaluator, 1);
        uint64_t result = pair_key(goal->label_matters ? edge.label : EPSILON,
                                   goal->target_matters ? edge.target : EMPTY_NODE);
        if (goal->skips_seen && !id_map_add(evaluator->arena, &goal->seen, result))
            continue;
        evaluator->registers[goal->target] = edge.target;
        if (goal->path->kind == PATH_BIND)
            evaluator->registers[goal->path->slot] = edge.label;
        return true;
    }
    return false;
}

static bool next_found(Evaluator *evaluator, Goal *goal)
{
    if (goal->position == goal->found.count)
        return false;
    eval_spend(evaluator, 1);
    for (uint32_t i = 0; i < goal->writes.count; i++)
        evaluator->registers[goal->writes.at[i]] = goal->found.at[goal->position++];
    return true;
}

static inline bool goal_next(Evaluator *evaluator, Goal *goal)
{
    switch (goal->kind) {
    case GOAL_STEP:
        return next_edge(evaluator, goal);
    case GOAL_WALK:
    case GOAL_WAYS:
        return next_found(evaluator, goal);
    case GOAL_JOIN:
        return join_next(evaluator, goal);
    default:
        return false;
    }
}

static bool goal_first(Evaluator *evaluator, const Conjunction *conjunction, Goal *goal)
{
    if (goal->kind == GOAL_JOIN) {
        join_start(evaluator, goal);
        return join_next(evaluator, goal);
    }
    uint32_t value = eval_code(evaluator, goal->code);
    goal->position = goal->found.count = 0;
    switch (goal->kind) {
    case GOAL_FILTER:
        return value;
    case GOAL_LET:
        evaluator->registers[goal->target] = value;
        return true;
    case GOAL_STEP:
        start_step(evaluator, conjunction, goal, value);
        break;
    case GOAL_WALK:
        enter_context(evaluator, conjunction, goal);
        path_walk(evaluator, goal->path, value, &goal->seen, &goal->found);
        break;
    default:
        ways_find(evaluator, goal, value);
    }
    return goal_next(evaluator, goal);
}

void conjunction_start(Conjunction *conjunction)
{
    conjunction->started = false;
    conjunction->run++;
}

bool conjunction_next(Evaluator *evaluator, Conjunction *conjunction)
{
    Goal **goals = conjunction->goals.at;
    bool advancing = !conjunction->started;
    uint32_t holding = advancing ? 0 : conjunction->goals.count;
    conjunction->started = true;
    for (;;) {
        if (advancing ? holding == conjunction->goals.count : holding == 0)
            return advancing;
        advancing = advancing ? goal_first(evaluator, conjunction, goals[holding])
                              : goal_next(evaluator, goals[--holding]);
        holding += advancing;
    }
}
