#include "proto/codec/query.h"

static void add_row(Arena *arena, Ids *rows, const uint32_t *row, size_t width)
{
    for (size_t i = 0; i < width; i++)
        vec_push(arena, rows, row[i]);
}

Wire__Program *program_encode(Arena *arena, const Program *program)
{
    Ids tests = {0}, ops = {0}, rules = {0}, states = {0};
    LabelColumns labels = {0};
    LabelWriter writer = {.arena = arena, .columns = &labels};
    for (uint32_t i = 0; i < program->tests.count; i++) {
        Test test = program->tests.at[i];
        add_row(arena, &tests, (uint32_t[]){test.kind, test.a, test.b}, 3);
        label_columns_add(&writer, test.label);
    }
    for (uint32_t i = 0; i < program->ops.count; i++) {
        Op op = program->ops.at[i];
        add_row(arena, &ops, (uint32_t[]){op.kind, op.a, op.length}, 3);
        label_columns_add(&writer, op.label);
    }
    for (uint32_t i = 0; i < program->rules.count; i++) {
        Rule rule = program->rules.at[i];
        add_row(arena, &rules, (uint32_t[]){rule.test, rule.first_op, rule.op_count, rule.guard + 1}, 4);
    }
    for (uint32_t i = 0; i < program->states.count; i++) {
        State state = program->states.at[i];
        add_row(arena, &states, (uint32_t[]){state.kind, state.first, state.count, state.bucket + 1}, 4);
    }
    Wire__Program *message = message_new(arena, &wire__program__descriptor);
    message->form = program->form;
    message->bucket_count = program->bucket_count;
    wire_put(message, tests, tests);
    wire_put(message, ops, ops);
    wire_put(message, rules, rules);
    wire_put(message, states, states);
    wire_put(message, members, program->members);
    message->labels = labels_encode(arena, &labels);
    return message;
}

static Label next_label(Arena *arena, LabelReader *reader)
{
    Label label = label_columns_next(reader);
    if (label_has_text(label))
        label.text = text_copy(arena, label_text(label)).at;
    return label;
}

Program *program_decode(Arena *arena, const Wire__Program *message)
{
    message_require(arena,
                    message && message->n_tests % 3 == 0 && message->n_ops % 3 == 0 &&
                        message->n_rules % 4 == 0 && message->n_states % 4 == 0,
                    "program");
    Program *program = arena_struct(arena, Program);
    program->form = message->form;
    program->bucket_count = message->bucket_count;
    LabelColumns labels = labels_decode(message->labels);
    LabelReader reader = {.columns = &labels, .text.arena = arena};
    for (size_t i = 0; i < message->n_tests; i += 3) {
        const uint32_t *row = message->tests + i;
        vec_push(arena, &program->tests, (Test){row[0], row[1], row[2], next_label(arena, &reader)});
    }
    vec_reserve(arena, &program->ops, message->n_ops / 3);
    for (size_t i = 0; i < message->n_ops; i += 3) {
        const uint32_t *row = message->ops + i;
        vec_push(arena, &program->ops, (Op){row[0], row[1], row[2], next_label(arena, &reader)});
    }
    for (size_t i = 0; i < message->n_rules; i += 4) {
        const uint32_t *row = message->rules + i;
        vec_push(arena, &program->rules, (Rule){row[0], row[1], row[2], row[3] - 1});
    }
    for (size_t i = 0; i < message->n_states; i += 4) {
        const uint32_t *row = message->states + i;
        vec_push(arena, &program->states, (State){row[0], row[1], row[2], row[3] - 1});
    }
    add_row(arena, &program->members, message->members, message->n_members);
    program_check(arena, program);
    return program;
}

void starts_encode(Arena *arena, SiteStarts starts, Wire__Step *step)
{
    Ids rows = {0};
    Buffer hashes = {.arena = arena};
    for (uint32_t i = 0; i < starts.count; i++) {
        add_row(arena, &rows, (uint32_t[]){starts.at[i].index, starts.at[i].state}, 2);
        name_hash_write(&hashes, starts.at[i].hash);
    }
    wire_put(step, starts, rows);
    step->start_hashes = wire_bytes((Text){hashes.at, hashes.size});
}

SiteStarts starts_decode(Arena *arena, const Wire__Step *step)
{
    size_t count = step->n_starts / 2;
    message_require(arena, step->start_hashes.len == count * NAME_HASH_BYTES, "start");
    SiteStarts starts = {0};
    for (size_t i = 0; i < count; i++)
        vec_push(arena, &starts,
                 (SiteStart){step->starts[2 * i], step->starts[2 * i + 1],
                             name_hash_read(wire_text(step->start_hashes), i)});
    return starts;
}
