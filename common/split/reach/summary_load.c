#include "split/reach/summary.h"

static _Noreturn void refuse(const Circuit *circuit)
{
    fail(circuit->arena, ERROR_DATA, "a site sent a malformed summary");
}

void summary_load(Circuit *circuit, const Summary *summary, Vertex (*vertex_of)(void *context, uint64_t port),
                  void *context)
{
    if (summary->sizes.count < summary->sinks.count)
        refuse(circuit);
    uint32_t source_count = summary->sources.count, inner_count = summary->sizes.count - summary->sinks.count;
    size_t term_count = (size_t)source_count + inner_count;
    Vertex *terms = arena_alloc(circuit->arena, term_count * sizeof *terms);
    for (uint32_t i = 0; i < source_count; i++)
        terms[i] = vertex_of(context, summary->sources.at[i]);
    Vertex first_inner = circuit_add(circuit, inner_count);
    for (uint32_t i = 0; i < inner_count; i++)
        terms[source_count + i] = first_inner + i;

    vec_reserve(circuit->arena, &circuit->wires, summary->operands.count);
    for (uint32_t i = 0, next = 0; i < summary->sizes.count; i++) {
        uint32_t count = summary->sizes.at[i] / 2;
        bool is_gate = summary->sizes.at[i] % 2;
        if (count > summary->operands.count - next || (is_gate && (count != 2 || i >= inner_count)))
            refuse(circuit);
        Vertex head =
            i < inner_count ? first_inner + i : vertex_of(context, summary->sinks.at[i - inner_count]);
        for (uint64_t j = 0, term = 0; j < count; j++) {
            uint64_t before = term;
            if ((term += summary->operands.at[next++]) >= term_count)
                refuse(circuit);
            if (!is_gate)
                circuit_imply(circuit, terms[term], head);
            else if (j == 1)
                circuit_make_gate(circuit, head, terms[before], terms[term]);
        }
    }
    for (uint32_t i = 0; i < summary->facts.count; i++)
        circuit_raise(circuit, vertex_of(context, summary->facts.at[i]), LEVEL_TRUE);
    arena_release(circuit->arena, terms, term_count * sizeof *terms);
}
