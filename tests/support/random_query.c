/* Each expression is written as a primary or a term, so it may stand anywhere. */
#include "tests/support/random_writer.h"

static void order(Writer *writer)
{
    say(writer, " order by ");
    write_operand(writer, 0);
    say(writer, chance(writer, 40) ? " desc" : "");
}

static void bare_select(Writer *writer, uint32_t depth, const OpenRule *rule, bool ordered)
{
    uint32_t scope = writer->variables.count;
    Buffer *main = divert(writer);
    write_generator(writer, depth);
    for (uint32_t more = chance(writer, 50) + chance(writer, 15); more--;) {
        say(writer, ", ");
        write_condition(writer, depth ? 1 : 0);
    }
    if (ordered && chance(writer, 70))
        order(writer);
    if (ordered && chance(writer, 60))
        say(writer, " limit 2");
    Text clauses = restore(writer, main);
    say(writer, "select ");
    write_expr(writer, depth, ordered ? NULL : rule);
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
        write_expr(writer, depth, rule);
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
        write_step(writer);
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
            (chance(writer, 50) ? braces : write_expr)(writer, depth > 1 ? 1 : depth, &rule);
            writer->variables.count = scope;
        }
    }
    say(writer, " in ");
    vec_push(writer->out->arena, &writer->functions, rule.first_function);
    if (chance(writer, 50)) {
        write_expr(writer, depth, NULL);
    } else {
        buffer_format(writer->out, "f%u(", rule.first_function);
        write_operand(writer, depth);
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
    write_source(writer, depth);
    buffer_format(writer->out, " giving $r%u, $r%u", rule.first_function, rule.first_function + 1);
    for (uint32_t i = 0, count = 1 + below(writer, 3); i < count; i++) {
        uint32_t scope = writer->variables.count, first = below(writer, 3) / 2;
        say(writer, " case ");
        head_step(writer, i + 1 == count);
        if (chance(writer, 25))
            write_fields(writer, 1, true);
        else if (chance(writer, 50))
            new_variable(writer, false);
        else
            say(writer, "_");
        say(writer, "}");
        if (chance(writer, 20)) {
            say(writer, " where ");
            write_condition(writer, 1);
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
        write_operand(writer, depth);
    say(writer, ")");
}

static void comprehension(Writer *writer, uint32_t depth)
{
    Buffer *main = divert(writer), *clauses = divert(writer);
    write_projection(writer, depth);
    Text array = restore(writer, clauses);
    new_variable(writer, false);
    buffer_format(writer->out, " in %s", array.at);
    if (chance(writer, 50)) {
        say(writer, " if ");
        write_closed_condition(writer, 1);
    }
    if (chance(writer, 40))
        order(writer);
    Text tail = restore(writer, main);
    say(writer, "[");
    write_expr(writer, depth, NULL);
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
            write_operand(writer, depth);
        else if (*at == 'p')
            write_path(writer, 1, false);
        else
            write_pattern(writer, 1, false);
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
        write_operand(writer, 0);
    }
}

static void choice(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    say(writer, "(if ");
    write_closed_condition(writer, depth);
    say(writer, " then ");
    write_expr(writer, depth, rule);
    say(writer, " else ");
    if (chance(writer, 40))
        say(writer, "{}");
    else
        write_expr(writer, depth, rule);
    say(writer, ")");
}

static void let(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    Buffer *main = divert(writer);
    write_expr(writer, depth, NULL);
    Text value = restore(writer, main);
    say(writer, "(let ");
    new_variable(writer, false);
    buffer_format(writer->out, " = (%s) in ", value.at);
    write_expr(writer, depth, rule);
    say(writer, ")");
    writer->variables.count--;
}

static void rows(Writer *writer, uint32_t depth)
{
    say(writer, "[");
    if (chance(writer, 30))
        write_projection(writer, depth);
    else
        bare_select(writer, depth, NULL, !writer->positive && chance(writer, 60));
    say(writer, "]");
}

void write_expr(Writer *writer, uint32_t depth, const OpenRule *rule)
{
    uint32_t kind = depth ? below(writer, writer->positive ? 16 : 24) : 0;
    depth -= depth > 0;
    if (kind < 2) {
        leaf(writer, rule);
    } else if (kind < 4) {
        write_projection(writer, depth);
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
        write_operand(writer, depth);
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
        write_expr(&writer, depth, NULL);
    return buffer_text(&out);
}
