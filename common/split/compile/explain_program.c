/* A shipped program as text for people. */
#include "lang/spell.h"
#include "split/compile/explain.h"

static void print_kinds(Buffer *out, uint32_t kinds)
{
    static const char *const NAMES[LABEL_KIND_COUNT] = {
        [LABEL_NULL] = "null",       [LABEL_FALSE] = "false",   [LABEL_TRUE] = "true",
        [LABEL_INTEGER] = "integer", [LABEL_REAL] = "fraction", [LABEL_STRING] = "string",
        [LABEL_EMPTY_ARRAY] = "[]",  [LABEL_INDEX] = "index",   [LABEL_SYMBOL] = "symbol"};
    const char *separator = "any ";
    if ((kinds & VALUE_KINDS) == VALUE_KINDS) {
        buffer_add_string(out, "any value");
        kinds &= ~VALUE_KINDS;
        separator = "/";
    }
    for (uint32_t kind = LABEL_NULL; kind < LABEL_KIND_COUNT; kind++) {
        if (kinds & KIND_BIT(kind)) {
            buffer_format(out, "%s%s", separator, NAMES[kind]);
            separator = "/";
        }
    }
}

static void print_test(const Printer *printer, uint32_t id, TestKind within)
{
    static const char *const COMPARISONS[] = {"= ", "!= ", "< ", "<= ", "> ", ">= "};
    Buffer *out = printer->out;
    Test test = printer->program->tests.at[id];
    if (test.kind == TEST_ANY) {
        buffer_add_char(out, '_');
    } else if (test.kind == TEST_LABEL) {
        spell_step(out, test.label);
    } else if (test.kind == TEST_KIND) {
        print_kinds(out, test.a);
    } else if (test.kind == TEST_NOT) {
        buffer_add_string(out, "not ");
        print_test(printer, test.a, TEST_NOT);
    } else if (test.kind == TEST_OR || test.kind == TEST_AND) {
        bool bracketed = within != TEST_ANY && within != test.kind;
        buffer_add_string(out, bracketed ? "(" : "");
        print_test(printer, test.a, test.kind);
        buffer_add_string(out, test.kind == TEST_OR ? " | " : " and ");
        print_test(printer, test.b, test.kind);
        buffer_add_string(out, bracketed ? ")" : "");
    } else {
        buffer_add_string(out, test.kind == TEST_COMPARE ? COMPARISONS[test.a]
                               : test.kind == TEST_MATCH ? "matching "
                                                         : "containing ");
        spell_constant(out, test.label);
    }
}

static void print_state_name(const Printer *printer, uint32_t id)
{
    buffer_format(printer->out, "%s%u", printer->program->states.at[id].kind == STATE_WALK ? "walk" : "guard",
                  id);
}

static void print_body(const Printer *printer, const Op *ops, uint32_t count)
{
    Buffer *out = printer->out;
    buffer_add_string(out, count ? "" : "{}");
    for (uint32_t i = 0; i < count; i += 1 + ops[i].length) {
        buffer_add_string(out, i ? ", " : "");
        if (ops[i].kind == OP_KEEP) {
            buffer_add_string(out, "keep");
        } else if (ops[i].kind == OP_CALL) {
            print_state_name(printer, ops[i].a);
        } else if (ops[i].kind == OP_IF) {
            buffer_format(out, "if guard%u then (", ops[i].a);
            print_body(printer, ops + i + 1, ops[i].length);
            buffer_add_char(out, ')');
        } else {
            buffer_add_char(out, '{');
            if (ops[i].kind == OP_EDGE)
                spell_key(out, ops[i].label);
            else
                buffer_add_string(out, ops[i].kind == OP_EDGE_SAME ? "$label" : "($label)");
            buffer_add_string(out, ": ");
            print_body(printer, ops + i + 1, ops[i].length);
            buffer_add_char(out, '}');
        }
    }
}

static void print_rule(const Printer *printer, StateKind kind, Rule rule)
{
    buffer_add_string(printer->out, "    ");
    print_test(printer, rule.test, TEST_ANY);
    if (kind == STATE_WALK) {
        buffer_add_string(printer->out, " -> ");
        print_body(printer, printer->program->ops.at + rule.first_op, rule.op_count);
    } else if (rule.guard != NO_ID) {
        buffer_format(printer->out, " -> guard%u", rule.guard);
    }
    buffer_add_char(printer->out, '\n');
}

bool state_keeps_everything(const Program *program, uint32_t id)
{
    State state = program->states.at[id];
    if (state.kind != STATE_WALK || state.count != 1)
        return false;
    Rule rule = program->rules.at[state.first];
    const Op *ops = program->ops.at + rule.first_op;
    return program->tests.at[rule.test].kind == TEST_ANY && rule.op_count == 2 && ops[0].kind == OP_KEEP &&
           ops[1].kind == OP_CALL && ops[1].a == id;
}

/* Starts that share a bucket go by the first one's name. */
static void print_result(const Printer *printer, uint32_t bucket, uint32_t start)
{
    const Starts *starts = &printer->plan->starts;
    for (uint32_t i = starts->count; bucket != NO_ID && i--;)
        if (printer->program->states.at[starts->at[i].state].bucket == bucket)
            start = i;
    spell_marker(printer->out, result_name(printer->out->arena, start));
}

static void print_state(const Printer *printer, uint32_t id)
{
    Buffer *out = printer->out;
    State state = printer->program->states.at[id];
    buffer_add_string(out, "  ");
    print_state_name(printer, id);
    if (state.kind == GUARD_ALL || state.kind == GUARD_ANY) {
        for (uint32_t i = 0; i < state.count; i++)
            buffer_format(out, "%s guard%u",
                          !i                        ? " holds where"
                          : state.kind == GUARD_ALL ? " and"
                                                    : " or",
                          printer->program->members.at[state.first + i]);
        buffer_add_string(out, state.kind == GUARD_ALL ? " do\n" : " does\n");
        return;
    }
    if (state.bucket != NO_ID) {
        buffer_add_string(out, " adds to ");
        print_result(printer, state.bucket, 0);
    }
    buffer_add_string(out, state.kind == GUARD_STEP                       ? " holds where some edge fits\n"
                           : state_keeps_everything(printer->program, id) ? " reads a tree whole\n"
                                                                          : "\n");
    for (uint32_t i = 0; i < state.count; i++)
        print_rule(printer, state.kind, printer->program->rules.at[state.first + i]);
}

void explain_program(const Printer *printer)
{
    Buffer *out = printer->out;
    const Starts *starts = &printer->plan->starts;
    buffer_add_string(out, starts->count ? "Starts:\n" : "Shipped: nothing, since it reads no site's data\n");
    for (uint32_t i = 0; i < starts->count; i++) {
        buffer_format(out, "  walk%u at ", starts->at[i].state);
        if (starts->at[i].at_root)
            buffer_add_string(out, "db");
        else
            spell_marker(out, starts->at[i].name);
        if (printer->program->form == FORM_DIRECT) {
            buffer_add_string(out, ", giving ");
            print_result(printer, printer->program->states.at[starts->at[i].state].bucket, i);
        }
        buffer_add_char(out, '\n');
    }
    buffer_add_string(out, starts->count ? "Shipped states, as label -> what happens at the edge's target:\n"
                                         : "");
    for (uint32_t id = 0; id < printer->program->states.count; id++)
        print_state(printer, id);
}
