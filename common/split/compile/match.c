#include "split/compile/match.h"

#include "split/compile/fuse.h"
#include "split/compile/path.h"
#include "split/compile/translate.h"

struct Match {
    Compiler *compiler;
    const Syntax *conditions, *template;
    uint32_t *anchors; /* by clause: the variable at whose place it is tested, or NO_ID for the subject's */
    Ids mentioned;     /* the variables of these conditions that the template mentions */
    bool template_due; /* it has yet to be built */
    Term *wanted;
    IdMap guards; /* by pattern: its term's id */
};

/* A guard, or else the walk that ends in the template. */
typedef struct {
    Term *term;
    bool builds;
} Branch;

uint32_t clause_count(const Syntax *conditions)
{
    return conditions->kind == COND_AND ? conditions->parts.count : 1;
}

const Syntax *clause_at(const Syntax *conditions, uint32_t index)
{
    return conditions->kind == COND_AND ? part(conditions, index) : conditions;
}

uint32_t piece_count(const Syntax *path)
{
    return path->kind == PATH_SEQUENCE ? path->parts.count : 1;
}

const Syntax *piece_at(const Syntax *path, uint32_t index)
{
    return path->kind == PATH_SEQUENCE ? part(path, index) : path;
}

uint32_t final_label(const Syntax *path)
{
    const Syntax *last = piece_count(path) ? piece_at(path, piece_count(path) - 1) : path;
    return last->kind == PATH_BIND ? last->slot : NO_ID;
}

static bool is_listed(const Ids *slots, uint32_t slot)
{
    for (uint32_t i = 0; i < slots->count; i++)
        if (slots->at[i] == slot)
            return true;
    return false;
}

static void list_mentions(const Match *match, const Syntax *node, Ids *slots)
{
    Compiler *compiler = match->compiler;
    compiler_spend(compiler, 1);
    bool mentions =
        node->kind == EXPR_VARIABLE || node->kind == PATTERN_VARIABLE || node->kind == PATH_VARIABLE;
    if (mentions && compiler->bindings[node->slot].scope == match->conditions &&
        !is_listed(slots, node->slot))
        vec_push(compiler->arena, slots, node->slot);
    for (uint32_t i = 0; i < node->parts.count; i++)
        list_mentions(match, part(node, i), slots);
}

Match *match_new(Compiler *compiler, const Syntax *conditions, const Syntax *template, Term *wanted)
{
    Match *match = arena_struct(compiler->arena, Match);
    *match = (Match){.compiler = compiler, .conditions = conditions, .template = template, .wanted = wanted};
    if (!conditions)
        return match;
    match->anchors = arena_array(compiler->arena, uint32_t, clause_count(conditions));
    for (uint32_t i = 0; i < clause_count(conditions); i++) {
        const Syntax *clause = clause_at(conditions, i);
        Ids slots = {0};
        list_mentions(match, clause->kind == COND_MATCH ? part(clause, 0) : clause, &slots);
        match->anchors[i] = slots.count ? slots.at[0] : NO_ID;
    }
    if (template)
        list_mentions(match, template, &match->mentioned);
    return match;
}

static Branch guard_branch(Term *guard)
{
    return (Branch){guard, false};
}

static Term *both_guards(Compiler *compiler, Term *a, Term *b)
{
    return b == compiler->found ? a : term_if(compiler, a, b);
}

static Branch conjoin(Compiler *compiler, Branch a, Branch b)
{
    Branch walk = a.builds ? a : b, guard = a.builds ? b : a;
    if (!walk.builds)
        return guard_branch(both_guards(compiler, a.term, b.term));
    if (walk.term->kind != TERM_IF)
        return (Branch){term_if(compiler, guard.term, walk.term), true};
    Term *guards = both_guards(compiler, guard.term, term_guard(walk.term));
    return (Branch){term_if(compiler, guards, term_next(walk.term)), true};
}

static Branch pattern_branch(Match *match, const Syntax *pattern, uint32_t label);

static Branch clause_branch(Match *match, const Syntax *clause, Subject place)
{
    if (clause->kind != COND_MATCH)
        return guard_branch(translate_condition(match->compiler, clause, place));
    Branch branch = pattern_branch(match, part(clause, 1), NO_ID);
    branch.term = fuse(match->compiler, branch.term, translate(match->compiler, part(clause, 0), place));
    return branch;
}

static bool is_bound_at(Subject place, uint32_t slot)
{
    return slot != NO_ID && (slot == place.tree || slot == place.label);
}

static uint32_t mentions_bound_at(const Match *match, Subject place)
{
    return is_listed(&match->mentioned, place.tree) + is_listed(&match->mentioned, place.label);
}

static Branch with_template(Match *match, Branch branch, Subject place)
{
    match->template_due = false;
    return conjoin(match->compiler, branch,
                   (Branch){translate(match->compiler, match->template, place), true});
}

/* Adds to `branch` all that happens at the place where one or two variables are bound. */
static Branch place_branch(Match *match, Subject place, Branch branch)
{
    Compiler *compiler = match->compiler;
    uint32_t count = match->conditions ? clause_count(match->conditions) : 0;
    compiler_spend(compiler, count / 16);
    for (uint32_t i = 0; i < count; i++)
        if (is_bound_at(place, match->anchors[i]))
            branch = conjoin(compiler, branch, clause_branch(match, clause_at(match->conditions, i), place));
    uint32_t mentions = mentions_bound_at(match, place);
    if (mentions && match->wanted) {
        Term *useful = fuse(compiler, match->wanted, translate(compiler, match->template, place));
        return conjoin(compiler, branch, guard_branch(useful));
    }
    if (mentions && mentions == match->mentioned.count && match->template_due)
        return with_template(match, branch, place);
    return branch;
}

static Branch field_branch(Match *match, const Syntax *path, const Syntax *pattern)
{
    Branch branch = pattern_branch(match, pattern, final_label(path));
    for (uint32_t i = piece_count(path); i--;) {
        const Syntax *piece = piece_at(path, i);
        if (piece->kind == PATH_BIND && i + 1 < piece_count(path))
            branch = place_branch(match, (Subject){NO_ID, piece->slot, false}, branch);
        branch.term = path_term(match->compiler, piece, branch.term);
    }
    return branch;
}

static Branch shape_branch(Match *match, const Syntax *pattern)
{
    Compiler *compiler = match->compiler;
    switch (pattern->kind) {
    case PATTERN_CONSTANT: {
        const Filter *equal = filter_compare(&compiler->filters, COMPARE_EQ, pattern->label);
        return guard_branch(term_step(compiler, equal, compiler->found));
    }
    case PATTERN_VARIABLE:
        return guard_branch(term_unknown(compiler, "it joins on a variable"));
    case PATTERN_FIELD:
        return field_branch(match, part(pattern, 0), part(pattern, 1));
    default: {
        Branch all = guard_branch(compiler->found);
        for (uint32_t i = 0; i < pattern->parts.count; i++)
            all = conjoin(compiler, all, shape_branch(match, part(pattern, i)));
        return all;
    }
    }
}

static Branch pattern_branch(Match *match, const Syntax *pattern, uint32_t label)
{
    Compiler *compiler = match->compiler;
    uint32_t known = id_map_get(&match->guards, (uintptr_t)pattern);
    if (known != NO_ID)
        return guard_branch(compiler->terms.at[known]);
    compiler_descend(compiler);
    Subject place = {pattern->kind == PATTERN_BIND ? pattern->slot : NO_ID, label, false};
    Branch branch = shape_branch(match, pattern);
    if (place.tree != NO_ID || place.label != NO_ID)
        branch = place_branch(match, place, branch);
    compiler_ascend(compiler);
    if (!branch.builds)
        *id_map_slot(compiler->arena, &match->guards, (uintptr_t)pattern) = branch.term->id;
    return branch;
}

Term *match_pattern_guard(Match *match, const Syntax *pattern, uint32_t label)
{
    return pattern_branch(match, pattern, label).term;
}

Term *match_label_guard(Match *match, uint32_t label, Term *rest)
{
    return place_branch(match, (Subject){NO_ID, label, false}, guard_branch(rest)).term;
}

Term *match_select(Compiler *compiler, const Syntax *conditions, const Syntax *template, Subject subject)
{
    Match *match = match_new(compiler, conditions, template, NULL);
    match->template_due = template != NULL;
    Branch branch = guard_branch(compiler->found);
    for (uint32_t i = 0; i < clause_count(conditions); i++)
        if (match->anchors[i] == NO_ID)
            branch = conjoin(compiler, branch, clause_branch(match, clause_at(conditions, i), subject));
    if (!match->template_due)
        return branch.term;
    if (match->mentioned.count) {
        Term *unknown = term_unknown(compiler, "its template combines values from several places");
        branch = conjoin(compiler, branch, guard_branch(unknown));
    }
    return with_template(match, branch, subject).term;
}
