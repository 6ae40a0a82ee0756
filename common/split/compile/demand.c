#include "split/compile/demand.h"

#include "split/compile/fuse.h"
#include "split/compile/translate.h"

void demand_variable(Demands *demands, uint32_t slot, Term *demand)
{
    demands->uses[slot] = term_union(demands->compiler, demands->uses[slot], demand);
}

Term *demands_take(Demands *demands, uint32_t slot)
{
    Term *uses = demands->uses[slot];
    demands->uses[slot] = demands->compiler->nothing;
    return uses;
}

void demands_note_whole(Demands *demands, const Syntax *reader)
{
    vec_push(demands->compiler->arena, demands->whole_readers, reader);
}

/* What must hold of a node for the demand to want the edge that leads to it. */
static Term *entry_guard(Compiler *compiler, Term *demand)
{
    Terms branches = term_branches(compiler, demand);
    Term *any = term_new(compiler, TERM_UNION);
    for (uint32_t i = 0; i < branches.count; i++) {
        if (branches.at[i]->kind != TERM_IF)
            return compiler->found;
        term_add(compiler, any, term_guard(branches.at[i]));
    }
    return any;
}

Term *demand_as_guard(Compiler *compiler, Term *demand)
{
    Terms steps = term_steps(compiler, demand);
    Term *any = term_new(compiler, TERM_UNION);
    for (uint32_t i = 0; i < steps.count; i++)
        term_add(compiler, any,
                 term_step(compiler, steps.at[i]->filter, entry_guard(compiler, term_next(steps.at[i]))));
    return any;
}

/* The demand on each of several trees whose union has `demand`. A guard is about the union, so it goes. */
static Term *shared_out(Compiler *compiler, Term *demand, Terms steps)
{
    if (demand == compiler->whole)
        return demand;
    Term *all = term_new(compiler, TERM_UNION);
    all->parts = steps;
    return all;
}

/* The demand on what lies under an edge with `key`. */
static Term *under_key(Compiler *compiler, Terms steps, Key key)
{
    Term *all = term_new(compiler, TERM_UNION);
    for (uint32_t i = 0; i < steps.count; i++)
        if (key.kind == KEY_UNKNOWN ||
            filter_passes(&compiler->filters, steps.at[i]->filter, key_label(compiler, key)))
            term_add(compiler, all, term_next(steps.at[i]));
    return all->parts.count == 1 && term_next(all) == compiler->whole ? compiler->whole
                                                                      : fuse_key(compiler, all, key);
}

static void demand_parts(Demands *demands, const Syntax *expr, uint32_t first, Term *demand)
{
    for (uint32_t i = first; i < expr->parts.count; i++)
        demand_expr(demands, part(expr, i)->kind == SORT_KEY ? part(part(expr, i), 0) : part(expr, i),
                    demand);
}

/* A path or select that is wanted whole may be printed as rows, where even an empty tree counts. */
static void demand_project(Demands *demands, const Syntax *expr, Term *each)
{
    Compiler *compiler = demands->compiler;
    Need next = {each, each == compiler->whole ? compiler->found : demand_as_guard(compiler, each)};
    demand_expr(demands, part(expr, 0), demand_path(demands, part(expr, 1), next, false).demand);
}

static void demand_select(Demands *demands, const Syntax *expr, Term *each)
{
    Compiler *compiler = demands->compiler;
    Term *wanted = each == compiler->whole ? NULL : demand_as_guard(compiler, each);
    demand_expr(demands, part(expr, 1), each);
    demand_matches(demands, part(expr, 0), match_new(compiler, part(expr, 0), part(expr, 1), wanted), false);
}

static void demand_rows(Demands *demands, const Syntax *expr, Term *demand)
{
    if (demand != demands->compiler->whole)
        demands_note_whole(demands, expr);
    demand_parts(demands, expr, 2, demands->values);
    demand_select(demands, expr, demands->compiler->whole);
}

static void demand_set_operation(Demands *demands, const Syntax *expr, Terms steps)
{
    Compiler *compiler = demands->compiler;
    Term *compared = term_new(compiler, TERM_UNION);
    for (uint32_t i = 0; i < steps.count; i++)
        term_add(compiler, compared, term_step(compiler, steps.at[i]->filter, compiler->whole));
    demands_note_whole(demands, expr);
    demand_parts(demands, expr, 0, compared);
}

/* Several definitions of one array can give an index several elements. Their values decide which of them are
 * equal and which comes first, so elements are read whole. */
static Term *elements_where(Demands *demands, const Syntax *reader, Term *guard)
{
    Compiler *compiler = demands->compiler;
    demands_note_whole(demands, reader);
    return term_step(compiler, filter_kinds(&compiler->filters, KIND_BIT(LABEL_INDEX)),
                     term_if(compiler, guard, compiler->whole));
}

static void demand_builtin(Demands *demands, const Syntax *expr)
{
    if (expr->builtin >= BUILTIN_FLATTEN) {
        demands_note_whole(demands, expr);
        demand_parts(demands, expr, 0, demands->compiler->whole);
        return;
    }
    uint32_t arrays = expr->builtin == BUILTIN_SLICE    ? 1
                      : expr->builtin >= BUILTIN_APPEND ? expr->parts.count
                                                        : 0;
    for (uint32_t i = 0; i < arrays; i++)
        demand_expr(demands, part(expr, i), elements_where(demands, expr, demands->compiler->found));
    demand_parts(demands, expr, arrays, demands->values);
}

static void demand_for(Demands *demands, const Syntax *expr, Terms steps)
{
    Compiler *compiler = demands->compiler;
    demand_parts(demands, expr, 3, demands->values);
    demand_expr(demands, part(expr, 2), under_key(compiler, steps, (Key){KEY_UNKNOWN, 0}));
    demand_condition(demands, part(expr, 1));
    demands_take(demands, expr->slot);
    Term *guard = translate_condition(compiler, part(expr, 1), (Subject){expr->slot, NO_ID, false});
    demand_expr(demands, part(expr, 0), elements_where(demands, expr, guard));
}

/* The elements are whole already. This is for the variables that a run compares them with. */
static void demand_run(Demands *demands, const Syntax *run)
{
    if (run->kind == RUN_ELEMENT)
        demand_pattern(demands, part(run, 0));
    else
        for (uint32_t i = 0; i < run->parts.count; i++)
            demand_run(demands, part(run, i));
}

/* At each tree from which the goal can be reached: the goal's pattern, the key, and the next hop. */
static void demand_route(Demands *demands, const Syntax *expr)
{
    Compiler *compiler = demands->compiler;
    Need stop = {term_new(compiler, TERM_UNION), term_new(compiler, TERM_UNION)};
    Need hop = demand_path(demands, part(expr, 1), stop, false);
    Need goal = demand_pattern(demands, part(expr, 2));
    Need key = demand_path(demands, part(expr, 3), (Need){compiler->whole, compiler->found}, false);
    term_add(compiler, stop.guard, term_union(compiler, hop.guard, goal.guard));
    term_add(compiler, stop.demand, hop.demand);
    term_add(compiler, stop.demand, shared_out(compiler, goal.demand, term_steps(compiler, goal.demand)));
    term_add(compiler, stop.demand, term_union(compiler, key.demand, compiler->found));
    demand_expr(demands, part(expr, 0), stop.demand);
}

/* The least or greatest value does not depend on which items are equal. */
static void demand_extreme(Demands *demands, const Syntax *items)
{
    Compiler *compiler = demands->compiler;
    Filters *filters = &compiler->filters;
    Term *labels = term_step(compiler, filters->any, compiler->found);
    if (items->kind == EXPR_SELECT) {
        demand_select(demands, items, demands->values);
    } else if (items->kind == EXPR_PROJECT) {
        /* An array stands for its elements, and all of a tree's labels decide whether it is one. */
        Term *elements = term_step(compiler, filter_kinds(filters, KIND_BIT(LABEL_INDEX)), demands->values);
        demand_project(demands, items, term_union(compiler, labels, elements));
    } else {
        Term *below = term_union(compiler, term_step(compiler, filters->any, demands->values),
                                 term_step(compiler, filters->values, labels));
        demand_expr(demands, items, term_union(compiler, labels, below));
    }
}

static void demand_aggregate(Demands *demands, const Syntax *expr)
{
    Compiler *compiler = demands->compiler;
    const Syntax *items = part(expr, 0);
    if (expr->builtin == BUILTIN_MIN || expr->builtin == BUILTIN_MAX) {
        demand_extreme(demands, items);
        return;
    }
    demands_note_whole(demands, expr);
    if (expr->distinct || (items->kind != EXPR_PROJECT && items->kind != EXPR_SELECT)) {
        demand_expr(demands, items, compiler->whole);
    } else if (items->kind == EXPR_PROJECT) {
        Need ways = demand_path(demands, part(items, 1), (Need){compiler->whole, compiler->found}, true);
        demand_expr(demands, part(items, 0), ways.demand);
    } else {
        if (expr->builtin != BUILTIN_COUNT)
            demand_expr(demands, part(items, 1), demands->values);
        demand_matches(demands, part(items, 0), match_new(compiler, part(items, 0), NULL, NULL), true);
    }
}

static void demand_origin(Demands *demands, const Syntax *source, Terms steps)
{
    Compiler *compiler = demands->compiler;
    uint32_t origin = compiler_origin_id(compiler, source);
    for (uint32_t i = 0; i < steps.count; i++)
        term_add(compiler, demands->origins, term_from(compiler, origin, steps.at[i]));
}

static void demand_by_kind(Demands *demands, const Syntax *expr, Term *demand, Terms steps)
{
    Compiler *compiler = demands->compiler;
    switch (expr->kind) {
    case EXPR_DB:
    case EXPR_MARKER:
        demand_origin(demands, expr, steps);
        break;
    case EXPR_VIEW:
        demand_parts(demands, expr, 0, demand);
        break;
    case EXPR_VARIABLE:
        demand_variable(demands, expr->slot, demand);
        break;
    case EXPR_UNION:
        demand_parts(demands, expr, 0, expr->parts.count == 1 ? demand : shared_out(compiler, demand, steps));
        break;
    case EXPR_EDGE:
        demand_expr(demands, part(expr, 0), under_key(compiler, steps, key_of_label(compiler, expr->label)));
        break;
    case EXPR_COMPUTED_EDGE:
        demand_expr(demands, part(expr, 0), demands->values);
        demand_expr(demands, part(expr, 1), under_key(compiler, steps, (Key){KEY_UNKNOWN, 0}));
        break;
    case EXPR_PROJECT:
        demand_project(demands, expr, shared_out(compiler, demand, steps));
        break;
    case EXPR_SELECT:
        demand_select(demands, expr, shared_out(compiler, demand, steps));
        break;
    case EXPR_ROWS:
        demand_rows(demands, expr, demand);
        break;
    case EXPR_IF:
        demand_parts(demands, expr, 1, demand);
        demand_condition(demands, part(expr, 0));
        break;
    case EXPR_LET:
        demand_expr(demands, part(expr, 1), demand);
        demand_expr(demands, part(expr, 0), demands_take(demands, expr->slot));
        break;
    case EXPR_SFUN:
        demand_sfun(demands, expr, demand);
        break;
    case EXPR_CALL:
        demand_call(demands, expr, steps);
        break;
    case EXPR_INTERSECT:
    case EXPR_EXCEPT:
        demand_set_operation(demands, expr, steps);
        break;
    case EXPR_BUILTIN:
        demand_builtin(demands, expr);
        break;
    case EXPR_AGGREGATE:
        demand_aggregate(demands, expr);
        break;
    case EXPR_FOR:
        demand_for(demands, expr, steps);
        break;
    case EXPR_ROUTE:
        demand_route(demands, expr);
        break;
    case EXPR_SUBLISTS:
        demand_run(demands, part(expr, 1));
        demand_expr(demands, part(expr, 0), elements_where(demands, expr, compiler->found));
        break;
    default:
        break;
    }
}

static bool is_whole(Compiler *compiler, Term *demand)
{
    Terms branches = term_branches(compiler, demand);
    for (uint32_t i = 0; i < branches.count; i++)
        if (branches.at[i] == compiler->whole_step)
            return true;
    return false;
}

void demand_expr(Demands *demands, const Syntax *expr, Term *demand)
{
    Compiler *compiler = demands->compiler;
    if (expr->kind == EXPR_CONSTANT)
        return;
    if (demand != compiler->whole && is_whole(compiler, demand))
        demand = compiler->whole;
    Terms steps = term_steps(compiler, demand);
    if (steps.count == 0)
        return;
    compiler_descend(compiler);
    demand_by_kind(demands, expr, demand, steps);
    compiler_ascend(compiler);
}

Term *demand_of_query(Compiler *compiler, SyntaxList *whole_readers)
{
    const Query *query = compiler->query;
    Demands demands = {.compiler = compiler,
                       .origins = term_new(compiler, TERM_UNION),
                       .uses = arena_array(compiler->arena, Term *, query->variables.count),
                       .calls = arena_array(compiler->arena, CallDemands *, query->functions.count),
                       .values = term_step(compiler, compiler->filters.values, compiler->found),
                       .whole_readers = whole_readers};
    for (uint32_t i = 0; i < query->variables.count; i++)
        demands.uses[i] = compiler->nothing;
    demand_expr(&demands, query->body, compiler->whole);
    return demands.origins;
}
