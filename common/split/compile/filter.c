#include "split/compile/filter.h"

#include "base/sort.h"

typedef VEC(uint64_t) Keys;

static bool same_ids(Ids a, Ids b)
{
    return a.count == b.count && (a.count == 0 || memcmp(a.at, b.at, a.count * sizeof *a.at) == 0);
}

static uint64_t hash_ids(uint64_t hash, Ids ids)
{
    for (uint32_t i = 0; i < ids.count; i++)
        hash = hash_mix(hash, ids.at[i]);
    return hash;
}

static bool same_filter(const Filter *a, const Filter *b)
{
    return a->kind == b->kind && a->kinds == b->kinds && same_ids(a->exceptions, b->exceptions) &&
           same_ids(a->members, b->members) && a->test.kind == b->test.kind && a->test.a == b->test.a &&
           label_equal(a->test.label, b->test.label);
}

static const Filter *intern(Filters *filters, Filter wanted)
{
    filters->work += 1 + wanted.exceptions.count + wanted.members.count;
    uint64_t hash = hash_mix(pair_key(wanted.kind, wanted.kinds), label_hash(wanted.test.label));
    hash = hash_ids(hash_ids(hash, wanted.exceptions), wanted.members);
    HashProbe probe = hash_probe(hash);
    for (uint32_t id; (id = hash_next(&filters->index, &probe)) != NO_ID;)
        if (same_filter(filters->all.at[id], &wanted))
            return filters->all.at[id];
    wanted.id = filters->all.count;
    vec_push(filters->arena, &filters->all, arena_copy(filters->arena, &wanted, sizeof wanted));
    hash_insert(filters->arena, &filters->index, hash, wanted.id);
    return vec_last(&filters->all);
}

static Ids sorted_ids(Filters *filters, Keys keys)
{
    Ids ids = {0};
    size_t count = keys.count ? sort_unique_keys(filters->arena, keys.at, keys.count) : 0;
    for (size_t i = 0; i < count; i++)
        vec_push(filters->arena, &ids, (uint32_t)keys.at[i]);
    return ids;
}

static void add_ids(Filters *filters, Keys *keys, Ids ids)
{
    for (uint32_t i = 0; i < ids.count; i++)
        vec_push(filters->arena, keys, ids.at[i]);
}

static const Filter *set_of(Filters *filters, uint32_t kinds, Keys exceptions)
{
    return intern(filters,
                  (Filter){FILTER_SET, .kinds = kinds, .exceptions = sorted_ids(filters, exceptions)});
}

static const Filter *member(const Filters *filters, const Filter *filter, uint32_t index)
{
    return filters->all.at[filter->members.at[index]];
}

static bool is_finite(const Filter *filter)
{
    return filter->kind == FILTER_SET && filter->kinds == 0;
}

void filters_init(Filters *filters, Arena *arena)
{
    *filters = (Filters){.arena = arena};
    labels_init(&filters->labels, arena);
    filters->any = filter_kinds(filters, ALL_KINDS);
    filters->none = filter_kinds(filters, 0);
    filters->values = filter_kinds(filters, VALUE_KINDS);
}

const Filter *filter_kinds(Filters *filters, uint32_t kinds)
{
    return intern(filters, (Filter){FILTER_SET, .kinds = kinds});
}

const Filter *filter_label(Filters *filters, Label label)
{
    Keys labels = {0};
    vec_push(filters->arena, &labels, labels_intern(&filters->labels, label));
    return set_of(filters, 0, labels);
}

static const Filter *values_passing(Filters *filters, Test test, Regex *regex)
{
    return filter_and(filters, filters->values,
                      intern(filters, (Filter){FILTER_TEST, .test = test, .regex = regex}));
}

const Filter *filter_compare(Filters *filters, CompareOp op, Label constant)
{
    /* A number equals every string that spells it. Anything else equals at most two labels. */
    if (label_is_number(constant) || (op != COMPARE_EQ && op != COMPARE_NE))
        return values_passing(filters, (Test){TEST_COMPARE, .a = op, .label = constant}, NULL);
    const Filter *equal = filter_label(filters, constant);
    Label number;
    if (label_as_number(constant, &number))
        equal = filter_or(filters, equal, filter_label(filters, number));
    return op == COMPARE_EQ ? equal : filter_and(filters, filters->values, filter_not(filters, equal));
}

const Filter *filter_search(Filters *filters, TestKind kind, Label pattern)
{
    Regex *regex = NULL;
    if (kind == TEST_MATCH && !(regex = regex_compile(filters->arena, label_text(pattern), NULL)))
        return NULL;
    return values_passing(filters, (Test){kind, .label = pattern}, regex);
}

static bool is_exception(const Filter *set, LabelId label)
{
    uint32_t low = 0, high = set->exceptions.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (set->exceptions.at[middle] == label)
            return true;
        if (set->exceptions.at[middle] < label)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

static bool passes_test(const Filter *filter, Label scalar)
{
    if (filter->test.kind == TEST_COMPARE)
        return label_satisfies(scalar, (CompareOp)filter->test.a, filter->test.label);
    if (scalar.kind != LABEL_STRING)
        return false;
    return filter->regex ? regex_matches(filter->regex, label_text(scalar))
                         : text_contains(label_text(scalar), label_text(filter->test.label));
}

bool filter_passes(Filters *filters, const Filter *filter, Label label)
{
    filters->work++;
    if (filter->kind == FILTER_SET)
        return !!(filter->kinds & KIND_BIT(label.kind)) !=
               is_exception(filter, labels_find(&filters->labels, label));
    if (filter->kind == FILTER_TEST)
        return passes_test(filter, label_scalar(label));
    if (filter->kind == FILTER_NOT)
        return !filter_passes(filters, member(filters, filter, 0), label);
    bool decisive = filter->kind == FILTER_OR;
    for (uint32_t i = 0; i < filter->members.count; i++)
        if (filter_passes(filters, member(filters, filter, i), label) == decisive)
            return decisive;
    return !decisive;
}

const Filter *filter_not(Filters *filters, const Filter *filter)
{
    if (filter->kind == FILTER_SET)
        return intern(filters, (Filter){FILTER_SET, .kinds = filter->kinds ^ ALL_KINDS,
                                        .exceptions = filter->exceptions});
    if (filter->kind == FILTER_NOT)
        return member(filters, filter, 0);
    Filter complement = {.kind = FILTER_NOT};
    vec_push(filters->arena, &complement.members, filter->id);
    return intern(filters, complement);
}

/* The intersection or union of a set with another set, or the part of a finite set that passes any filter. */
static const Filter *merge_sets(Filters *filters, FilterKind kind, const Filter *set, const Filter *other)
{
    uint32_t kinds = kind == FILTER_OR ? set->kinds | other->kinds : set->kinds & other->kinds;
    Keys named = {0}, exceptions = {0};
    add_ids(filters, &named, set->exceptions);
    if (kind == FILTER_OR || !is_finite(set))
        add_ids(filters, &named, other->exceptions);
    for (uint32_t i = 0; i < named.count; i++) {
        Label label = labels_get(&filters->labels, (LabelId)named.at[i]);
        bool in_set = filter_passes(filters, set, label), in_other = filter_passes(filters, other, label);
        if ((kind == FILTER_OR ? in_set || in_other : in_set && in_other) != !!(kinds & KIND_BIT(label.kind)))
            vec_push(filters->arena, &exceptions, named.at[i]);
    }
    return set_of(filters, kinds, exceptions);
}

/* The members of an OR or AND while they are gathered. All its sets become one. */
typedef struct {
    FilterKind kind;
    const Filter *set;
    Keys labels; /* of the finite sets of an OR, which may be many */
    Keys others;
} Members;

static void gather(Filters *filters, Members *members, const Filter *filter)
{
    if (filter->kind == members->kind)
        for (uint32_t i = 0; i < filter->members.count; i++)
            gather(filters, members, member(filters, filter, i));
    else if (members->kind == FILTER_OR && is_finite(filter))
        add_ids(filters, &members->labels, filter->exceptions);
    else if (filter->kind == FILTER_SET)
        members->set = merge_sets(filters, members->kind, filter, members->set);
    else
        vec_push(filters->arena, &members->others, filter->id);
}

static const Filter *combine(Filters *filters, FilterKind kind, const Filter *const *list, uint32_t count)
{
    const Filter *neutral = kind == FILTER_OR ? filters->none : filters->any;
    Members members = {.kind = kind, .set = neutral};
    for (uint32_t i = 0; i < count; i++)
        gather(filters, &members, list[i]);
    const Filter *set = members.set;
    if (members.labels.count)
        set = merge_sets(filters, kind, set, set_of(filters, 0, members.labels));
    if (kind == FILTER_AND && is_finite(set)) {
        for (uint32_t i = 0; i < members.others.count; i++)
            set = merge_sets(filters, kind, set, filters->all.at[members.others.at[i]]);
        return set;
    }
    if (members.others.count == 0 || (kind == FILTER_OR && set == filters->any))
        return set;
    if (set != neutral)
        vec_push(filters->arena, &members.others, set->id);
    Ids ids = sorted_ids(filters, members.others);
    return ids.count == 1 ? filters->all.at[ids.at[0]] : intern(filters, (Filter){kind, .members = ids});
}

const Filter *filter_and(Filters *filters, const Filter *a, const Filter *b)
{
    if (a == b || b == filters->any)
        return a;
    if (is_finite(a) || is_finite(b))
        return is_finite(a) ? merge_sets(filters, FILTER_AND, a, b) : merge_sets(filters, FILTER_AND, b, a);
    return combine(filters, FILTER_AND, (const Filter *[]){a, b}, 2);
}

const Filter *filter_or(Filters *filters, const Filter *a, const Filter *b)
{
    return combine(filters, FILTER_OR, (const Filter *[]){a, b}, 2);
}

const Filter *filter_any_of(Filters *filters, const FilterList *list)
{
    return list->count == 1 ? list->at[0] : combine(filters, FILTER_OR, list->at, list->count);
}

static const Filter *set_through_scalar(Filters *filters, const Filter *set)
{
    uint32_t kinds = set->kinds & VALUE_KINDS;
    kinds |= kinds & KIND_BIT(LABEL_STRING) ? KIND_BIT(LABEL_SYMBOL) : 0;
    kinds |= kinds & KIND_BIT(LABEL_INTEGER) ? KIND_BIT(LABEL_INDEX) : 0;
    Keys exceptions = {0};
    for (uint32_t i = 0; i < set->exceptions.count; i++) {
        Label label = labels_get(&filters->labels, set->exceptions.at[i]);
        if (label_is_value(label))
            vec_push(filters->arena, &exceptions, set->exceptions.at[i]);
        if (label.kind == LABEL_STRING || (label.kind == LABEL_INTEGER && label.integer >= 0)) {
            label.kind = label.kind == LABEL_STRING ? LABEL_SYMBOL : LABEL_INDEX;
            vec_push(filters->arena, &exceptions, labels_intern(&filters->labels, label));
        }
    }
    return set_of(filters, kinds, exceptions);
}

const Filter *filter_through_scalar(Filters *filters, const Filter *filter)
{
    if (filter->kind == FILTER_SET)
        return set_through_scalar(filters, filter);
    if (filter->kind == FILTER_TEST)
        return filter;
    FilterList members = {0};
    for (uint32_t i = 0; i < filter->members.count; i++)
        vec_push(filters->arena, &members, filter_through_scalar(filters, member(filters, filter, i)));
    if (filter->kind == FILTER_NOT && members.count)
        return filter_not(filters, members.at[0]);
    return combine(filters, filter->kind, members.at, members.count);
}

bool filter_is_selective(const Filters *filters, const Filter *filter)
{
    for (uint32_t i = 0; i < filter->exceptions.count; i++)
        if (label_is_value(labels_get(&filters->labels, filter->exceptions.at[i])))
            return true;
    for (uint32_t i = 0; i < filter->members.count; i++)
        if (filter_is_selective(filters, member(filters, filter, i)))
            return true;
    return filter->kind == FILTER_TEST;
}

uint32_t filter_open_kinds(const Filters *filters, const Filter *filter)
{
    if (filter->kind != FILTER_OR && filter->kind != FILTER_AND)
        return filter->kind == FILTER_SET ? filter->kinds : ALL_KINDS;
    uint32_t kinds = filter->kind == FILTER_OR ? 0 : ALL_KINDS;
    for (uint32_t i = 0; i < filter->members.count; i++) {
        uint32_t open = filter_open_kinds(filters, member(filters, filter, i));
        kinds = filter->kind == FILTER_OR ? kinds | open : kinds & open;
    }
    return kinds;
}
