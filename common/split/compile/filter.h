/* Sets of labels, with union, intersection and complement. Equal filters are one pointer. */
#pragma once

#include "base/regex.h"
#include "split/program.h"

#define KIND_BIT(kind) (1u << (kind))

enum {
    ALL_KINDS = KIND_BIT(LABEL_KIND_COUNT) - KIND_BIT(LABEL_NULL),
    VALUE_KINDS = KIND_BIT(LABEL_INDEX) - KIND_BIT(LABEL_NULL)
};

typedef enum {
    FILTER_SET,  /* the labels of `kinds`, with `exceptions` taken out or put in */
    FILTER_TEST, /* those that pass `test`: a comparison, a text or a regular expression */
    FILTER_NOT,
    FILTER_OR,
    FILTER_AND
} FilterKind;

typedef struct {
    FilterKind kind;
    uint32_t id;
    uint32_t kinds;
    Ids exceptions; /* ids in Filters.labels, ascending */
    Ids members;    /* ids of filters, ascending */
    Test test;
    Regex *regex;
} Filter;

typedef VEC(const Filter *) FilterList;

typedef struct {
    Arena *arena;
    Labels labels;
    FilterList all; /* by id */
    HashIndex index;
    const Filter *any, *none, *values;
    size_t work; /* done since the owner last cleared it */
} Filters;

void filters_init(Filters *filters, Arena *arena);

const Filter *filter_label(Filters *filters, Label label);
const Filter *filter_kinds(Filters *filters, uint32_t kinds);

/* The values that satisfy `value op constant`. */
const Filter *filter_compare(Filters *filters, CompareOp op, Label constant);

/* The strings that pass TEST_CONTAINS or TEST_MATCH. NULL if the regular expression is wrong. */
const Filter *filter_search(Filters *filters, TestKind kind, Label pattern);

const Filter *filter_not(Filters *filters, const Filter *filter);
const Filter *filter_and(Filters *filters, const Filter *a, const Filter *b);
const Filter *filter_or(Filters *filters, const Filter *a, const Filter *b);
const Filter *filter_any_of(Filters *filters, const FilterList *list);

/* The labels whose label_scalar() passes. */
const Filter *filter_through_scalar(Filters *filters, const Filter *filter);

bool filter_passes(Filters *filters, const Filter *filter, Label label);

/* Whether it picks out particular values, as a test against a constant does. */
bool filter_is_selective(const Filters *filters, const Filter *filter);

/* The kinds of which it may pass labels that it does not name. */
uint32_t filter_open_kinds(const Filters *filters, const Filter *filter);
