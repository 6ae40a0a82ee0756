/* Syntax to Code. Three ideas keep a query's time close to the size of its job:
 *
 *  - Patterns become flat lists of goals, so that a join is found however it is written (schedule.c).
 *  - What only has to exist stops at its first match, and is remembered.
 *  - A subquery is remembered by the registers that it reads. What it only compares with is worked out before
 *    it, as a parameter, so that two records with the same key share one result.
 */
#pragma once

#include "eval/code.h"
#include "eval/eval.h"

typedef struct {
    bool is_label;
    bool is_parameter;
    bool is_in_path;   /* so it must be worked out before a walk starts */
    uint32_t bound_at; /* on the compiler's clock */
    Code *alias;       /* what a variable stands for, if it needs no register */
} RegisterInfo;

typedef struct {
    uint32_t slot;
    Code *value;
} Parameter;

enum { MAX_PARAMETERS = 8 };

typedef struct Subquery {
    uint32_t opened_at;
    VEC(Parameter) parameters;
    struct Subquery *outer;
} Subquery;

typedef struct {
    Arena *arena;
    Graph *graph;
    const EvalInput *input;
    const Syntax *listed; /* a path or select to give as an array, or NULL */
    VEC(RegisterInfo) registers;
    CodeFunction **functions; /* by slot */
    Subquery *subquery;
    uint32_t clock;
} CodeCompiler;

typedef VEC(Goal *) Goals;

/* `listed` is as above. */
Code *code_of_query(Arena *arena, const Query *query, const EvalInput *input, const Syntax *listed,
                    uint32_t *register_count);

/* code.c */

bool registers_have(const Registers *set, uint32_t slot);
bool registers_within(const Registers *set, const Registers *larger);
bool registers_meet(const Registers *a, const Registers *b);
void registers_add(Arena *arena, Registers *set, uint32_t slot);
void registers_add_all(Arena *arena, Registers *set, const Registers *more);
void registers_remove(Registers *set, uint32_t slot);

/* A register for a tree that no variable names. */
uint32_t code_temporary(CodeCompiler *compiler);

/* Notes that the variable is bound from here on. With a `value`, returns whether it can stand in for it. */
bool code_bind(CodeCompiler *compiler, uint32_t slot, Code *value);

Code *code_new(CodeCompiler *compiler, CodeKind kind, uint32_t value);
Code *code_add(CodeCompiler *compiler, Code *code, Code *part);
Code *code_pair(CodeCompiler *compiler, CodeKind kind, uint32_t value, Code *first, Code *second);
Code *code_variable(CodeCompiler *compiler, uint32_t slot);
Code *code_leaf(CodeCompiler *compiler, Label label);

/* Adds what the conjunction reads, and takes away what it binds. Call it after the parts are added. */
void code_set_conjunction(CodeCompiler *compiler, Code *code, Conjunction *conjunction);

/* Wraps the code in a CODE_MEMO: always, or only if it reads nothing. */
Code *code_remembered(CodeCompiler *compiler, Code *code);
Code *code_finish(CodeCompiler *compiler, Code *code);

void subquery_open(CodeCompiler *compiler, Subquery *subquery);

/* Puts the open subquery's parameters before its code. */
Code *subquery_close(CodeCompiler *compiler, Code *code);

/* For code whose values alone count: itself, or a parameter if it reads nothing that the subquery binds. */
Code *code_operand(CodeCompiler *compiler, Code *code);

/* expressions.c and conditions.c */

Code *code_of_expr(CodeCompiler *compiler, const Syntax *expr);
Code *code_project(CodeCompiler *compiler, Code *source, const Syntax *path);
Code *code_of_cond(CodeCompiler *compiler, const Syntax *cond);

/* The condition that the tree in the register matches the pattern. */
Code *code_of_pattern(CodeCompiler *compiler, uint32_t slot, const Syntax *pattern);
void goals_add_cond(CodeCompiler *compiler, Goals *goals, const Syntax *cond, bool counted);

/* paths.c */

/* A step, or a path for ways_find(). */
Path *path_compile(CodeCompiler *compiler, const Syntax *syntax);

/* A path with its automaton. The elements of a run are tested in register `element`. */
Path *path_compile_whole(CodeCompiler *compiler, const Syntax *syntax, uint32_t element);

/* A goal that reads what the code does, and writes `target` unless that is NO_ID. */
Goal *goals_add(CodeCompiler *compiler, Goals *goals, GoalKind kind, Code *code, uint32_t target);

/* Adds the filter `a = b`, which a join can use. */
void goals_add_equality(CodeCompiler *compiler, Goals *goals, Code *a, Code *b);
void goals_add_path(CodeCompiler *compiler, Goals *goals, Code *source, const Syntax *path, uint32_t target,
                    bool counted);

/* schedule.c and block.c */

/* Orders the goals. Matches that differ only outside `live` may be dropped, unless they are `counted`. */
Conjunction *schedule_matches(CodeCompiler *compiler, Goals goals, const Registers *live, bool counted);

/* The condition that the goals have a match. */
Code *schedule_test(CodeCompiler *compiler, Goals goals);

/* The goals that a generator takes into a join's table with it. */
typedef struct {
    Goals goals; /* the generator first */
    VEC(JoinKey) keys;
} JoinBlock;

/* `unbound` holds the registers that the pending goals write, and `head` is one of those goals. */
JoinBlock block_find(Arena *arena, Goal *head, Goals pending, const IdMap *unbound);
