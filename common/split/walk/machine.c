#include "split/walk/machine.h"

static bool is_list_of_labels(const Program *program, uint32_t id)
{
    Test test = program->tests.at[id];
    return test.kind == TEST_LABEL ||
           (test.kind == TEST_OR && is_list_of_labels(program, test.a) && is_list_of_labels(program, test.b));
}

static void add_label_arms(Machine *machine, const Rule *rule, uint32_t id)
{
    Test test = machine->program->tests.at[id];
    arena_tick(machine->arena);
    if (test.kind == TEST_OR) {
        add_label_arms(machine, rule, test.a);
        add_label_arms(machine, rule, test.b);
    } else if (machine->test_labels[id] != NO_ID) {
        vec_push(machine->arena, &machine->arms, (Arm){rule, machine->test_labels[id]});
    }
}

void machine_advance(Machine *machine, uint64_t version)
{
    const Program *program = machine->program;
    machine->snapshot.version = version;
    for (uint32_t i = 0; i < program->tests.count; i++)
        if (program->tests.at[i].kind == TEST_LABEL)
            machine->test_labels[i] =
                fragment_find_label(machine->snapshot.fragment, program->tests.at[i].label);
    machine->arms.count = 0;
    vec_reserve(machine->arena, &machine->arms, 1);
    for (uint32_t i = 0; i < program->states.count; i++) {
        State state = program->states.at[i];
        for (uint32_t j = 0; state_has_rules(state) && j < state.count; j++) {
            const Rule *rule = &program->rules.at[state.first + j];
            if (is_list_of_labels(program, rule->test))
                add_label_arms(machine, rule, rule->test);
            else
                vec_push(machine->arena, &machine->arms, (Arm){rule, NO_ID});
        }
        machine->first_arm[i + 1] = machine->arms.count;
    }
}

Machine *machine_new(Arena *arena, const Program *program, Snapshot snapshot, const Boundary *boundary,
                     Shared *lock)
{
    Machine *machine = arena_struct(arena, Machine);
    *machine = (Machine){
        .arena = arena,
        .program = program,
        .snapshot = snapshot,
        .boundary = boundary,
        .lock = lock,
        .first_arm = arena_array(arena, uint32_t, program->states.count + 1),
        .test_labels = arena_array(arena, LabelId, program->tests.count),
        .regexes = arena_array(arena, Regex *, program->tests.count),
    };
    for (uint32_t i = 0; i < program->tests.count; i++) {
        Error problem;
        if (program->tests.at[i].kind == TEST_MATCH &&
            !(machine->regexes[i] = regex_compile(arena, label_text(program->tests.at[i].label), &problem)))
            fail_with(arena, &problem);
    }
    machine_advance(machine, snapshot.version);
    return machine;
}

static NodeId node_of(const Machine *machine, uint32_t state, uint32_t name)
{
    if (state >= machine->program->states.count || !state_has_rules(machine->program->states.at[state]))
        fail(machine->arena, ERROR_USAGE, "the request names a state that cannot run");
    return name == NO_ID ? EMPTY_NODE : fragment_name_node(machine->snapshot.fragment, name);
}

NodeId machine_start_node(const Machine *machine, SiteStart start)
{
    return node_of(machine, start.state, fragment_find_name(machine->snapshot.fragment, start.hash));
}

NodeId machine_port_node(const Machine *machine, uint64_t port)
{
    return node_of(machine, key_high(port), boundary_name(machine->boundary, key_low(port)));
}

static bool scalar_passes(const Machine *machine, uint32_t id, Label scalar)
{
    const Test *test = &machine->program->tests.at[id];
    if (test->kind == TEST_COMPARE)
        return label_satisfies(scalar, (CompareOp)test->a, test->label);
    if (scalar.kind != LABEL_STRING)
        return false;
    arena_tick(machine->arena);
    return test->kind == TEST_CONTAINS ? text_contains(label_text(scalar), label_text(test->label))
                                       : regex_matches(machine->regexes[id], label_text(scalar));
}

bool machine_passes(const Machine *machine, uint32_t test, LabelId label)
{
    const Test *parts = &machine->program->tests.at[test];
    switch (parts->kind) {
    case TEST_ANY:
        return true;
    case TEST_LABEL:
        return label == machine->test_labels[test];
    case TEST_KIND:
        return parts->a >> fragment_label_kind(machine->snapshot.fragment, label) & 1;
    case TEST_NOT:
        return !machine_passes(machine, parts->a, label);
    case TEST_OR:
        return machine_passes(machine, parts->a, label) || machine_passes(machine, parts->b, label);
    case TEST_AND:
        return machine_passes(machine, parts->a, label) && machine_passes(machine, parts->b, label);
    default:
        return scalar_passes(machine, test, label_scalar(fragment_label(machine->snapshot.fragment, label)));
    }
}

bool machine_next_tested_run(const Machine *machine, Matches *matches)
{
    const Edge *edges = matches->edges.at;
    while (matches->next < matches->edges.count) {
        uint32_t first = matches->next;
        LabelId label = edges[first].label;
        do
            matches->next++;
        while (matches->next < matches->edges.count && edges[matches->next].label == label);
        if (label != EPSILON && machine_passes(machine, matches->rule->test, label)) {
            matches->run = (Edges){edges + first, matches->next - first};
            return true;
        }
    }
    matches->next = 0;
    matches->arm++;
    return false;
}
