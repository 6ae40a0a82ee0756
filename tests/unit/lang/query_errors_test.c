#include "tests/support/unit.h"

#include "lang/query.h"
#include "tests/support/queries.h"

/* In `query`, a ^ stands just before the place of the error. */
typedef struct {
    const char *query, *message, *hint;
} Mistake;

static const Mistake MISTAKES[] = {
    {"^", "expected an expression", "starts with db"},
    {"^selct $x where $x in db", "found `selct`", "did you mean `select`"},
    {"^SELECT $x where $x in db", "found `SELECT`", "did you mean `select`"},
    {"select $x ^wher $x in db", "expected `where`", "did you mean `where`"},
    {"select $x ^from db", "expected `where`", "there is no `from`"},
    {"select $a^, $b where {a: $a, b: $b} in db", "expected `where`", "one template"},
    {"select ^* where $x in db", "expected a template", "[select $x"},
    {"{a: select $x where $x in db, ^b: 1}", "expected a condition", "needs parentheses"},
    {"1 union ^select $x where $x in db", "expected an expression", "needs parentheses"},
    {"^users.name", "found `users`", "db.users"},
    {"^.users", "expected an expression", "starts from db"},
    {"db.^*", "expected a step", "_* is any path"},
    {"db.a[^-1]", "a whole number", "slice()"},
    {"{$x.a^: 1}", "expected `,` or `}`", "computed key"},
    {"^{a: (1)", "`{` is never closed", "`}`"},
    {"{a: ^(1}", "`(` is never closed", "`)`"},
    {"1^)", "closes nothing", "remove it"},
    {"^\"open", "never closed", "close it"},
    {"\"a^\\d\"", "unknown escape", "backslash"},
    {"\"^\\ud800\"", "surrogate", "both halves"},
    {"^'a'", "unexpected character", "double quotes"},
    {"\"é^\xFF\"", "not UTF-8", "UTF-8"},
    {"^007", "leading zero", "double quotes"},
    {"^1e999", "below 1.8e308", "double quotes"},
    {"select ^$nme where {name: $name} in db", "$nme is not bound", "did you mean $name"},
    {"select ^$x where not {a: $x} in db", "$x is not bound", "keep their bindings"},
    {"if {a: $x} in db then ^$x else 1", "$x is not bound", "keep their bindings"},
    {"[^$y for $x in db if {a: $y} in $x]", "$y is not bound", "keep their bindings"},
    {"db.^$l", "$l is not bound", "only a pattern binds"},
    {"select 1 where {(a|^$l)} in db", "under a repeat, | or !", "step of its own"},
    {"select 1 where {!^$l} in db", "under a repeat, | or !", "step of its own"},
    {"db.^!(a.b)", "one step", "!(a|b)"},
    {"select 1 where {^1.5: _} in db", "expected a step", "=1.5"},
    {"select 1 where $x in ^[1, 2]", "matches a pattern", "$x = {1, 2}"},
    {"select 1 where $u in db, $u.age ^in [30, 40]", "needs a pattern", "$u.age = {30, 40}"},
    {"select 1 where {a: $x}^", "expected `in`", "where the pattern must match"},
    {"select 1 where $x in db, $x.ok^", "expected a comparison", "$x.ok = true"},
    {"select 1 where 1 = 1 ^&& 2 = 2", "the end of the query", "`and`"},
    {"select 1 where 1 <^> 2", "expected an expression", "!="},
    {"if 1 = 1 then 2^", "expected `else`", "else {}"},
    {"^cuont(db)", "no function `cuont`", "did you mean count()"},
    {"^length(db)", "no function `length`", "count()"},
    {"^slice(db, 1)", "takes 3 arguments, not 2", "slice($array"},
    {"^concat()", "1 argument or more", "concat("},
    {"^lower(distinct db)", "no `distinct`", "goes with count"},
    {"{a: ^isempty(db)}", "is a condition", "if isempty"},
    {"select 1 where ^count(db)", "is no condition", "compare it"},
    {"select 1 where match(db, ^\"(\")", "regular expression is wrong", "contains()"},
    {"let $n = \"a\" in &^$n", "only an argument", "--ref"},
    {"select 1 where _ in db limit ^1.5", "a whole number", "digits"},
    {"let sfun f({^a.b: $t}) = 1 in f(db)", "matches one edge", "one step"},
    {"let sfun f({a: ^1}) = 1 in f(db)", "a variable or _", "test it with `if`"},
    {"let sfun f({$x: ^$x}) = 1 in f(db)", "twice", "another name"},
    {"let sfun ^view({a: _}) = 1 in 1", "cannot name a function", "another name"},
    {"let sfun walk({a: $t}) = ^wlak($t) in 1", "no function", "did you mean walk()"},
    {"let sfun f({a: $t}) = ^f($t.a) in f(db)", "rule's own tree", "f($t)"},
    {"let sfun f({a: $t}) = let $t = db in ^f($t) in f(db)", "rule's own tree", "f($t)"},
    {"let sfun f({a: $t}) = ^f($t).a in f(db)", "only be built", "under braces"},
    {"let sfun f({a: $t}) = {(^f($t)): 1} in f(db)", "only be built", "under braces"},
    {"let sfun f({a: $t}) = let $r = ^f($t) in $r in f(db)", "only be built", "under braces"},
    {"let sfun f({a: $t}) = [select ^f($t) where _ in db] in f(db)", "only be built", "plain select"},
    {"let sfun f({a: $t}) = ^f($t) except 1 in f(db)", "only be built", "beside `union`"},
    {"let sfun f({a: $t}) = (let sfun g({b: _}) = ^f($t) in g($t)) in f(db)", "only be built", "braces"},
    {"traverse db giving $x case {a: _} then $x := count(^$x)", "$x may only be built", "braces"},
    {"traverse db giving $x case {a: _} then $x := (select 1 where {b: ^$x} in db)", "be built", "braces"},
    {"traverse db giving $x case {a: _} then ^$y := 1", "after `giving`", "list each result"},
    {"traverse db giving $x case {a: _} then $x := 1, ^$x := 2", "twice", "union"},
    {"traverse db giving $x, ^$x", "a new variable", "traverse db giving"},
    {"route(db, a, _^)", "expected `,`", "route(start"},
    {"sublists(db, 1^, 2)", "expected `)`", "no commas"},
    {"[$x for $x in db ^where $x = 1]", "`if`, `order by` or `]`", "filters with `if`"},
};

static void assert_mistake(Arena *arena, Database *database, Mistake mistake)
{
    const char *mark = strchr(mistake.query, '^');
    int before = (int)(mark - mistake.query);
    Error place, error = query_error(database, text_format(arena, "%.*s%s", before, mistake.query, mark + 1),
                                     ERROR_QUERY);
    error_locate(&place, mistake.query, strlen(mistake.query), before);
    if (error.column != place.column || !strstr(error.message, mistake.message) ||
        !strstr(error.hint, mistake.hint))
        fail_test("%s\n  column %u: %s\n  hint: %s", mistake.query, error.column, error.message, error.hint);
}

static void each_mistake_has_its_place_cause_and_hint(Arena *arena)
{
    Database *database = database_of_text(arena, "");
    for (size_t i = 0; i < COUNT_OF(MISTAKES); i++)
        assert_mistake(arena, database, MISTAKES[i]);
}

static void an_error_shows_its_line(Arena *arena)
{
    Error error =
        query_error(database_of_text(arena, ""), "select $n # né\r\nwhere {\"é\": $n} in dbb\n", ERROR_QUERY);
    assert_int_equal(error.line, 2);
    assert_int_equal(error.column, 20);
    assert_int_equal(error.caret, 19);
    assert_string_equal(error.excerpt, "where {\"é\": $n} in dbb");
}

int main(void)
{
    const struct CMUnitTest tests[] = {arena_test(each_mistake_has_its_place_cause_and_hint),
                                       arena_test(an_error_shows_its_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
