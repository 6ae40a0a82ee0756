/* Compiles paths, and cuts a pattern's path into goals. */
#include "eval/compile/compiler.h"
#include "lang/automaton.h"

static Path *path_new(CodeCompiler *compiler, const Syntax *syntax)
{
    Path *path = arena_struct(compiler->arena, Path);
    path->kind = syntax->kind;
    path->slot = syntax->slot;
    path->is_step = path_is_step(syntax);
    return path;
}

static bool syntax_repeats(const Syntax *path)
{
    for (uint32_t i = 0; i < path->parts.count; i++)
        if (syntax_repeats(path->parts.at[i]))
            return true;
    return path->kind == PATH_STAR || path->kind == PATH_PLUS;
}

Path *path_compile(CodeCompiler *compiler, const Syntax *syntax)
{
    if (syntax->kind == PATH_STAR || syntax->kind == PATH_PLUS)
        return path_compile_whole(compiler, syntax, NO_ID);
    Path *path = path_new(compiler, syntax);
    if (path->kind == PATH_LABEL)
        path->label = graph_intern(compiler->graph, syntax->label);
    else if (path->kind == PATH_EQUALS)
        path->comparand = code_leaf(compiler, syntax->label);
    else if (path->kind == PATH_VARIABLE)
        path->comparand = code_variable(compiler, path->slot);
    else if (path->kind == PATH_BIND)
        code_bind(compiler, path->slot, NULL);
    if (path->comparand)
        path->reads = path->comparand->reads;
    path->is_keyed = path->kind == PATH_LABEL || path->comparand || path->kind == PATH_CHOICE;
    for (uint32_t i = 0; i < syntax->parts.count; i++) {
        Path *part = path_compile(compiler, syntax->parts.at[i]);
        vec_push(compiler->arena, &path->parts, part);
        registers_add_all(compiler->arena, &path->reads, &part->reads);
        path->is_keyed &= part->is_keyed;
        path->repeats |= part->repeats;
    }
    return path;
}

static Path *compile_move(CodeCompiler *compiler, const Syntax *syntax, uint32_t element)
{
    if (syntax->kind < RUN_ELEMENT)
        return path_compile(compiler, syntax);
    Path *step = path_new(compiler, syntax);
    if (syntax->kind == RUN_ELEMENT) {
        step->element = code_of_pattern(compiler, element, syntax->parts.at[0]);
        step->reads = step->element->reads;
    }
    return step;
}

Path *path_compile_whole(CodeCompiler *compiler, const Syntax *syntax, uint32_t element)
{
    Arena *arena = compiler->arena;
    Automaton automaton = automaton_of_path(arena, syntax);
    Path *path = path_new(compiler, syntax);
    path->repeats = syntax_repeats(syntax);
    vec_extend(arena, &path->states, automaton.state_count);
    IdMap compiled = {0};
    for (uint32_t state = 0; state < automaton.state_count; state++) {
        path->states.at[state].accepts = automaton.states[state].accepts;
        for (uint32_t i = 0; i < automaton.states[state].move_count; i++) {
            Move move = automaton.states[state].moves[i];
            uint32_t *part = id_map_slot(arena, &compiled, (uintptr_t)move.step);
            if (*part == NO_ID) {
                *part = path->parts.count;
                vec_push(arena, &path->parts, compile_move(compiler, move.step, element));
                registers_add_all(arena, &path->reads, &vec_last(&path->parts)->reads);
            }
            vec_push(arena, &path->states.at[state].moves, (Transition){path->parts.at[*part], move.target});
        }
    }
    return path;
}

Goal *goals_add(CodeCompiler *compiler, Goals *goals, GoalKind kind, Code *code, uint32_t target)
{
    Goal *goal = arena_struct(compiler->arena, Goal);
    *goal = (Goal){.kind = kind, .code = code, .target = target};
    registers_add_all(compiler->arena, &goal->reads, &code->reads);
    if (target != NO_ID)
        registers_add(compiler->arena, &goal->writes, target);
    vec_push(compiler->arena, goals, goal);
    return goal;
}

void goals_add_equality(CodeCompiler *compiler, Goals *goals, Code *a, Code *b)
{
    Code *test = code_finish(compiler, code_pair(compiler, CODE_COMPARE, COMPARE_EQ, a, b));
    Goal *filter = goals_add(compiler, goals, GOAL_FILTER, test, NO_ID);
    vec_push(compiler->arena, &filter->keys, (JoinKey){.sides = {a, b}});
}

static void add_generator(CodeCompiler *compiler, Goals *goals, GoalKind kind, Code *source, Path *path,
                          uint32_t target)
{
    Goal *goal = goals_add(compiler, goals, kind, source, target);
    goal->path = path;
    registers_add_all(compiler->arena, &goal->reads, &path->reads);
    for (uint32_t i = 0; i <= path->parts.count; i++) {
        const Path *piece = i < path->parts.count ? path->parts.at[i] : path;
        if (piece->kind == PATH_BIND) {
            registers_add(compiler->arena, &goal->writes, piece->slot);
            registers_remove(&goal->reads, piece->slot);
        }
    }
}

/* A step whose variable varies takes any label and then compares it, so that a join can use it. */
static void add_step(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *syntax,
                     uint32_t target)
{
    Path *step = path_compile(compiler, syntax);
    if (step->kind != PATH_VARIABLE || !step->reads.count) {
        add_generator(compiler, goals, GOAL_STEP, source, step, target);
        return;
    }
    Code *comparand = code_operand(compiler, step->comparand);
    *step = (Path){.kind = PATH_BIND, .slot = code_temporary(compiler), .is_step = true};
    compiler->registers.at[step->slot].is_label = true;
    add_generator(compiler, goals, GOAL_STEP, source, step, target);
    goals_add_equality(compiler, goals, code_variable(compiler, step->slot), comparand);
}

/* Where the stretch of pieces ends that is walked as one from `first`; `first` itself for a lone step.
 * Counted, that is from one piece that is no step to the last: only those can take one way twice. Otherwise
 * it is all up to the next variable, if any of it is no step. */
static uint32_t stretch_end(Syntax *const *pieces, uint32_t first, uint32_t count, bool counted)
{
    uint32_t end = first, after_last_walk = first;
    if (counted && path_is_step(pieces[first]))
        return first;
    for (; end < count && (counted || (pieces[end]->kind != PATH_BIND && pieces[end]->kind != PATH_VARIABLE));
         end++)
        if (!path_is_step(pieces[end]))
            after_last_walk = end + 1;
    return counted || after_last_walk == first ? after_last_walk : end;
}

void goals_add_path(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *path, uint32_t target,
                    bool counted)
{
    Syntax *const *pieces = path->kind == PATH_SEQUENCE ? path->parts.at : (Syntax *const *)&path;
    uint32_t count = path->kind == PATH_SEQUENCE ? path->parts.count : 1;
    if (count == 0)
        goals_add(compiler, goals, GOAL_LET, source, target);
    for (uint32_t first = 0, end; first < count; first = end) {
        end = stretch_end(pieces, first, count, counted);
        Syntax stretch = {.kind = PATH_SEQUENCE, .parts = {(Syntax **)pieces + first, end - first}};
        end += end == first;
        uint32_t reached = end == count ? target : code_temporary(compiler);
        if (!stretch.parts.count)
            add_step(compiler, goals, source, pieces[first], reached);
        else if (counted)
            add_generator(compiler, goals, GOAL_WAYS, source, path_compile(compiler, &stretch), reached);
        else
            add_generator(compiler, goals, GOAL_WALK, source, path_compile_whole(compiler, &stretch, NO_ID),
                          reached);
        source = code_variable(compiler, reached);
    }
}
