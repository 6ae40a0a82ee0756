/* The product of two terms. The reader moves until it stands at a step; then the builder moves until it makes
 * an edge, which that step takes. Pairs are remembered, so recursion in either becomes recursion in one. */
#include "split/compile/fuse.h"

typedef struct {
    Term *reader, *builder;
    Key key; /* of the edge that led the reader here, in terms of the edge that led the builder here */
    Term *result;
} Pair;

typedef struct {
    Compiler *compiler;
    VEC(Pair) pairs;
    HashIndex index;
} Fusion;

static const Key NO_KEY = {KEY_UNKNOWN, 0};
static const char COMPUTED_LABEL[] = "it reads a label that is computed";

static bool is_copy(const Compiler *compiler, const Term *term)
{
    return term->kind == TERM_STEP && term_next(term) == term_next(compiler->copy) &&
           term->filter == compiler->filters.any;
}

static Term *remembered_pair(Fusion *fusion, Pair wanted)
{
    Compiler *compiler = fusion->compiler;
    uint64_t hash = hash_mix(pair_key(wanted.reader->id, wanted.builder->id),
                             pair_key(wanted.key.kind, wanted.key.label));
    HashProbe probe = hash_probe(hash);
    for (uint32_t id; (id = hash_next(&fusion->index, &probe)) != NO_ID;) {
        const Pair *pair = &fusion->pairs.at[id];
        if (pair->reader == wanted.reader && pair->builder == wanted.builder &&
            pair->key.kind == wanted.key.kind && pair->key.label == wanted.key.label)
            return pair->result;
    }
    wanted.result = term_new(compiler, TERM_UNION);
    hash_insert(compiler->arena, &fusion->index, hash, fusion->pairs.count);
    vec_push(compiler->arena, &fusion->pairs, wanted);
    return wanted.result;
}

static Term *pair_of(Fusion *fusion, Term *reader, Term *builder, Key key)
{
    Compiler *compiler = fusion->compiler;
    if (reader == compiler->nothing || reader->kind == TERM_FOUND || reader->kind == TERM_UNKNOWN)
        return reader;
    if (reader->kind != TERM_STEP)
        return remembered_pair(fusion, (Pair){reader, builder, key, NULL});
    if (reader == compiler->copy || builder == compiler->nothing || builder->kind == TERM_UNKNOWN)
        return builder;
    if (is_copy(compiler, builder))
        return builder->origin == NO_ID ? reader : term_from(compiler, builder->origin, reader);
    if (!compiler->fuses)
        return term_unknown(compiler, "fusing it takes too much work");
    return remembered_pair(fusion, (Pair){reader, builder, NO_KEY, NULL});
}

/* `next` on the builder's tree, if the key passes the filter. */
static Term *when_key_passes(Fusion *fusion, const Filter *filter, Term *next, Term *builder, Key key)
{
    Compiler *compiler = fusion->compiler;
    if (key.kind == KEY_LABEL && !filter_passes(&compiler->filters, filter, key_label(compiler, key)))
        return compiler->nothing;
    Term *result = pair_of(fusion, next, builder, key);
    switch (key.kind) {
    case KEY_SAME:
        return term_when(compiler, filter, result);
    case KEY_SCALAR:
        return term_when(compiler, filter_through_scalar(&compiler->filters, filter), result);
    case KEY_UNKNOWN:
        return term_perhaps(compiler, COMPUTED_LABEL, result);
    default:
        return result;
    }
}

/* The key that the reader's `own` key comes to, where the reader arrived by `arrival`. */
static Key resolved_key(Compiler *compiler, Key own, Key arrival)
{
    if (own.kind == KEY_SAME)
        return arrival;
    if (own.kind != KEY_SCALAR)
        return own;
    if (arrival.kind == KEY_LABEL)
        return key_of_label(compiler, label_scalar(key_label(compiler, arrival)));
    return arrival.kind == KEY_UNKNOWN ? arrival : own;
}

static Term *move_reader(Fusion *fusion, Pair pair)
{
    Compiler *compiler = fusion->compiler;
    const Term *reader = pair.reader;
    if (reader->kind == TERM_WHEN)
        return when_key_passes(fusion, reader->filter, term_next(reader), pair.builder, pair.key);
    Term *moved = term_like(compiler, reader);
    moved->key = resolved_key(compiler, reader->key, pair.key);
    for (uint32_t i = 0; i < reader->parts.count; i++)
        term_add(compiler, moved, pair_of(fusion, reader->parts.at[i], pair.builder, pair.key));
    return moved;
}

static Term *move_builder(Fusion *fusion, Term *step, const Term *builder)
{
    Compiler *compiler = fusion->compiler;
    if (builder->kind == TERM_EDGE)
        return when_key_passes(fusion, step->filter, term_next(step), term_next(builder), builder->key);
    if (builder->kind == TERM_SORTED)
        return term_unknown(compiler, "it reads an array that must be sorted first");
    Term *moved = term_like(compiler, builder);
    for (uint32_t i = 0; i < builder->parts.count; i++) {
        bool is_guard = builder->kind == TERM_IF && i == 1;
        Term *inner = builder->parts.at[i];
        term_add(compiler, moved, is_guard ? inner : pair_of(fusion, step, inner, NO_KEY));
    }
    return moved;
}

static Term *product(Compiler *compiler, Term *reader, Term *builder, Key key)
{
    Fusion fusion = {.compiler = compiler};
    Term *result = pair_of(&fusion, reader, builder, key);
    for (uint32_t i = 0; i < fusion.pairs.count; i++) {
        Pair pair = fusion.pairs.at[i];
        term_add(compiler, pair.result,
                 pair.reader->kind == TERM_STEP ? move_builder(&fusion, pair.reader, pair.builder)
                                                : move_reader(&fusion, pair));
    }
    vec_release(compiler->arena, &fusion.pairs);
    hash_release(compiler->arena, &fusion.index);
    return result;
}

Term *fuse(Compiler *compiler, Term *reader, Term *builder)
{
    return builder == compiler->copy ? reader : product(compiler, reader, builder, NO_KEY);
}

Term *fuse_key(Compiler *compiler, Term *term, Key key)
{
    return product(compiler, term, compiler->copy, key);
}
