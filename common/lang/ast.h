/* The checked syntax tree. One node type serves every construct, so an analysis or a rewrite handles the
 * kinds that it cares about and walks `parts` for the rest.
 *
 * What the checker leaves:
 *  - Each binding occurrence has a slot of its own, and so has each function. Nothing is shadowed.
 *  - Parts stand in the order in which their variables come into scope.
 *  - `pattern in e.path` is `{path: pattern} in e`, `[e.path]` is `[select $x where {path: $x} in e]`,
 *    `[a, b]` is `{[0]: a, [1]: b}`, `-e` is `0 - e`, and `traverse` is an EXPR_SFUN.
 *  - Arguments are constants. No node is shared.
 *
 * The evaluator keeps nothing in the tree, so a rewritten tree runs as it is if it keeps the first two rules.
 */
#pragma once

#include "graph/label.h"
#include "lang/query.h"

/* Each comment lists the parts, then the other fields that count. */
typedef enum {
    EXPR_CONSTANT,      /* the leaf of `label`: a value, or a symbol for a bare name */
    EXPR_DB,            /* the root */
    EXPR_MARKER,        /* the node named by the text of `label` */
    EXPR_VIEW,          /* named by `label`. [] if stored, [definition] if inlined, with no free variable */
    EXPR_VARIABLE,      /* `slot` */
    EXPR_UNION,         /* [expr...]. With one part it is parentheses that matter, as in count((e.path)) */
    EXPR_EDGE,          /* [expr], under `label` */
    EXPR_COMPUTED_EDGE, /* [key, expr]. A key that is just a label variable keeps its kind */
    EXPR_PROJECT,       /* [expr, path]. The path binds nothing */
    EXPR_SELECT,        /* [COND_AND, template]: the union over all matches */
    EXPR_ROWS,          /* [COND_AND, template, SORT_KEY...]: the sorted array, cut at `limit` */
    EXPR_IF,            /* [cond, then, else]. The cond keeps its bindings to itself */
    EXPR_LET,           /* [value, body], binding `slot` */
    EXPR_SFUN,          /* [SFUN_FUNCTION..., body] */
    EXPR_CALL,          /* [argument] of function `slot`. If `recursive`, it is the rule's own tree */
    EXPR_INTERSECT,     /* [a, b] */
    EXPR_EXCEPT,        /* [a, b] */
    EXPR_BUILTIN,       /* [argument...] of `builtin`; arithmetic too */
    EXPR_AGGREGATE,     /* [argument] of `builtin`, maybe `distinct`. The argument's kind decides the items */
    EXPR_FOR,           /* [array, COND_AND, template, SORT_KEY...], binding `slot`. The cond is as in `if` */
    EXPR_ROUTE,         /* [start, hop path, goal pattern, key path]. The goal keeps its bindings */
    EXPR_SUBLISTS,      /* [array, run]. A run is a path whose steps are of the RUN_ kinds */

    SORT_KEY,      /* [expr], maybe `descending` */
    SFUN_FUNCTION, /* [SFUN_RULE...] of function `slot` */
    /* [step, COND_AND, body], binding the edge's target to `slot`. The first rule whose step fits and whose
     * cond has a match gives the union of its body over the matches. Only `traverse` fills the cond. */
    SFUN_RULE,

    COND_MATCH,     /* [expr, pattern] */
    COND_COMPARE,   /* [a, b] under `compare` */
    COND_PREDICATE, /* [argument...] of `builtin` */
    COND_AND,       /* [cond...], none a COND_AND. Passes bindings on; true with no parts */
    COND_OR,        /* [cond...], each keeping its bindings to itself */
    COND_NOT,       /* [cond], likewise */

    PATTERN_FIELDS,   /* [PATTERN_FIELD or PATTERN_CONSTANT...], all at one tree. `_` has no parts */
    PATTERN_FIELD,    /* [path, pattern] */
    PATTERN_CONSTANT, /* some value is = `label` */
    PATTERN_BIND,     /* binds the tree to `slot` */
    PATTERN_VARIABLE, /* some value is = a value of the bound `slot` */

    PATH_LABEL,     /* exactly `label` */
    PATH_EQUALS,    /* a label whose label_scalar() is = `label`: an argument as a step */
    PATH_ANY,       /* _ */
    PATH_ANY_INDEX, /* [] */
    PATH_BIND,      /* binds the label to `slot`. It is a whole path, or a part of its top PATH_SEQUENCE */
    PATH_VARIABLE,  /* a label whose label_scalar() is = a value of the bound `slot` */
    PATH_NOT,       /* [step] */
    PATH_SEQUENCE,  /* [path...], none a PATH_SEQUENCE */
    PATH_CHOICE,    /* [path...]. A choice of steps is itself a step */
    PATH_STAR,      /* [path] */
    PATH_PLUS,      /* [path] */
    PATH_OPTIONAL,  /* [path] */

    RUN_ELEMENT, /* [pattern], which keeps its bindings to itself */
    RUN_START,
    RUN_END
} SyntaxKind;

typedef enum {
    BUILTIN_ADD,
    BUILTIN_SUBTRACT,
    BUILTIN_MULTIPLY,
    BUILTIN_DIVIDE,
    BUILTIN_VALUE,
    BUILTIN_NUMBER,
    BUILTIN_LOWER,
    BUILTIN_UPPER,
    BUILTIN_STRING,
    BUILTIN_CONCAT, /* this and those above read only their arguments' values */
    BUILTIN_APPEND,
    BUILTIN_REVERSE,
    BUILTIN_SLICE,
    BUILTIN_FLATTEN, /* this and the next read all of their argument */
    BUILTIN_PRUNINGS,

    BUILTIN_COUNT, /* EXPR_AGGREGATE */
    BUILTIN_SUM,
    BUILTIN_AVG,
    BUILTIN_MIN,
    BUILTIN_MAX,

    BUILTIN_ISEMPTY, /* COND_PREDICATE */
    BUILTIN_ISSTRING,
    BUILTIN_ISNUMBER,
    BUILTIN_ISINT,
    BUILTIN_ISSYMBOL,
    BUILTIN_ISINDEX,
    BUILTIN_MATCH,
    BUILTIN_CONTAINS,
    BUILTIN_EQUAL
} Builtin;

#define NO_LIMIT UINT64_MAX

/* One level of text, such as `{a: ...}`, is up to three levels of the tree. */
enum { MAX_SYNTAX_DEPTH = 3 * MAX_QUERY_DEPTH };

typedef struct Syntax Syntax;

struct Syntax {
    SyntaxKind kind;
    uint32_t offset; /* in the text that it came from */
    VEC(Syntax *) parts;
    Label label;
    uint32_t slot; /* in Query.variables; in Query.functions for EXPR_CALL and SFUN_FUNCTION */
    union {
        Builtin builtin;
        CompareOp compare;
    };
    bool distinct, descending, recursive;
    uint64_t limit;
};

typedef struct {
    Text name;     /* without the $. Only for printing: it may be empty, or another slot's too */
    bool is_label; /* bound by PATH_BIND; else it holds a tree */
} Variable;

typedef struct {
    Text name;
    const Syntax *definition; /* its SFUN_FUNCTION. The evaluator does not read this */
} Function;

struct Query {
    Syntax *body;
    VEC(Variable) variables;
    VEC(Function) functions;
    VEC(Text) views; /* each view that it uses, once; through inlined views too */
};

/* A node with no parts and NO_LIMIT. */
Syntax *syntax_new(Arena *arena, SyntaxKind kind, uint32_t offset);

/* Appends a part, and returns `node`. */
Syntax *syntax_add(Arena *arena, Syntax *node, Syntax *part);

/* A node with one part, or two if `second` is not NULL. */
Syntax *syntax_of(Arena *arena, SyntaxKind kind, Syntax *first, Syntax *second);

/* A deep copy, with the same slots. */
Syntax *syntax_copy(Arena *arena, const Syntax *node);

/* A new slot. */
uint32_t query_add_variable(Arena *arena, Query *query, Text name, bool is_label);

/* Whether the path always takes exactly one edge, and so is a test on one label. */
bool path_is_step(const Syntax *path);

/* Whether a pattern or path holds a PATTERN_BIND or PATH_BIND. */
bool syntax_binds(const Syntax *node);

/* The expression that gives the value, past any `let` around it. */
const Syntax *syntax_under_lets(const Syntax *expr);
