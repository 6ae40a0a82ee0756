#include "split/fragment/boundary.h"

static BoundaryName *find(const Boundary *boundary, uint32_t number)
{
    HashProbe probe = hash_probe(hash_mix(0, number));
    for (uint32_t id; (id = hash_next(&boundary->by_number, &probe)) != NO_ID;)
        if (boundary->names.at[id].number == number)
            return &boundary->names.at[id];
    return NULL;
}

void boundary_clear(Boundary *boundary)
{
    vec_release(boundary->arena, &boundary->names);
    vec_release(boundary->arena, &boundary->output_numbers);
    vec_release(boundary->arena, &boundary->outputs);
    hash_release(boundary->arena, &boundary->by_number);
}

void boundary_link(Boundary *boundary, const Fragment *fragment, LinkEntry entry)
{
    uint32_t name = fragment_find_name(fragment, entry.hash);
    if (name == NO_ID)
        return;
    BoundaryName *known = find(boundary, entry.number);
    if (known) {
        known->arrival |= entry.arrival;
    } else {
        vec_reserve(boundary->arena, &boundary->names, 1);
        hash_insert(boundary->arena, &boundary->by_number, hash_mix(0, entry.number), boundary->names.count);
        vec_push(boundary->arena, &boundary->names, (BoundaryName){name, entry.number, entry.arrival});
    }
    if (entry.elsewhere && boundary_output(boundary, name) == NO_ID) {
        vec_extend(boundary->arena, &boundary->output_numbers, fragment_name_count(fragment));
        vec_push(boundary->arena, &boundary->outputs, name);
    }
    /* A name that left the federation with this site has another number when the site comes back. */
    if (entry.elsewhere)
        boundary->output_numbers.at[name] = entry.number + 1;
}

void boundary_inherit(Boundary *boundary, const Fragment *fragment, const Boundary *old_boundary,
                      const Fragment *old_fragment)
{
    for (uint32_t i = 0; i < old_boundary->names.count; i++) {
        BoundaryName old = old_boundary->names.at[i];
        boundary_link(boundary, fragment,
                      (LinkEntry){fragment_name_entry(old_fragment, old.name).hash, old.number,
                                  boundary_output(old_boundary, old.name) == old.number, old.arrival});
    }
}

uint32_t boundary_name(const Boundary *boundary, uint32_t number)
{
    const BoundaryName *known = find(boundary, number);
    return known ? known->name : NO_ID;
}
