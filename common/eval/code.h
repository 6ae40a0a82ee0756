/* What the evaluator runs: a query compiled against one graph.
 *
 * Variables and the trees between a pattern's steps live in registers. An expression or condition is a Code.
 * A `where` is a Conjunction: a list of goals, searched depth first, in an order that compile/ chooses.
 *
 * No Code is ever entered while it runs, since even a recursive call only queues work. So each keeps its
 * cursors, caches and buffers in itself, and reuses them from one match to the next.
 */
#pragma once

#include "eval/tuples.h"
#include "graph/graph.h"
#include "lang/ast.h"

typedef struct Code Code;
typedef struct Goal Goal;
typedef struct Path Path;

/* A set of registers, sorted. */
typedef Ids Registers;

typedef struct {
    const Path *step;
    uint32_t target;
} Transition;

typedef struct {
    VEC(Transition) moves;
    bool accepts;
} PathState;

struct Path {
    SyntaxKind kind;
    LabelId label;
    uint32_t slot;
    VEC(Path *) parts;
    Code *comparand; /* PATH_EQUALS and PATH_VARIABLE: a register, or a constant */
    Code *element;   /* RUN_ELEMENT: a condition on the tree in the run's register */
    Registers reads;
    bool is_step;
    bool is_keyed; /* a step whose labels can be looked up, and need no scan */
    bool repeats;
    VEC(PathState) states; /* its automaton, where it is walked as a whole */
};

/* Two expressions that must be = if a filter is to pass, or bisimilar if `by_class`. */
typedef struct {
    Code *sides[2];
    bool by_class;
} JoinKey;

enum { MAX_JOIN_KEYS = 4 };

typedef struct {
    VEC(Goal *) goals;
    bool started;
    uint64_t run; /* counts the times that it has started */
} Conjunction;

typedef enum {
    GOAL_FILTER, /* `code` holds */
    GOAL_LET,    /* `code` goes into `target` */
    GOAL_STEP,   /* each edge of `code` that fits `path`: its target, and its label if the step binds */
    GOAL_WALK,   /* each tree that `path` reaches from `code` */
    GOAL_WAYS,   /* likewise, once for each way there, with the labels that the path binds */
    GOAL_JOIN    /* each match of `block` that could satisfy `keys`, from a table */
} GoalKind;

typedef struct Join Join;

struct Goal {
    GoalKind kind;
    uint32_t target;
    Code *code;
    Path *path;
    Registers reads, writes;
    VEC(JoinKey) keys; /* GOAL_JOIN: sides[0] reads the block, and sides[1] what is bound before it */
    Conjunction *block;
    Registers inputs; /* what the block reads */

    /* The earlier registers that still matter after this goal. While they stay the same, a result
     * that was seen before would only repeat matches. That is what lets the closures from many starts share
     * one search. */
    Registers context;
    bool label_matters, target_matters;

    /* Each match counts, so bisimilar edges are one and nothing else is dropped. */
    bool counted;

    /* While it runs. */
    bool skips_seen;
    uint32_t position;
    Ids context_values;
    uint64_t context_run;
    IdMap seen;
    Edges edges;
    EdgeList edge_buffer;
    Ids found;
    Join *join;
};

typedef struct {
    Path *step;
    uint32_t tree;
    Conjunction *conjunction; /* NULL when the rule has no condition */
    Code *body;
} CodeRule;

typedef struct Recursion Recursion;

typedef struct {
    Recursion *recursion;
    VEC(CodeRule) rules;
    IdMap results; /* by instance and argument */
} CodeFunction;

typedef struct {
    CodeFunction *function;
    NodeId argument, result;
} PendingCall;

/* The functions of one `let`. An instance is one set of values for the outer registers that they read. */
struct Recursion {
    Registers reads;
    Tuples instances;
    uint32_t instance;
    VEC(PendingCall) pending;
};

typedef struct Reach Reach;

/* Each comment lists the parts, then the other fields that count. */
typedef enum {
    CODE_NODE,          /* the node `value` */
    CODE_TREE,          /* the tree in register `value` */
    CODE_SCALAR,        /* the label in register `value`, as a scalar */
    CODE_COMPARAND,     /* [tree]: one with the same values, and for few values always the same node */
    CODE_UNION,         /* [tree...] */
    CODE_EDGE,          /* [tree], under the label `value` */
    CODE_LABEL_EDGE,    /* [CODE_SCALAR, tree], under that register's label as it is */
    CODE_COMPUTED_EDGE, /* [key, tree] */
    CODE_PROJECT,       /* [tree] along `path` */
    CODE_SELECT,        /* [template] over `conjunction` */
    CODE_ROWS,          /* [template, key...] over `conjunction` */
    CODE_IF,            /* [condition, then, else] */
    CODE_LET,           /* [tree, body], through register `value`. The body may be a condition */
    CODE_CALL,          /* [tree] of `function` */
    CODE_SET_OPERATION, /* [a, b] */
    CODE_BUILTIN,       /* [argument...] of the Builtin `value` */
    CODE_AGGREGATE,     /* [template] over `conjunction`, or [tree] if there is none */
    CODE_FOR,           /* [array, condition, template, key...], through register `value` */
    CODE_ROUTE,         /* [start, goal, key] along `path`, through register `value` */
    CODE_SUBLISTS,      /* [array] that fit `path`, through register `value` */
    CODE_MEMO,          /* [tree or condition], remembered by the registers that it reads */

    CODE_COMPARE,    /* [a, b] under the CompareOp `value` */
    CODE_PREDICATE,  /* [argument...] of the Builtin `value` */
    CODE_LABEL_KIND, /* [CODE_SCALAR]: the Builtin `value` holds of that register's label as it is */
    CODE_OR,         /* [condition...] */
    CODE_NOT,        /* [condition] */
    CODE_EXISTS,     /* `conjunction` has a match */
    CODE_REACHES     /* [start, condition]: `path` leads to a tree, in register `value`, that satisfies it */
} CodeKind;

struct Code {
    CodeKind kind;
    uint32_t value;
    VEC(Code *) parts;
    const Syntax *syntax;
    Path *path;
    Conjunction
        *conjunction; /* CODE_REACHES: NULL, or the same test by a table of all that a start reaches */
    CodeFunction *function;

    Registers reads;
    bool costly;     /* it may do much work for each new value of its registers */
    bool unfinished; /* it holds a recursive call, whose result is not there yet */

    /* While it runs. */
    Tuples memo_keys;
    Ids memo_results;
    IdMap known; /* CODE_PROJECT: results. CODE_AGGREGATE: items. CODE_ROUTE: where it has been */
    Reach *reach;
};
