/* The shipped program: one structural recursion, whose states each act on one edge at a time.
 *
 * A state applied to a node is a *pair*. Its result is the union, over the node's edges and over all of the
 * state's rules whose test the edge's label passes, of the rule's body. So a state distributes over union and
 * over gluing, and a site can run it on its own edges alone.
 *
 * A guard is a state whose result is a truth. Only GUARD_STEP looks at edges, so only it distributes;
 * GUARD_ALL and GUARD_ANY are formed at the edge that leads to a node. Recursion means the least fixed point.
 *
 * The numbers of these enumerations travel on the wire.
 */
#pragma once

#include "graph/label.h"

enum { MAX_STATES = 4096, MAX_PROGRAM_PARTS = 1 << 18, MAX_PROGRAM_DEPTH = 256 };

typedef enum {
    FORM_PROJECTION, /* the states copy the edges that the query reads; nodes keep their identity */
    FORM_DIRECT      /* the states build the answer; each pair is a node of it */
} Form;

typedef enum {
    TEST_ANY,
    TEST_LABEL,    /* is exactly `label` */
    TEST_KIND,     /* bit (1 << its kind) is set in `a` */
    TEST_COMPARE,  /* label_satisfies(label_scalar(it), (CompareOp)a, label) */
    TEST_CONTAINS, /* label_scalar(it) is a string that contains the text of `label` */
    TEST_MATCH,    /* label_scalar(it) is a string that the regular expression in `label` matches */
    TEST_NOT,      /* of test `a` */
    TEST_OR,       /* of tests `a` and `b` */
    TEST_AND,
    TEST_KIND_COUNT
} TestKind;

/* A test on one label. Its operands come before it. Sites are fastest on TEST_LABEL and TEST_OR of them. */
typedef struct {
    TestKind kind;
    uint32_t a, b;
    Label label;
} Test;

/* A body is a run of operations on one edge, `label: target`. The `length` operations after an operation are
 * its own body. */
typedef enum {
    OP_CALL,        /* state `a` at the target. Direct: its result joins the node being built */
    OP_IF,          /* its body, if guard `a` holds at the target */
    OP_KEEP,        /* projection: copy the edge */
    OP_EDGE,        /* direct: an edge with `label` to the tree that its body builds */
    OP_EDGE_SAME,   /* direct: likewise, with the edge's own label */
    OP_EDGE_SCALAR, /* direct: likewise, with label_scalar() of the edge's label */
    OP_KIND_COUNT
} OpKind;

typedef struct {
    OpKind kind;
    uint32_t a, length;
    Label label;
} Op;

typedef struct {
    uint32_t test;
    uint32_t first_op, op_count; /* STATE_WALK */
    uint32_t guard;              /* GUARD_STEP: what must hold at the target, or NO_ID for nothing */
} Rule;

typedef enum {
    STATE_WALK, /* runs rules[first .. first + count) */
    GUARD_STEP, /* some edge satisfies one of rules[first .. first + count) */
    GUARD_ALL,  /* all of the guards members[first .. first + count) hold at this node */
    GUARD_ANY,  /* one of them does. A member that is not a GUARD_STEP comes before the state */
    STATE_KIND_COUNT
} StateKind;

typedef struct {
    StateKind kind;
    uint32_t first, count;

    /* Direct form: NO_ID, or a bucket that the results of all this state's accessible pairs join. Such a
     * state is only a start, or is called outside any OP_EDGE by states of the same bucket. Its pairs need no
     * nodes, so nothing of a walk is shipped but what it finds. */
    uint32_t bucket;
} State;

typedef struct {
    Form form;
    VEC(Test) tests;
    VEC(Op) ops;
    VEC(Rule) rules;
    Ids members;
    VEC(State) states;
    uint32_t bucket_count;
} Program;

/* Where a STATE_WALK begins. Starts are not part of the program, so that summaries serve any start. */
typedef struct {
    uint32_t state;
    bool at_root;
    Text name;
} Start;

typedef VEC(Start) Starts;
