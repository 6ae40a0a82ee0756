#include "lang/builtins.h"

static const Signature SIGNATURES[] = {
    [BUILTIN_ADD] = {"+", EXPR_BUILTIN, 2, "a + b"},
    [BUILTIN_SUBTRACT] = {"-", EXPR_BUILTIN, 2, "a - b"},
    [BUILTIN_MULTIPLY] = {"*", EXPR_BUILTIN, 2, "a * b"},
    [BUILTIN_DIVIDE] = {"/", EXPR_BUILTIN, 2, "a / b"},
    [BUILTIN_VALUE] = {"value", EXPR_BUILTIN, 1, "value($x)"},
    [BUILTIN_NUMBER] = {"number", EXPR_BUILTIN, 1, "number($x)"},
    [BUILTIN_LOWER] = {"lower", EXPR_BUILTIN, 1, "lower($x)"},
    [BUILTIN_UPPER] = {"upper", EXPR_BUILTIN, 1, "upper($x)"},
    [BUILTIN_STRING] = {"string", EXPR_BUILTIN, 1, "string($x)"},
    [BUILTIN_CONCAT] = {"concat", EXPR_BUILTIN, 0, "concat($a, \" \", $b)"},
    [BUILTIN_APPEND] = {"append", EXPR_BUILTIN, 2, "append($first, $second)"},
    [BUILTIN_REVERSE] = {"reverse", EXPR_BUILTIN, 1, "reverse($array)"},
    [BUILTIN_SLICE] = {"slice", EXPR_BUILTIN, 3, "slice($array, $from, $to)"},
    [BUILTIN_FLATTEN] = {"flatten", EXPR_BUILTIN, 1, "flatten($tree)"},
    [BUILTIN_PRUNINGS] = {"prunings", EXPR_BUILTIN, 1, "prunings($tree)"},
    [BUILTIN_COUNT] = {"count", EXPR_AGGREGATE, 1, "count(db.users[])"},
    [BUILTIN_SUM] = {"sum", EXPR_AGGREGATE, 1, "sum(db.users[].age)"},
    [BUILTIN_AVG] = {"avg", EXPR_AGGREGATE, 1, "avg(db.users[].age)"},
    [BUILTIN_MIN] = {"min", EXPR_AGGREGATE, 1, "min(db.users[].age) or min({$a, $b})"},
    [BUILTIN_MAX] = {"max", EXPR_AGGREGATE, 1, "max(db.users[].age) or max({$a, $b})"},
    [BUILTIN_ISEMPTY] = {"isempty", COND_PREDICATE, 1, "isempty($x)"},
    [BUILTIN_ISSTRING] = {"isstring", COND_PREDICATE, 1, "isstring($x)"},
    [BUILTIN_ISNUMBER] = {"isnumber", COND_PREDICATE, 1, "isnumber($x)"},
    [BUILTIN_ISINT] = {"isint", COND_PREDICATE, 1, "isint($x)"},
    [BUILTIN_ISSYMBOL] = {"issymbol", COND_PREDICATE, 1, "issymbol($l)"},
    [BUILTIN_ISINDEX] = {"isindex", COND_PREDICATE, 1, "isindex($l)"},
    [BUILTIN_MATCH] = {"match", COND_PREDICATE, 2, "match($x, \"^regex\")"},
    [BUILTIN_CONTAINS] = {"contains", COND_PREDICATE, 2, "contains($x, \"text\")"},
    [BUILTIN_EQUAL] = {"equal", COND_PREDICATE, 2, "equal($a, $b)"},
};

const Signature *builtin_signature(Builtin builtin)
{
    return &SIGNATURES[builtin];
}

bool builtin_named(Text name, Builtin *builtin)
{
    for (*builtin = BUILTIN_VALUE; *builtin < COUNT_OF(SIGNATURES); ++*builtin)
        if (text_is(name, SIGNATURES[*builtin].name))
            return true;
    return false;
}

void builtin_offer_all(Nearest *nearest)
{
    for (size_t i = BUILTIN_VALUE; i < COUNT_OF(SIGNATURES); i++)
        nearest_offer(nearest, text_of(SIGNATURES[i].name));
    nearest_offer(nearest, text_of("view"));
    nearest_offer(nearest, text_of("route"));
    nearest_offer(nearest, text_of("sublists"));
}
