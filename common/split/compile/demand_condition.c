/* Demands of conditions and patterns. They are visited from right to left, so that all uses of a variable are
 * known when its binder is reached. A pattern keeps the edges that witness its matches, and no others. */
#include "split/compile/demand.h"
#include "split/compile/translate.h"

typedef struct {
    Demands *demands;
    Match *match;
    bool tells_ways_apart;
} PatternWalk;

static void demand_compared_variables(Demands *demands, const Syntax *path)
{
    if (path->kind == PATH_VARIABLE)
        demand_variable(demands, path->slot, demands->values);
    for (uint32_t i = 0; i < path->parts.count; i++)
        demand_compared_variables(demands, part(path, i));
}

Need demand_path(Demands *demands, const Syntax *path, Need next, bool tells_ways_apart)
{
    demand_compared_variables(demands, path);
    return path_need(demands->compiler, path, next, tells_ways_apart);
}

static Need pattern_need(const PatternWalk *walk, const Syntax *pattern, uint32_t label);

static Term *field_demand(const PatternWalk *walk, const Syntax *field)
{
    const Syntax *path = part(field, 0);
    bool counted = walk->tells_ways_apart && syntax_binds(field);
    Need need = pattern_need(walk, part(field, 1), final_label(path));
    for (uint32_t i = piece_count(path); i--;) {
        const Syntax *piece = piece_at(path, i);
        if (piece->kind == PATH_BIND && i + 1 < piece_count(path))
            need.guard = match_label_guard(walk->match, piece->slot, need.guard);
        need = demand_path(walk->demands, piece, need, counted);
    }
    return need.demand;
}

static Term *shape_demand(const PatternWalk *walk, const Syntax *pattern)
{
    Demands *demands = walk->demands;
    Compiler *compiler = demands->compiler;
    switch (pattern->kind) {
    case PATTERN_CONSTANT:
        return term_step(compiler, filter_compare(&compiler->filters, COMPARE_EQ, pattern->label),
                         compiler->found);
    case PATTERN_VARIABLE:
        demand_variable(demands, pattern->slot, demands->values);
        return demands->values;
    case PATTERN_BIND: {
        Term *uses = demands_take(demands, pattern->slot);
        return walk->tells_ways_apart ? compiler->whole : uses;
    }
    case PATTERN_FIELD:
        return field_demand(walk, pattern);
    default: {
        Term *all = compiler->nothing;
        for (uint32_t i = pattern->parts.count; i--;)
            all = term_union(compiler, shape_demand(walk, part(pattern, i)), all);
        return all;
    }
    }
}

static Need pattern_need(const PatternWalk *walk, const Syntax *pattern, uint32_t label)
{
    Compiler *compiler = walk->demands->compiler;
    Term *guard = match_pattern_guard(walk->match, pattern, label);
    Term *reads = term_union(compiler, compiler->found, shape_demand(walk, pattern));
    return (Need){term_if(compiler, guard, reads), guard};
}

Need demand_pattern(Demands *demands, const Syntax *pattern)
{
    PatternWalk walk = {demands, match_new(demands->compiler, NULL, NULL, NULL), false};
    return pattern_need(&walk, pattern, NO_ID);
}

void demand_matches(Demands *demands, const Syntax *conditions, Match *match, bool tells_ways_apart)
{
    PatternWalk walk = {demands, match, tells_ways_apart};
    for (uint32_t i = clause_count(conditions); i--;) {
        const Syntax *clause = clause_at(conditions, i);
        if (clause->kind == COND_MATCH)
            demand_expr(demands, part(clause, 0), pattern_need(&walk, part(clause, 1), NO_ID).demand);
        else
            demand_condition(demands, clause);
    }
}

static void demand_test(Demands *demands, const Syntax *test)
{
    Compiler *compiler = demands->compiler;
    EdgeTest edge_test = translate_edge_test(compiler, test);
    bool compares_trees = test->kind == COND_PREDICATE && test->builtin == BUILTIN_EQUAL;
    if (compares_trees)
        demands_note_whole(demands, test);
    if (edge_test.filter)
        demand_expr(demands, edge_test.operand, term_step(compiler, edge_test.filter, compiler->found));
    else
        for (uint32_t i = 0; i < test->parts.count; i++)
            demand_expr(demands, part(test, i), compares_trees ? compiler->whole : demands->values);
}

void demand_condition(Demands *demands, const Syntax *condition)
{
    if (condition->kind == COND_AND || condition->kind == COND_MATCH)
        demand_matches(demands, condition, match_new(demands->compiler, condition, NULL, NULL), false);
    else if (condition->kind == COND_OR || condition->kind == COND_NOT)
        for (uint32_t i = 0; i < condition->parts.count; i++)
            demand_condition(demands, part(condition, i));
    else
        demand_test(demands, condition);
}
