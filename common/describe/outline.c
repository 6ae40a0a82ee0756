#include "describe/outline.h"

Outline *outline_new(Arena *arena)
{
    Outline *outline = arena_struct(arena, Outline);
    outline->arena = arena;
    vec_push(arena, &outline->paths, (OutlinePath){.open = true});
    return outline;
}

static uint64_t hash_step(uint32_t parent, Label step)
{
    return hash_mix(label_hash(step), parent);
}

uint32_t outline_find(const Outline *outline, uint32_t parent, Label step)
{
    HashProbe probe = hash_probe(hash_step(parent, step));
    for (uint32_t path; (path = hash_next(&outline->index, &probe)) != NO_ID;)
        if (outline->paths.at[path].parent == parent && label_equal(outline->paths.at[path].step, step))
            return path;
    return NO_ID;
}

static Label copy_label(Arena *arena, Label label)
{
    if (label_has_text(label))
        label.text = arena_copy(arena, label.text, label.size);
    return label;
}

uint32_t outline_extend(Outline *outline, uint32_t parent, Label step)
{
    uint32_t path = outline_find(outline, parent, step);
    if (path == NO_ID) {
        path = outline->paths.count;
        vec_push(outline->arena, &outline->paths,
                 (OutlinePath){parent, outline->paths.at[parent].depth + 1,
                               .step = copy_label(outline->arena, step)});
        hash_insert(outline->arena, &outline->index, hash_step(parent, step), path);
    }
    return path;
}

uint32_t *outline_include(Outline *outline, const Outline *other)
{
    uint32_t *places = arena_array(outline->arena, uint32_t, other->paths.count);
    for (uint32_t path = ROOT_PATH + 1; path < other->paths.count; path++)
        places[path] =
            outline_extend(outline, places[other->paths.at[path].parent], other->paths.at[path].step);
    return places;
}

static int sample_worth(Label value)
{
    if (value.kind == LABEL_EPSILON)
        return 0;
    bool dull = value.kind == LABEL_NULL || value.kind == LABEL_EMPTY_ARRAY ||
                (value.kind == LABEL_STRING && value.size == 0);
    return dull ? 1 : 2;
}

bool outline_prefers_sample(Label value, Label sample)
{
    int difference = sample_worth(value) - sample_worth(sample);
    return difference ? difference > 0 : label_compare(value, sample) < 0;
}

void outline_offer_sample(Outline *outline, uint32_t path, Label value)
{
    if (outline_prefers_sample(value, outline->paths.at[path].sample))
        outline->paths.at[path].sample = copy_label(outline->arena, value);
}
