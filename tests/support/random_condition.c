#include "tests/support/random_writer.h"

/* ---- Paths and patterns */

void write_step(Writer *writer)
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

void write_path(Writer *writer, uint32_t depth, bool binds)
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
            write_path(writer, depth - 1, false);
            say(writer, "|");
            write_path(writer, depth - 1, false);
            say(writer, ")");
        } else {
            write_step(writer);
        }
        if (chance(writer, 25))
            say(writer, random_choice(writer->random, REPEATS));
    }
    say(writer, " ");
}

void write_fields(Writer *writer, uint32_t depth, bool binds)
{
    say(writer, "{");
    for (uint32_t i = 0, count = 1 + chance(writer, 35) + chance(writer, 5); i < count; i++) {
        say(writer, i ? ", " : "");
        if (chance(writer, 5)) {
            say(writer, random_constant(writer->random));
            continue;
        }
        write_path(writer, 1, binds);
        say(writer, ": ");
        write_pattern(writer, depth, binds);
    }
    say(writer, "}");
}

void write_pattern(Writer *writer, uint32_t depth, bool binds)
{
    if (depth && chance(writer, 30))
        write_fields(writer, depth - 1, binds);
    else if (may_join(writer, 12))
        old_variable(writer);
    else if (binds && chance(writer, 70))
        new_variable(writer, false);
    else
        say(writer, chance(writer, 60) ? random_constant(writer->random) : "_");
}

/* ---- Conditions */

void write_source(Writer *writer, uint32_t depth)
{
    if (depth && chance(writer, 20)) {
        write_expr(writer, depth - 1, NULL);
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

void write_projection(Writer *writer, uint32_t depth)
{
    say(writer, "(");
    write_source(writer, depth);
    say(writer, ").");
    write_path(writer, 1, false);
}

void write_operand(Writer *writer, uint32_t depth)
{
    if (chance(writer, writer->variables.count ? 40 : 90))
        write_projection(writer, depth);
    else
        write_source(writer, depth);
}

void write_generator(Writer *writer, uint32_t depth)
{
    Buffer *main = divert(writer);
    bool over_path = chance(writer, 25);
    if (over_path) {
        write_projection(writer, depth);
    } else {
        say(writer, "(");
        write_source(writer, depth);
        say(writer, ")");
    }
    Text tree = restore(writer, main);
    if (over_path ? chance(writer, 70) : chance(writer, 5))
        new_variable(writer, false);
    else
        write_fields(writer, 2, true);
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
    write_operand(writer, depth);
    if (kind < 4) {
        say(writer, kind < 2 ? ")" : kind == 2 ? ", \"^[a1]\")" : ", \"b\")");
    } else if (kind > 4) {
        say(writer, kind == 10 ? ", " : random_choice(writer->random, COMPARISONS));
        if (kind < 8)
            say(writer, random_constant(writer->random));
        else
            write_operand(writer, depth);
        say(writer, kind == 10 ? ")" : "");
    }
}

/* It leaves no variable in scope. */
void write_closed_condition(Writer *writer, uint32_t depth)
{
    uint32_t scope = writer->variables.count;
    say(writer, "(");
    write_condition(writer, depth);
    if (chance(writer, 20)) {
        say(writer, " and ");
        write_condition(writer, depth);
    }
    say(writer, ")");
    writer->variables.count = scope;
}

void write_condition(Writer *writer, uint32_t depth)
{
    if (depth && chance(writer, writer->positive ? 3 : 20)) {
        say(writer, "not ");
        write_closed_condition(writer, depth - 1);
    } else if (depth && chance(writer, 12)) {
        say(writer, "(");
        write_closed_condition(writer, depth - 1);
        say(writer, " or ");
        write_closed_condition(writer, depth - 1);
        say(writer, ")");
    } else if (chance(writer, 45)) {
        write_generator(writer, depth);
    } else {
        test(writer, depth);
    }
}
