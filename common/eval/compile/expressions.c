#include "eval/compile/compiler.h"

static Code *add_exprs(CodeCompiler *compiler, Code *code, const Syntax *expr, uint32_t first)
{
    for (uint32_t i = first; i < expr->parts.count; i++)
        code_add(compiler, code, code_of_expr(compiler, expr->parts.at[i]));
    return code;
}

static void set_path(CodeCompiler *compiler, Code *code, const Syntax *path, uint32_t element)
{
    code->path = path_compile_whole(compiler, path, element);
    registers_add_all(compiler->arena, &code->reads, &code->path->reads);
}

Code *code_project(CodeCompiler *compiler, Code *source, const Syntax *path)
{
    Code *code = code_add(compiler, code_new(compiler, CODE_PROJECT, 0), source);
    set_path(compiler, code, path, NO_ID);
    code->costly |= code->path->repeats;
    return code_finish(compiler, code);
}

/* Gives the code the matches of a select or a path, with the template and any sort keys as its parts. */
static void add_matches(CodeCompiler *compiler, Code *code, const Syntax *expr, bool counted)
{
    Goals goals = {0};
    if (expr->kind == EXPR_PROJECT) {
        Code *source = code_of_expr(compiler, expr->parts.at[0]);
        uint32_t reached = code_temporary(compiler);
        goals_add_path(compiler, &goals, source, expr->parts.at[1], reached, counted);
        code_add(compiler, code, code_variable(compiler, reached));
    } else {
        goals_add_cond(compiler, &goals, expr->parts.at[0], counted);
        add_exprs(compiler, code, expr, 1);
    }
    code_set_conjunction(compiler, code, schedule_matches(compiler, goals, &code->reads, counted));
}

static void fill_aggregate(CodeCompiler *compiler, Code *code, const Syntax *expr)
{
    const Syntax *argument = expr->parts.at[0];
    if (argument->kind == EXPR_SELECT || argument->kind == EXPR_PROJECT)
        add_matches(compiler, code, argument, !expr->distinct && expr->builtin <= BUILTIN_AVG);
    else
        add_exprs(compiler, code, expr, 0);
}

static void fill_comprehension(CodeCompiler *compiler, Code *code, const Syntax *expr)
{
    code_add(compiler, code, code_of_expr(compiler, expr->parts.at[0]));
    code_bind(compiler, code->value = expr->slot, NULL);
    code_add(compiler, code, code_of_cond(compiler, expr->parts.at[1]));
    registers_remove(&add_exprs(compiler, code, expr, 2)->reads, code->value);
}

/* A route or a run, which both test trees in a register of their own. */
static void fill_search(CodeCompiler *compiler, Code *code, const Syntax *expr)
{
    code_add(compiler, code, code_of_expr(compiler, expr->parts.at[0]));
    code->value = code_temporary(compiler);
    set_path(compiler, code, expr->parts.at[1], code->value);
    if (expr->kind == EXPR_ROUTE) {
        code_add(compiler, code, code_of_pattern(compiler, code->value, expr->parts.at[2]));
        code_add(compiler, code,
                 code_project(compiler, code_variable(compiler, code->value), expr->parts.at[3]));
    }
    registers_remove(&code->reads, code->value);
}

static Code *code_of_subquery(CodeCompiler *compiler, CodeKind kind, const Syntax *expr)
{
    Subquery subquery;
    subquery_open(compiler, &subquery);
    Code *code = code_new(compiler, kind, 0);
    code->syntax = expr;
    code->costly = true;
    if (kind == CODE_AGGREGATE)
        fill_aggregate(compiler, code, expr);
    else if (kind == CODE_FOR)
        fill_comprehension(compiler, code, expr);
    else if (kind == CODE_ROUTE || kind == CODE_SUBLISTS)
        fill_search(compiler, code, expr);
    else
        add_matches(compiler, code, expr, false);
    return subquery_close(compiler, code_remembered(compiler, code));
}

static CodeRule compile_rule(CodeCompiler *compiler, const Syntax *syntax, Registers *outer)
{
    CodeRule rule = {.step = path_compile(compiler, syntax->parts.at[0]), .tree = syntax->slot};
    code_bind(compiler, rule.tree, NULL);
    Goals goals = {0};
    goals_add_cond(compiler, &goals, syntax->parts.at[1], false);
    rule.body = code_of_expr(compiler, syntax->parts.at[2]);
    Code *whole = code_add(compiler, code_new(compiler, CODE_SELECT, 0), rule.body);
    if (goals.count) {
        rule.conjunction = schedule_matches(compiler, goals, &rule.body->reads, false);
        code_set_conjunction(compiler, whole, rule.conjunction);
    }
    registers_remove(&whole->reads, rule.tree);
    if (rule.step->kind == PATH_BIND)
        registers_remove(&whole->reads, rule.step->slot);
    registers_add_all(compiler->arena, outer, &whole->reads);
    registers_add_all(compiler->arena, outer, &rule.step->reads);
    return rule;
}

static void define_functions(CodeCompiler *compiler, const Syntax *group)
{
    Recursion *recursion = arena_struct(compiler->arena, Recursion);
    CodeFunction *functions = arena_array(compiler->arena, CodeFunction, group->parts.count);
    for (uint32_t i = 0; i + 1 < group->parts.count; i++) {
        functions[i].recursion = recursion;
        compiler->functions[group->parts.at[i]->slot] = &functions[i];
    }
    for (uint32_t i = 0; i + 1 < group->parts.count; i++)
        for (uint32_t j = 0; j < group->parts.at[i]->parts.count; j++)
            vec_push(compiler->arena, &functions[i].rules,
                     compile_rule(compiler, group->parts.at[i]->parts.at[j], &recursion->reads));
}

static Code *code_of_call(CodeCompiler *compiler, const Syntax *expr)
{
    Code *code = add_exprs(compiler, code_new(compiler, CODE_CALL, 0), expr, 0);
    code->syntax = expr;
    code->function = compiler->functions[expr->slot];
    code->costly = true;
    code->unfinished = expr->recursive;
    if (!expr->recursive)
        registers_add_all(compiler->arena, &code->reads, &code->function->recursion->reads);
    return code;
}

static Code *code_of_let(CodeCompiler *compiler, const Syntax *expr)
{
    Code *value = code_of_expr(compiler, expr->parts.at[0]);
    if (code_bind(compiler, expr->slot, value))
        return code_of_expr(compiler, expr->parts.at[1]);
    Code *code = code_pair(compiler, CODE_LET, expr->slot, value, code_of_expr(compiler, expr->parts.at[1]));
    registers_remove(&code->reads, expr->slot);
    return code;
}

static Code *code_of_view(CodeCompiler *compiler, const Syntax *expr)
{
    const EvalInput *input = compiler->input;
    if (expr->parts.count)
        return code_of_expr(compiler, expr->parts.at[0]);
    if (input->view)
        return code_new(compiler, CODE_NODE, input->view(input->context, label_text(expr->label)));
    Error error;
    error_set(&error, ERROR_NOT_FOUND, "there is no view %.*s here", TEXT_ARG(label_text(expr->label)));
    error_hint(&error, "views live at a mediator: ask it with `unql query`");
    fail_with(compiler->arena, &error);
}

static Code *code_of_computed_edge(CodeCompiler *compiler, const Syntax *expr)
{
    Code *code = add_exprs(compiler, code_new(compiler, CODE_COMPUTED_EDGE, 0), expr, 0);
    if (expr->parts.at[0]->kind == EXPR_VARIABLE && code->parts.at[0]->kind == CODE_SCALAR)
        code->kind = CODE_LABEL_EDGE;
    return code;
}

/* Its work follows the size of its arguments. */
static Code *code_of_bulk_operation(CodeCompiler *compiler, CodeKind kind, const Syntax *expr)
{
    Code *code = add_exprs(compiler, code_new(compiler, kind, expr->builtin), expr, 0);
    code->syntax = expr;
    return code_remembered(compiler, code);
}

static Code *translate(CodeCompiler *compiler, const Syntax *expr)
{
    const Database *database = compiler->input->database;
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return code_leaf(compiler, expr->label);
    case EXPR_DB:
        return code_new(compiler, CODE_NODE, database->root);
    case EXPR_MARKER:
        return code_new(compiler, CODE_NODE, database_find(database, label_text(expr->label)));
    case EXPR_VIEW:
        return code_of_view(compiler, expr);
    case EXPR_VARIABLE:
        return code_variable(compiler, expr->slot);
    case EXPR_EDGE:
        return add_exprs(compiler, code_new(compiler, CODE_EDGE, graph_intern(compiler->graph, expr->label)),
                         expr, 0);
    case EXPR_COMPUTED_EDGE:
        return code_of_computed_edge(compiler, expr);
    case EXPR_PROJECT:
        if (expr == compiler->listed)
            return code_of_subquery(compiler, CODE_ROWS, expr);
        return code_project(compiler, code_of_expr(compiler, expr->parts.at[0]), expr->parts.at[1]);
    case EXPR_SELECT:
        return code_of_subquery(compiler, expr == compiler->listed ? CODE_ROWS : CODE_SELECT, expr);
    case EXPR_ROWS:
        return code_of_subquery(compiler, CODE_ROWS, expr);
    case EXPR_IF:
        return add_exprs(
            compiler,
            code_add(compiler, code_new(compiler, CODE_IF, 0), code_of_cond(compiler, expr->parts.at[0])),
            expr, 1);
    case EXPR_LET:
        return code_of_let(compiler, expr);
    case EXPR_SFUN:
        define_functions(compiler, expr);
        return code_of_expr(compiler, vec_last(&expr->parts));
    case EXPR_CALL:
        return code_of_call(compiler, expr);
    case EXPR_INTERSECT:
    case EXPR_EXCEPT:
        return code_of_bulk_operation(compiler, CODE_SET_OPERATION, expr);
    case EXPR_BUILTIN:
        return code_of_bulk_operation(compiler, CODE_BUILTIN, expr);
    case EXPR_AGGREGATE:
        return code_of_subquery(compiler, CODE_AGGREGATE, expr);
    case EXPR_FOR:
        return code_of_subquery(compiler, CODE_FOR, expr);
    case EXPR_ROUTE:
        return code_of_subquery(compiler, CODE_ROUTE, expr);
    case EXPR_SUBLISTS:
        return code_of_subquery(compiler, CODE_SUBLISTS, expr);
    default: /* a union, or the wrapper of a sort key */
        if (expr->parts.count == 1)
            return code_of_expr(compiler, expr->parts.at[0]);
        return add_exprs(compiler, code_new(compiler, CODE_UNION, 0), expr, 0);
    }
}

Code *code_of_expr(CodeCompiler *compiler, const Syntax *expr)
{
    return code_finish(compiler, translate(compiler, expr));
}

static void note_path_variables(CodeCompiler *compiler, const Syntax *node)
{
    if (node->kind == PATH_VARIABLE)
        compiler->registers.at[node->slot].is_in_path = true;
    for (uint32_t i = 0; i < node->parts.count; i++)
        note_path_variables(compiler, node->parts.at[i]);
}

Code *code_of_query(Arena *arena, const Query *query, const EvalInput *input, const Syntax *listed,
                    uint32_t *register_count)
{
    CodeCompiler compiler = {
        .arena = arena, .graph = input->database->graph, .input = input, .listed = listed};
    compiler.functions = arena_array(arena, CodeFunction *, query->functions.count);
    for (uint32_t slot = 0; slot < query->variables.count; slot++)
        vec_push(arena, &compiler.registers, (RegisterInfo){.is_label = query->variables.at[slot].is_label});
    note_path_variables(&compiler, query->body);
    Code *code = code_of_expr(&compiler, query->body);
    *register_count = compiler.registers.count;
    return code;
}
