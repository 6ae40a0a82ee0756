#include "tests/support/random_query.h"

typedef struct {
    uint32_t number;
    bool is_label;
} ScopedVariable;

/* The rule whose body is being written, where a recursive call may stand. */
typedef struct {
    uint32_t first_function, function_count;
    uint32_t tree; /* NO_ID in `traverse`, whose variables stand for the calls */
} OpenRule;

typedef struct {
    Buffer *out;
    Random *random;
    uint32_t view_count;
    bool positive; /* keep mostly to what the direct form can say */
    uint32_t next_number;
    VEC(ScopedVariable) variables;
    Ids functions;
} Writer;

static void expr(Writer *writer, uint32_t depth, const OpenRule *rule);
static void condition(Writer *writer, uint32_t depth);
static void pattern(Writer *writer, uint32_t depth, bool binds);

static void say(Writer *writer, const char *text)
{
    buffer_add_string(writer->out, text);
}

static uint32_t below(Writer *writer, uint32_t bound)
{
    return random_below(writer->random, bound);
}

static bool chance(Writer *writer, uint32_t percent)
{
    return random_chance(writer->random, percent);
}

/* Writes into a buffer of its own, for a part that stands before the one that binds its variables. */
static Buffer *divert(Writer *writer)
{
    Buffer *main = writer->out;
    writer->out = arena_struct(main->arena, Buffer);
    writer->out->arena = main->arena;
    return main;
}

static Text restore(Writer *writer, Buffer *main)
{
    Text diverted = buffer_text(writer->out);
    writer->out = main;
    return diverted;
}

static uint32_t new_variable(Writer *writer, bool is_label)
{
    vec_push(writer->out->arena, &writer->variables, (ScopedVariable){writer->next_number, is_label});
    buffer_format(writer->out, "$v%u", writer->next_number);
    return writer->next_number++;
}

/* The latest one, as a rule. */
static void old_variable(Writer *writer)
{
    uint32_t count = writer->variables.count;
    uint32_t back = chance(writer, writer->positive ? 80 : 50) ? 0 : below(writer, count);
    buffer_format(writer->out, "$v%u", writer->variables.at[count - 1 - back].number);
}

static bool may_join(Writer *writer, uint32_t percent)
{
    return writer->variables.count && !writer->positive && chance(writer, percent);
}

/* ---- Paths and patterns */

static void step(Writer *writer)
{
    static const char *const STEPS[] = {"_",   "_",     "_",        "[]", "[0]",
                                        "(1)", "(a|b)", "(b|c|[])", "!a", "!(b|c)"};
    if (chance(writer, 60))
        say(writer, random_symbol(writer->random));
    else if (chance(writer, 8))
        buffer_format(writer->out, "=%s", random_constant(writer->random));
    else
        say(writer, random_choice(writer->random, STEPS));
}

static void path(Writer *writer, uint32_t depth, bool binds)
{
    static const char *const REPEATS[] = {"*", "*", "+", "?"};
    for (uint32_t i = 0, count = 1 + chance(writer, 35) + chance(writer, 10); i < count; i++) {
        say(writer, i ? "." : "");
        if (binds && chance(writer, 15)) {
            new_variable(writer, true);
            continue;
        }
        if (may_join(writer, 4)) {
            say(writer, chance(writer, 20) ? "!" : "");
            old_variable(writer);
        } else if (depth && chance(writer, 10)) {
            say(writer, "(");
            path(writer, depth - 1, false);
            say(writer, "|");
            path(writer, depth - 1, false);
            say(writer, ")");
        } else {
            step(writer);
        }
        if (chance(writer, 25))
            say(writer, random_choice(writer->random, REPEATS));
    }
    say(writer, " ");
}

static void fields(Writer *writer, uint32_t depth, bool binds)
{
    say(writer, "{");
    for (uint32_t i = 0, count = 1 + chance(writer, 35) + chance(writer, 5); i < count; i++) {
        say(writer, i ? ", " : "");
        if (chance(writer, 5)) {
            say(writer, random_constant(writer->random));
            continue;
        }
        path(writer, 1, binds);
        say(writer, ": ");
        pattern(writer, depth, binds);
    }
    say(writer, "}");
}

static void pattern(Writer *writer, uint32_t depth, bool binds)
{
    if (depth && chance(writer, 30))
        fields(writer, depth - 1, binds);
    else if (may_join(writer, 12))
        old_variable(writer);
    else if (binds && chance(writer, 70))
        new_variable(writer, false);
    else
        say(writer, chance(writer, 60) ? random_constant(writer->random) : "_");
}

/* ---- Conditions */

static void source(Writer *writer, uint32_t depth)
{
    if (depth && chance(writer, 20)) {
        expr(writer, depth - 1, NULL);
    } else if (writer->variables.count && chance(writer, writer->positive ? 95 : 65)) {
        old_variable(writer);
    } else if (writer->view_count && chance(writer, 50)) {
        buffer_format(writer->out, "view(v%u)", below(writer, writer->view_count));
    } else if (writer->functions.count && chance(writer, 60)) {
        buffer_format(writer->out, "f%u(db)", writer->functions.at[below(writer, writer->functions.count)]);
    } else if (chance(writer, 60)) {
        say(writer, "db");
    } else {
        random_marker(writer->out, writer->random);
    }
}

static void projection(Writer *writer, uint32_t depth)
{
    say(writer, "(");
    source(writer, depth);
    say(writer, ").");
    path(writer, 1, false);
}

static void operand(Writer *writer, uint32_t depth)
{
    if (chance(writer, writer->variables.count ? 40 : 90))
        projection(writer, depth);
    else
        source(writer, depth);
}

static void generator(Writer *writer, uint32_t depth)
{
    Buffer *main = divert(writer);
    bool over_path = chance(writer, 25);
    if (over_path) {
        projection(writer, depth);
    } else {
        say(writer, "(");
        source(writer, depth);
        say(writer, ")");
    }
    Text tree = restore(writer, main);
    if (over_path ? chance(writer, 70) : chance(writer, 5))
        new_variable(writer, false);
    else
        fields(writer, 2, true);
    buffer_format(writer->out, " in %s", tree.at);
}

static void test(Writer *writer, uint32_t depth)
{
    static const char *const COMPARISONS[] = {" = ", " = ", " = ", " != ", " < ", " <= ", " > ", " >= "};
    static const char *const KINDS[] = {"isstring(", "isnumber(", "isint(",
                                        "issymbol(", "isindex(",  "isempty("};
    uint32_t kind = below(writer, writer->positive ? 8 : 11);
    say(writer, kind < 2    ? random_choice(writer->random, KINDS)
                : kind == 2 ? "match("
                : kind == 3 ? "contains("
                            : "");
    say(writer, kind == 10 ? "equal(" : "");
    if (kind == 4)
        buffer_format(writer->out, "{%s, 2}%s", "\"a\"", random_choice(writer->random, COMPARISONS));
    operand(writer, depth);
    if (kind < 4) {
        say(writer, kind < 2 ? ")" : kind == 2 ? ", \"^[a1]\")" : ", \"b\")");
    } else if (kind > 4) {
        say(writer, kind == 10 ? ", " : random_choice(writer->random, COMPARISONS));
        if (kind < 8)
            say(writer, random_constant(writer->random));
        else
            operand(writer, depth);
        say(writer, kind == 10 ? ")" : "");
    }
}

/* It leaves no variable in scope. */
static void closed_condition(Writer *writer, uint32_t depth)
{
    uint32_t scope = writer->variables.count;
    say(writer, "(");
    condition(writer, depth);
    if (chance(writer, 20)) {
        say(writer, " and ");
        condition(writer, depth);
    }
    say(writer, ")");
    writer->variables.count = scope;
}

static void condition(Writer *writer, uint32_t depth)
{
    if (depth && chance(writer, writer->positive ? 3 : 20)) {
        say(writer, "not ");
        closed_condition(writer, depth - 1);
    } else if (depth && chance(writer, 12)) {
        say(writer, "(");
        closed_condition(writer, depth - 1);
        say(writer, " or ");
        closed_condition(writer, depth - 1);
        say(writer, ")");
    } else if (chance(writer, 45)) {
        generator(writer, depth);
    } else {
        test(writer, depth);
    }
}

/* ---- Expressions. Each is a primary or a term, so it may stand anywhere. */

static void order(Writer *writer)
{
    say(writer, " order by ");
    operand(writer, 0);
    say(writer, chance(writer, 40) ? " desc" : "");
}

static void bare_select(Writer *writer, uint32_t depth, const OpenRule *rule, bool ordered)
{
    uint32_t scope = writer->variables.count;
    Buffer *main = divert(writer);
    generator(writer, depth);
    for (uint32_t more = chance(writer, 50) + chance(writer, 15); more--;) {
        say(writer, ", ");
        condition(writer, depth ? 1 : 0);
    }
    if (ordered && chance(writer, 70))
        order(writer);
    if (ordered && chance(writer, 60))
        say(writer, " limit 2");
    Text clauses = restore(writer, main);
    say(writer, "select ");
    expr(writer, depth, ordered ? NULL : rule);
    buffer_format(writer->out, " where %s", clauses.at);
    writer->variables.count = scope;
}

static void braces(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    say(writer, "{");
    for (uint32_t i = 0, count = 1 + chance(writer, 40); i < count; i++) {
        say(writer, i ? ", " : "");
        uint32_t count_in_scope = writer->variables.count;
        if (count_in_scope > 1 && writer->variables.at[count_in_scope - 2].is_label && chance(writer, 60)) {
            buffer_format(writer->out, "$v%u: ", writer->variables.at[count_in_scope - 2].number);
        } else if (count_in_scope && chance(writer, writer->positive ? 5 : 20)) {
            old_variable(writer);
            say(writer, ": ");
        } else if (chance(writer, 80)) {
            buffer_format(writer->out, "%s: ", chance(writer, 10) ? "[0]" : random_symbol(writer->random));
        }
        expr(writer, depth, rule);
    }
    say(writer, "}");
}

/* A rule's head, without the closing brace. The last rule takes any label. */
static void head_step(Writer *writer, bool is_last)
{
    say(writer, "{");
    if (is_last ? chance(writer, 80) : chance(writer, 10))
        new_variable(writer, true);
    else if (may_join(writer, 5) && !chance(writer, 50))
        say(writer, "!"), old_variable(writer);
    else
        step(writer);
    say(writer, ": ");
}

static void sfun(Writer *writer, uint32_t depth)
{
    OpenRule rule = {.first_function = writer->next_number, .function_count = 1 + chance(writer, 30)};
    writer->next_number += rule.function_count;
    say(writer, "(let");
    for (uint32_t function = 0; function < rule.function_count; function++) {
        for (uint32_t i = 0, count = 1 + below(writer, 3); i < count; i++) {
            uint32_t scope = writer->variables.count;
            buffer_format(writer->out, " %s f%u(", i ? "|" : "sfun", rule.first_function + function);
            head_step(writer, i + 1 == count);
            rule.tree = new_variable(writer, false);
            say(writer, "}) = ");
            (chance(writer, 50) ? braces : expr)(writer, depth > 1 ? 1 : depth, &rule);
            writer->variables.count = scope;
        }
    }
    say(writer, " in ");
    vec_push(writer->out->arena, &writer->functions, rule.first_function);
    if (chance(writer, 50)) {
        expr(writer, depth, NULL);
    } else {
        buffer_format(writer->out, "f%u(", rule.first_function);
        operand(writer, depth);
        say(writer, ")");
    }
    writer->functions.count--;
    say(writer, ")");
}

static void traverse(Writer *writer, uint32_t depth)
{
    OpenRule rule = {writer->next_number, 2, NO_ID};
    writer->next_number += 2;
    say(writer, "(traverse ");
    source(writer, depth);
    buffer_format(writer->out, " giving $r%u, $r%u", rule.first_function, rule.first_function + 1);
    for (uint32_t i = 0, count = 1 + below(writer, 3); i < count; i++) {
        uint32_t scope = writer->variables.count, first = below(writer, 3) / 2;
        say(writer, " case ");
        head_step(writer, i + 1 == count);
        if (chance(writer, 25))
            fields(writer, 1, true);
        else if (chance(writer, 50))
            new_variable(writer, false);
        else
            say(writer, "_");
        say(writer, "}");
        if (chance(writer, 20)) {
            say(writer, " where ");
            condition(writer, 1);
        }
        for (uint32_t result = first; result < 2 && (result == first || chance(writer, 60)); result++) {
            buffer_format(writer->out, "%s $r%u := ", result == first ? " then" : ",",
                          rule.first_function + result);
            braces(writer, depth > 1 ? 1 : depth, &rule);
        }
        writer->variables.count = scope;
    }
    say(writer, ")");
}

static void aggregate(Writer *writer, uint32_t depth)
{
    static const char *const AGGREGATES[] = {"count(", "count(", "sum(", "avg(", "min(", "max("};
    say(writer, random_choice(writer->random, AGGREGATES));
    say(writer, chance(writer, 20) ? "distinct " : "");
    if (chance(writer, 40))
        bare_select(writer, depth, NULL, chance(writer, 10));
    else
        operand(writer, depth);
    say(writer, ")");
}

static void comprehension(Writer *writer, uint32_t depth)
{
    Buffer *main = divert(writer), *clauses = divert(writer);
    projection(writer, depth);
    Text array = restore(writer, clauses);
    new_variable(writer, false);
    buffer_format(writer->out, " in %s", array.at);
    if (chance(writer, 50)) {
        say(writer, " if ");
        closed_condition(writer, 1);
    }
    if (chance(writer, 40))
        order(writer);
    Text tail = restore(writer, main);
    say(writer, "[");
    expr(writer, depth, NULL);
    buffer_format(writer->out, " for %s]", tail.at);
    writer->variables.count--;
}

/* `%e` is an operand, `%p` a path and `%m` a pattern that binds nothing. */
static void from_template(Writer *writer, uint32_t depth)
{
    static const char *const TEMPLATES[] = {
        "(%e intersect %e)",
        "(%e except %e)",
        "(%e + %e)",
        "(%e * 2)",
        "(- %e)",
        "(%e / %e)",
        "number(%e)",
        "upper(%e)",
        "lower(%e)",
        "string(%e)",
        "concat(%e, %e)",
        "append(%e, %e)",
        "reverse(%e)",
        "flatten(%e)",
        "slice(%e, 1, 3)",
        "[%e, %e]",
        "{(%e): %e}",
        "route(%e, %p, %m, %p)",
        "route(%e, _, %m, %p)",
        "sublists(%e, %m+ )",
        "sublists(%e, start _* (%m | %m))",
    };
    for (const char *at = random_choice(writer->random, TEMPLATES); *at; at++) {
        if (*at != '%')
            buffer_add_char(writer->out, *at);
        else if (*++at == 'e')
            operand(writer, depth);
        else if (*at == 'p')
            path(writer, 1, false);
        else
            pattern(writer, 1, false);
    }
}

static void leaf(Writer *writer, const OpenRule *rule)
{
    if (rule && chance(writer, 65)) {
        uint32_t function = rule->first_function + below(writer, rule->function_count);
        if (rule->tree == NO_ID)
            buffer_format(writer->out, "$r%u", function);
        else
            buffer_format(writer->out, "f%u($v%u)", function, rule->tree);
    } else if (chance(writer, 12)) {
        say(writer, chance(writer, 70) ? random_constant(writer->random) : "{}");
    } else {
        operand(writer, 0);
    }
}

static void choice(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    say(writer, "(if ");
    closed_condition(writer, depth);
    say(writer, " then ");
    expr(writer, depth, rule);
    say(writer, " else ");
    if (chance(writer, 40))
        say(writer, "{}");
    else
        expr(writer, depth, rule);
    say(writer, ")");
}

static void let(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    Buffer *main = divert(writer);
    expr(writer, depth, NULL);
    Text value = restore(writer, main);
    say(writer, "(let ");
    new_variable(writer, false);
    buffer_format(writer->out, " = (%s) in ", value.at);
    expr(writer, depth, rule);
    say(writer, ")");
    writer->variables.count--;
}

static void rows(Writer *writer, uint32_t depth)
{
    say(writer, "[");
    if (chance(writer, 30))
        projection(writer, depth);
    else
        bare_select(writer, depth, NULL, !writer->positive && chance(writer, 60));
    say(writer, "]");
}

static void expr(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    uint32_t kind = depth ? below(writer, writer->positive ? 16 : 24) : 0;
    depth -= depth > 0;
    if (kind < 2) {
        leaf(writer, rule);
    } else if (kind < 4) {
        projection(writer, depth);
    } else if (kind < 7) {
        say(writer, "(");
        bare_select(writer, depth, rule, false);
        say(writer, ")");
    } else if (kind < 9) {
        braces(writer, depth, rule);
    } else if (kind == 9) {
        choice(writer, depth, rule);
    } else if (kind == 10) {
        let(writer, depth, rule);
    } else if (kind < 13) {
        sfun(writer, depth);
    } else if (kind == 13) {
        traverse(writer, depth);
    } else if (kind == 14) {
        say(writer, "value(");
        operand(writer, depth);
        say(writer, ")");
    } else if (kind < 17) {
        rows(writer, depth);
    } else if (kind < 20) {
        aggregate(writer, depth);
    } else if (kind == 20) {
        comprehension(writer, depth);
    } else {
        from_template(writer, depth);
    }
}

Text random_query(Arena *arena, Random *random, uint32_t view_count)
{
    Buffer out = {.arena = arena};
    Writer writer = {&out, random, view_count, .positive = random_chance(random, 45)};
    uint32_t depth = 1 + below(&writer, 3);
    if (chance(&writer, 35))
        bare_select(&writer, depth - 1, NULL, !writer.positive && chance(&writer, 15));
    else
        expr(&writer, depth, NULL);
    return buffer_text(&out);
}
