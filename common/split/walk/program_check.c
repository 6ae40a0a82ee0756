/* A program comes off the wire, so nothing about it is trusted until it has passed here. */
#include "split/walk/machine.h"

enum { MAX_TEST_DEPTH = 4096 };

/* How deep a formula is, and how large once its shared parts are written out. */
typedef struct {
    uint32_t depth, size;
} Extent;

static void require(Arena *arena, bool holds, const char *what)
{
    if (!holds)
        fail(arena, ERROR_USAGE, "the shipped program has a bad %s", what);
}

static void include(Arena *arena, Extent *whole, Extent part, uint32_t max_depth)
{
    whole->depth = part.depth + 1 > whole->depth ? part.depth + 1 : whole->depth;
    whole->size += part.size + 1;
    if (whole->depth > max_depth || whole->size > MAX_PROGRAM_PARTS)
        fail(arena, ERROR_LIMIT, "a test in the shipped program passes the limit of %u levels or %d parts",
             max_depth, MAX_PROGRAM_PARTS);
}

static void check_tests(Arena *arena, const Program *program)
{
    Extent *extents = arena_array(arena, Extent, program->tests.count);
    for (uint32_t i = 0; i < program->tests.count; i++) {
        Test test = program->tests.at[i];
        require(arena, test.kind < TEST_KIND_COUNT, "test");
        require(arena, test.kind != TEST_COMPARE || test.a <= COMPARE_GE, "comparison");
        require(arena, test.kind != TEST_LABEL || test.label.kind != LABEL_EPSILON, "label");
        require(arena, (test.kind != TEST_CONTAINS && test.kind != TEST_MATCH) || label_has_text(test.label),
                "text");
        if (test.kind == TEST_NOT || test.kind == TEST_OR || test.kind == TEST_AND) {
            require(arena, test.a < i, "operand");
            include(arena, &extents[i], extents[test.a], MAX_TEST_DEPTH);
        }
        if (test.kind == TEST_OR || test.kind == TEST_AND) {
            require(arena, test.b < i, "operand");
            include(arena, &extents[i], extents[test.b], MAX_TEST_DEPTH);
        }
    }
}

static bool is_guard(const Program *program, uint32_t state)
{
    return state < program->states.count && program->states.at[state].kind != STATE_WALK;
}

/* `bucket` is the one that the body's results join, or NO_ID. */
static void check_body(Arena *arena, const Program *program, uint32_t first, uint32_t count, uint32_t bucket,
                       uint32_t depth)
{
    require(arena, depth <= MAX_PROGRAM_DEPTH && (uint64_t)first + count <= program->ops.count, "body");
    for (uint32_t at = first, end = first + count; at < end; at += 1 + program->ops.at[at].length) {
        arena_tick(arena);
        Op op = program->ops.at[at];
        bool builds = op.kind == OP_EDGE || op.kind == OP_EDGE_SAME || op.kind == OP_EDGE_SCALAR;
        require(arena, op.kind < OP_KIND_COUNT && op.length < end - at, "operation");
        require(arena, program->form == FORM_DIRECT ? op.kind != OP_KEEP : !builds, "operation for its form");
        require(arena, op.kind != OP_EDGE || op.label.kind != LABEL_EPSILON, "label");
        require(arena, op.kind != OP_IF || is_guard(program, op.a), "guard");
        if (op.kind == OP_CALL) {
            require(arena, op.a < program->states.count && !is_guard(program, op.a), "call");
            uint32_t callee_bucket = program->states.at[op.a].bucket;
            require(arena, callee_bucket == NO_ID || callee_bucket == bucket, "call into a bucket");
        }
        check_body(arena, program, at + 1, op.length, builds ? NO_ID : bucket, depth + 1);
    }
}

static void check_rules(Arena *arena, const Program *program, State state)
{
    require(arena, (uint64_t)state.first + state.count <= program->rules.count, "state");
    for (uint32_t i = 0; i < state.count; i++) {
        Rule rule = program->rules.at[state.first + i];
        require(arena, rule.test < program->tests.count, "rule");
        if (state.kind == STATE_WALK)
            check_body(arena, program, rule.first_op, rule.op_count, state.bucket, 0);
        else
            require(arena, rule.guard == NO_ID || is_guard(program, rule.guard), "guard");
    }
}

void program_check(Arena *arena, const Program *program)
{
    if (program->states.count > MAX_STATES || program->tests.count > MAX_PROGRAM_PARTS ||
        program->ops.count > MAX_PROGRAM_PARTS || program->rules.count > MAX_PROGRAM_PARTS ||
        program->members.count > MAX_PROGRAM_PARTS)
        fail(arena, ERROR_LIMIT, "the shipped program passes the limit of %d states or %d parts", MAX_STATES,
             MAX_PROGRAM_PARTS);
    require(arena, program->form <= FORM_DIRECT && program->bucket_count <= MAX_STATES, "form");
    check_tests(arena, program);
    Extent *extents = arena_array(arena, Extent, program->states.count);
    for (uint32_t i = 0; i < program->states.count; i++) {
        State state = program->states.at[i];
        require(arena, state.kind < STATE_KIND_COUNT, "state");
        require(arena,
                state.kind != STATE_WALK || state.bucket == NO_ID || state.bucket < program->bucket_count,
                "bucket");
        if (state_has_rules(state)) {
            check_rules(arena, program, state);
            continue;
        }
        require(arena, (uint64_t)state.first + state.count <= program->members.count, "state");
        for (uint32_t j = 0; j < state.count; j++) {
            uint32_t member = program->members.at[state.first + j];
            require(arena,
                    is_guard(program, member) && (member < i || state_has_rules(program->states.at[member])),
                    "member");
            include(arena, &extents[i], extents[member], MAX_PROGRAM_DEPTH);
        }
    }
}
