/* Makes Code, and keeps track of the registers that it reads. */
#include "eval/compile/compiler.h"

static uint32_t place_of(const Registers *set, uint32_t slot)
{
    uint32_t low = 0, high = set->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (set->at[middle] < slot)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool registers_have(const Registers *set, uint32_t slot)
{
    uint32_t place = place_of(set, slot);
    return place < set->count && set->at[place] == slot;
}

bool registers_within(const Registers *set, const Registers *larger)
{
    for (uint32_t i = 0; i < set->count; i++)
        if (!registers_have(larger, set->at[i]))
            return false;
    return true;
}

bool registers_meet(const Registers *a, const Registers *b)
{
    for (uint32_t i = 0; i < a->count; i++)
        if (registers_have(b, a->at[i]))
            return true;
    return false;
}

void registers_add(Arena *arena, Registers *set, uint32_t slot)
{
    if (registers_have(set, slot))
        return;
    uint32_t place = place_of(set, slot);
    vec_reserve(arena, set, 1);
    memmove(set->at + place + 1, set->at + place, (set->count++ - place) * sizeof slot);
    set->at[place] = slot;
}

void registers_add_all(Arena *arena, Registers *set, const Registers *more)
{
    for (uint32_t i = 0; i < more->count; i++)
        registers_add(arena, set, more->at[i]);
}

void registers_remove(Registers *set, uint32_t slot)
{
    if (!registers_have(set, slot))
        return;
    uint32_t place = place_of(set, slot);
    memmove(set->at + place, set->at + place + 1, (--set->count - place) * sizeof slot);
}

uint32_t code_temporary(CodeCompiler *compiler)
{
    vec_push(compiler->arena, &compiler->registers, (RegisterInfo){.bound_at = ++compiler->clock});
    return compiler->registers.count - 1;
}

bool code_bind(CodeCompiler *compiler, uint32_t slot, Code *value)
{
    RegisterInfo *info = &compiler->registers.at[slot];
    info->bound_at = ++compiler->clock;
    info->alias =
        value && (value->kind <= CODE_TREE || (!value->reads.count && !info->is_in_path)) ? value : NULL;
    return info->alias != NULL;
}

Code *code_new(CodeCompiler *compiler, CodeKind kind, uint32_t value)
{
    arena_tick(compiler->arena);
    Code *code = arena_struct(compiler->arena, Code);
    code->kind = kind;
    code->value = value;
    return code;
}

Code *code_add(CodeCompiler *compiler, Code *code, Code *part)
{
    vec_push(compiler->arena, &code->parts, part);
    registers_add_all(compiler->arena, &code->reads, &part->reads);
    code->costly |= part->costly;
    code->unfinished |= part->unfinished;
    return code;
}

Code *code_pair(CodeCompiler *compiler, CodeKind kind, uint32_t value, Code *first, Code *second)
{
    return code_add(compiler, code_add(compiler, code_new(compiler, kind, value), first), second);
}

Code *code_variable(CodeCompiler *compiler, uint32_t slot)
{
    RegisterInfo info = compiler->registers.at[slot];
    if (info.alias)
        return info.alias;
    Code *code = code_new(compiler, info.is_label ? CODE_SCALAR : CODE_TREE, slot);
    registers_add(compiler->arena, &code->reads, slot);
    return code;
}

Code *code_leaf(CodeCompiler *compiler, Label label)
{
    return code_new(compiler, CODE_NODE, graph_leaf(compiler->graph, graph_intern(compiler->graph, label)));
}

void code_set_conjunction(CodeCompiler *compiler, Code *code, Conjunction *conjunction)
{
    code->conjunction = conjunction;
    for (uint32_t i = conjunction->goals.count; i-- > 0;) {
        const Goal *goal = conjunction->goals.at[i];
        for (uint32_t j = 0; j < goal->writes.count; j++)
            registers_remove(&code->reads, goal->writes.at[j]);
        registers_add_all(compiler->arena, &code->reads, &goal->reads);
        code->costly |= goal->code->costly;
    }
}

Code *code_remembered(CodeCompiler *compiler, Code *code)
{
    if (code->unfinished || code->kind == CODE_NODE || code->kind == CODE_MEMO)
        return code;
    Code *memo = code_add(compiler, code_new(compiler, CODE_MEMO, 0), code);
    memo->costly &= memo->reads.count > 0;
    return memo;
}

Code *code_finish(CodeCompiler *compiler, Code *code)
{
    return code->reads.count ? code : code_remembered(compiler, code);
}

void subquery_open(CodeCompiler *compiler, Subquery *subquery)
{
    *subquery = (Subquery){.opened_at = ++compiler->clock, .outer = compiler->subquery};
    compiler->subquery = subquery;
}

Code *subquery_close(CodeCompiler *compiler, Code *code)
{
    const Subquery *subquery = compiler->subquery;
    compiler->subquery = subquery->outer;
    for (uint32_t i = 0; i < subquery->parameters.count; i++) {
        Parameter parameter = subquery->parameters.at[i];
        code = code_pair(compiler, CODE_LET, parameter.slot, code_operand(compiler, parameter.value), code);
        registers_remove(&code->reads, parameter.slot);
    }
    return code;
}

static bool is_worth_a_parameter(const CodeCompiler *compiler, const Code *code)
{
    const Subquery *subquery = compiler->subquery;
    if (!subquery || subquery->parameters.count == MAX_PARAMETERS || !code->reads.count || code->costly ||
        code->kind == CODE_SCALAR ||
        (code->kind == CODE_TREE && compiler->registers.at[code->value].is_parameter))
        return false;
    for (uint32_t i = 0; i < code->reads.count; i++)
        if (compiler->registers.at[code->reads.at[i]].bound_at > subquery->opened_at)
            return false;
    return true;
}

Code *code_operand(CodeCompiler *compiler, Code *code)
{
    if (!is_worth_a_parameter(compiler, code))
        return code;
    uint32_t slot = code_temporary(compiler);
    compiler->registers.at[slot] =
        (RegisterInfo){.is_parameter = true, .bound_at = compiler->subquery->opened_at};
    if (code->kind != CODE_COMPARAND)
        code = code_add(compiler, code_new(compiler, CODE_COMPARAND, 0), code);
    vec_push(compiler->arena, &compiler->subquery->parameters, (Parameter){slot, code});
    return code_variable(compiler, slot);
}
