/* Edge labels, where all of a database's information sits. */
#pragma once

#include "base/hash.h"
#include "base/text.h"

/* The numbers travel on the wire. */
typedef enum {
    LABEL_EPSILON, /* no label: the edge unites its two ends */
    LABEL_NULL,
    LABEL_FALSE,
    LABEL_TRUE,
    LABEL_INTEGER,
    LABEL_REAL, /* finite, and never a number that an integer could hold */
    LABEL_STRING,
    LABEL_EMPTY_ARRAY,
    LABEL_INDEX,
    LABEL_SYMBOL,
    LABEL_KIND_COUNT
} LabelKind;

typedef struct {
    LabelKind kind;
    uint32_t size; /* of `text` */
    union {
        int64_t integer; /* or index */
        double real;
        const char *text; /* UTF-8, not owned */
    };
} Label;

enum { MAX_LABEL_BYTES = 1 << 30 };

static inline Label label_integer(int64_t value)
{
    return (Label){.kind = LABEL_INTEGER, .integer = value};
}

static inline Label label_index(int64_t position)
{
    return (Label){.kind = LABEL_INDEX, .integer = position};
}

/* Text past MAX_LABEL_BYTES is refused when the label is interned. */
static inline Label label_with_text(LabelKind kind, Text text)
{
    return (Label){kind, text.size > MAX_LABEL_BYTES ? MAX_LABEL_BYTES + 1 : (uint32_t)text.size,
                   .text = text.at};
}

static inline Label label_string(Text text)
{
    return label_with_text(LABEL_STRING, text);
}

static inline Label label_symbol(Text text)
{
    return label_with_text(LABEL_SYMBOL, text);
}

static inline Text label_text(Label label)
{
    return (Text){label.text, label.size};
}

static inline bool label_has_text(Label label)
{
    return label.kind == LABEL_STRING || label.kind == LABEL_SYMBOL;
}

static inline bool label_is_number(Label label)
{
    return label.kind == LABEL_INTEGER || label.kind == LABEL_REAL;
}

static inline bool label_is_value(Label label)
{
    return label.kind >= LABEL_NULL && label.kind <= LABEL_EMPTY_ARRAY;
}

/* The label of a finite number: an integer if it is whole and fits. */
Label label_number(double value);

/* Reads text that is exactly one finite JSON number. */
bool label_parse_number(Text text, Label *number);

/* The number that a label is, or that a string spells. */
bool label_as_number(Label label, Label *number);

/* A label variable as an expression: a symbol becomes a string, an index an integer. */
Label label_scalar(Label label);

bool label_equal(Label a, Label b);
uint64_t label_hash(Label label);

/* The canonical order. */
int label_compare(Label a, Label b);

/* The numbers travel on the wire. */
typedef enum { COMPARE_EQ, COMPARE_NE, COMPARE_LT, COMPARE_LE, COMPARE_GT, COMPARE_GE } CompareOp;

/* The language's comparison of two values. */
bool label_satisfies(Label a, CompareOp op, Label b);

/* Adds text as it is, an index as its number, and any other label as JSON spells it. */
void label_spell(Buffer *out, Label label);

/* A table that gives each distinct label a small id, in order of arrival. */
typedef uint32_t LabelId;

enum { EPSILON = 0 };

typedef struct {
    Arena *arena;
    VEC(Label) all;
    HashIndex index;
    Ids positions; /* the ids of [0], [1], …, which arrays ask for in turn, and `index` need not hold */
    bool has_stray_position; /* one came out of turn */
} Labels;

void labels_init(Labels *labels, Arena *arena);

/* Makes room for so many more labels. */
void labels_reserve(Labels *labels, size_t more);

/* Copies the text of a new label. */
LabelId labels_intern(Labels *labels, Label label);

/* The same in two steps, with other work between them while a large table is fetched from memory. */
uint64_t labels_expect(const Labels *labels, Label label);
LabelId labels_intern_expected(Labels *labels, Label label, uint64_t expected);

/* The label's id, or NO_ID. */
LabelId labels_find(const Labels *labels, Label label);

static inline Label labels_get(const Labels *labels, LabelId id)
{
    return labels->all.at[id];
}

/* For a loop over `count` scattered ids: starts to fetch the labels that come soon, and their text from
 * `offset`. */
static inline void labels_fetch_ahead(const Labels *labels, const LabelId *ids, size_t count, size_t offset)
{
    enum { TEXT_LEAD = 8, LABEL_LEAD = 16 };
    if (count > LABEL_LEAD)
        __builtin_prefetch(&labels->all.at[ids[LABEL_LEAD]]);
    if (count > TEXT_LEAD && labels->all.at[ids[TEXT_LEAD]].size > offset)
        __builtin_prefetch(labels->all.at[ids[TEXT_LEAD]].text + offset);
}

/* Puts the ids in their labels' canonical order. Scratch memory comes from `arena`. */
void labels_sort(Arena *arena, const Labels *labels, LabelId *ids, size_t count);
