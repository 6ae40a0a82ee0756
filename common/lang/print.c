#include "lang/print.h"

#include "lang/builtins.h"
#include "lang/spell.h"

/* How tightly a form binds. One that stands where a tighter one is wanted gets parentheses. */
typedef enum { LEVEL_OPEN, LEVEL_SET, LEVEL_SUM, LEVEL_PRODUCT, LEVEL_TERM, LEVEL_PRIMARY } Level;

typedef struct {
    Buffer *out;
    const Query *query;
} Printer;

static void print(const Printer *printer, const Syntax *node, Level wanted);

static Level level_of(const Syntax *node)
{
    switch (node->kind) {
    case EXPR_SELECT:
    case EXPR_IF:
    case EXPR_LET:
    case EXPR_SFUN:
    case COND_OR:
    case PATH_CHOICE:
        return LEVEL_OPEN;
    case EXPR_INTERSECT:
    case EXPR_EXCEPT:
    case COND_AND:
    case PATH_SEQUENCE:
        return LEVEL_SET;
    case EXPR_BUILTIN:
        return node->builtin <= BUILTIN_SUBTRACT ? LEVEL_SUM
               : node->builtin <= BUILTIN_DIVIDE ? LEVEL_PRODUCT
                                                 : LEVEL_PRIMARY;
    case EXPR_PROJECT:
    case PATH_STAR:
    case PATH_PLUS:
    case PATH_OPTIONAL:
    case PATH_NOT:
        return LEVEL_TERM;
    case PATH_LABEL:
        return label_is_number(node->label) ? LEVEL_OPEN : LEVEL_PRIMARY;
    default:
        return LEVEL_PRIMARY;
    }
}

static void put(const Printer *printer, const char *text)
{
    buffer_add_string(printer->out, text);
}

static void print_part(const Printer *printer, const char *before, const Syntax *node, uint32_t part,
                       Level wanted)
{
    put(printer, before);
    print(printer, node->parts.at[part], wanted);
}

static void print_joined(const Printer *printer, const Syntax *node, const char *between, Level wanted)
{
    for (uint32_t i = 0; i < node->parts.count; i++)
        print_part(printer, i ? between : "", node, i, wanted);
}

/* A name that an earlier slot has too gets its slot's number. */
static void print_variable(const Printer *printer, uint32_t slot)
{
    const Variable *variables = printer->query->variables.at;
    bool unique = variables[slot].name.size > 0;
    for (uint32_t other = 0; unique && other < slot; other++)
        unique = !text_equal(variables[other].name, variables[slot].name);
    put(printer, "$");
    buffer_add_text(printer->out, variables[slot].name);
    if (!unique)
        buffer_format(printer->out, "_%u", slot);
}

static void print_function_name(const Printer *printer, uint32_t slot)
{
    const Function *functions = printer->query->functions.at;
    bool unique = spell_is_name(functions[slot].name);
    if (unique)
        buffer_add_text(printer->out, functions[slot].name);
    for (uint32_t other = 0; unique && other < slot; other++)
        unique = !text_equal(functions[other].name, functions[slot].name);
    if (!unique)
        buffer_format(printer->out, "_%u", slot);
}

static bool is_symbol_leaf(const Syntax *node)
{
    return node->kind == EXPR_CONSTANT && !label_is_value(node->label);
}

static void print_item(const Printer *printer, const Syntax *node)
{
    if (node->kind == EXPR_EDGE || is_symbol_leaf(node)) {
        spell_key(printer->out, node->label);
    } else if (node->kind == EXPR_COMPUTED_EDGE) {
        bool bare = node->parts.at[0]->kind == EXPR_VARIABLE;
        print_part(printer, bare ? "" : "(", node, 0, LEVEL_OPEN);
        put(printer, bare ? "" : ")");
    } else {
        print(printer, node, LEVEL_SET);
        return;
    }
    if (node->parts.count)
        print_part(printer, ": ", node, node->parts.count - 1, LEVEL_SET);
    else
        put(printer, ": {}");
}

static void print_braces(const Printer *printer, const Syntax *node)
{
    put(printer, "{");
    if (node->kind != EXPR_UNION)
        print_item(printer, node);
    for (uint32_t i = 0; node->kind == EXPR_UNION && i < node->parts.count; i++) {
        put(printer, i ? ", " : "");
        print_item(printer, node->parts.at[i]);
    }
    put(printer, "}");
}

static void print_order(const Printer *printer, const Syntax *node, uint32_t first)
{
    for (uint32_t i = first; i < node->parts.count; i++) {
        print_part(printer, i == first ? " order by " : ", ", node->parts.at[i], 0, LEVEL_SUM);
        put(printer, node->parts.at[i]->descending ? " desc" : "");
    }
}

static void print_select(const Printer *printer, const Syntax *template, const Syntax *conds)
{
    put(printer, "select ");
    print(printer, template, LEVEL_SET);
    put(printer, conds->parts.count ? " where " : " where _ in {}");
    print_joined(printer, conds, ", ", LEVEL_OPEN);
}

static void print_rows(const Printer *printer, const Syntax *node)
{
    put(printer, "[");
    print_select(printer, node->parts.at[1], node->parts.at[0]);
    print_order(printer, node, 2);
    if (node->limit != NO_LIMIT)
        buffer_format(printer->out, " limit %llu", (unsigned long long)node->limit);
    put(printer, "]");
}

static void print_comprehension(const Printer *printer, const Syntax *node)
{
    print_part(printer, "[", node, 2, LEVEL_SET);
    put(printer, " for ");
    print_variable(printer, node->slot);
    print_part(printer, " in ", node, 0, LEVEL_SET);
    if (node->parts.at[1]->parts.count)
        print_part(printer, " if ", node, 1, LEVEL_OPEN);
    print_order(printer, node, 3);
    put(printer, "]");
}

/* A condition, which only `traverse` gives a rule, is shown as a `where` after the head. */
static void print_function(const Printer *printer, const Syntax *function)
{
    put(printer, "sfun ");
    for (uint32_t i = 0; i < function->parts.count; i++) {
        const Syntax *rule = function->parts.at[i];
        put(printer, i ? " | " : "");
        print_function_name(printer, function->slot);
        print_part(printer, "({", rule, 0, LEVEL_OPEN);
        put(printer, ": ");
        print_variable(printer, rule->slot);
        put(printer, "})");
        if (rule->parts.at[1]->parts.count)
            print_part(printer, " where ", rule, 1, LEVEL_PRIMARY);
        print_part(printer, " = ", rule, 2, LEVEL_SET);
    }
    if (!function->parts.count) {
        print_function_name(printer, function->slot);
        put(printer, "({_: _}) = {}");
    }
}

static void print_builtin(const Printer *printer, const Syntax *node)
{
    const char *name = builtin_signature(node->builtin)->name;
    if (node->builtin <= BUILTIN_DIVIDE) {
        print_part(printer, "", node, 0, level_of(node));
        buffer_format(printer->out, " %s ", name);
        print_part(printer, "", node, 1, level_of(node) + 1);
        return;
    }
    buffer_format(printer->out, "%s(%s", name, node->distinct ? "distinct " : "");
    print_joined(printer, node, ", ", node->parts.count == 1 ? LEVEL_OPEN : LEVEL_SET);
    put(printer, ")");
}

static void print_expr(const Printer *printer, const Syntax *node)
{
    switch (node->kind) {
    case EXPR_DB:
        put(printer, "db");
        break;
    case EXPR_MARKER:
        spell_marker(printer->out, label_text(node->label));
        break;
    case EXPR_VIEW:
        put(printer, "view(");
        spell_step(printer->out, label_symbol(label_text(node->label)));
        put(printer, ")");
        break;
    case EXPR_PROJECT:
        print_part(printer, "", node, 0, LEVEL_PRIMARY);
        print_part(printer, ".", node, 1, LEVEL_SET);
        break;
    case EXPR_SELECT:
        print_select(printer, node->parts.at[1], node->parts.at[0]);
        break;
    case EXPR_ROWS:
        print_rows(printer, node);
        break;
    case EXPR_IF:
        print_part(printer, "if ", node, 0, LEVEL_OPEN);
        print_part(printer, " then ", node, 1, LEVEL_SET);
        print_part(printer, " else ", node, 2, LEVEL_OPEN);
        break;
    case EXPR_LET:
        put(printer, "let ");
        print_variable(printer, node->slot);
        print_part(printer, " = ", node, 0, LEVEL_SET);
        print_part(printer, " in ", node, 1, LEVEL_OPEN);
        break;
    case EXPR_SFUN:
        for (uint32_t i = 0; i < node->parts.count; i++)
            print_part(printer, i + 1 == node->parts.count ? " in " : i ? " " : "let ", node, i, LEVEL_OPEN);
        break;
    case EXPR_CALL:
        print_function_name(printer, node->slot);
        print_part(printer, "(", node, 0, LEVEL_OPEN);
        put(printer, ")");
        break;
    case EXPR_INTERSECT:
    case EXPR_EXCEPT:
        print_joined(printer, node, node->kind == EXPR_EXCEPT ? " except " : " intersect ", LEVEL_SUM);
        break;
    case EXPR_FOR:
        print_comprehension(printer, node);
        break;
    case EXPR_ROUTE:
    case EXPR_SUBLISTS:
        print_part(printer, node->kind == EXPR_ROUTE ? "route(" : "sublists(", node, 0, LEVEL_SET);
        for (uint32_t i = 1; i < node->parts.count; i++)
            print_part(printer, ", ", node, i, LEVEL_OPEN);
        put(printer, ")");
        break;
    default:
        print_braces(printer, node);
    }
}

static void print_cond(const Printer *printer, const Syntax *node)
{
    static const char *const SIGNS[] = {" = ", " != ", " < ", " <= ", " > ", " >= "};
    if (node->kind == COND_MATCH) {
        print_part(printer, "", node, 1, LEVEL_OPEN);
        print_part(printer, " in ", node, 0,
                   node->parts.at[0]->kind == EXPR_PROJECT ? LEVEL_PRIMARY : LEVEL_SET);
    } else if (node->kind == COND_COMPARE) {
        print_joined(printer, node, SIGNS[node->compare], LEVEL_SUM);
    } else if (node->kind == COND_NOT) {
        print_part(printer, "not ", node, 0, LEVEL_PRIMARY);
    } else {
        print_joined(printer, node, node->kind == COND_AND ? " and " : " or ", LEVEL_SET);
    }
}

static bool is_run(const Syntax *path)
{
    while (path->kind < RUN_ELEMENT && path->parts.count)
        path = path->parts.at[0];
    return path->kind >= RUN_ELEMENT;
}

static void print_pattern(const Printer *printer, const Syntax *node)
{
    static const char *const SIGNS[] = {
        [PATH_ANY] = "_",      [PATH_ANY_INDEX] = "[]", [PATH_STAR] = "*",     [PATH_PLUS] = "+",
        [PATH_OPTIONAL] = "?", [RUN_ELEMENT] = "",      [RUN_START] = "start", [RUN_END] = "end"};
    switch (node->kind) {
    case PATTERN_FIELDS:
        put(printer, node->parts.count ? "{" : "_");
        print_joined(printer, node, ", ", LEVEL_OPEN);
        put(printer, node->parts.count ? "}" : "");
        break;
    case PATTERN_FIELD:
        print_joined(printer, node, ": ", LEVEL_OPEN);
        break;
    case PATH_LABEL:
        spell_step(printer->out, node->label);
        break;
    case PATH_EQUALS:
        put(printer, "~");
        spell_constant(printer->out, node->label);
        break;
    case PATH_NOT:
        print_part(printer, "!", node, 0, LEVEL_PRIMARY);
        break;
    case PATH_SEQUENCE:
        print_joined(printer, node, is_run(node) ? " " : ".", LEVEL_SUM);
        break;
    case PATH_CHOICE:
        print_joined(printer, node, "|", LEVEL_OPEN);
        break;
    default:
        print_joined(printer, node, "", LEVEL_PRIMARY);
        put(printer, SIGNS[node->kind]);
    }
}

static void print(const Printer *printer, const Syntax *node, Level wanted)
{
    SyntaxKind kind = node->kind;
    bool enclosed = level_of(node) < wanted;
    put(printer, enclosed ? "(" : "");
    if (kind == EXPR_VARIABLE || kind == PATTERN_BIND || kind == PATTERN_VARIABLE || kind == PATH_BIND ||
        kind == PATH_VARIABLE)
        print_variable(printer, node->slot);
    else if (kind == PATTERN_CONSTANT || (kind == EXPR_CONSTANT && !is_symbol_leaf(node)))
        spell_constant(printer->out, node->label);
    else if (kind == EXPR_BUILTIN || kind == EXPR_AGGREGATE || kind == COND_PREDICATE)
        print_builtin(printer, node);
    else if (kind == SFUN_FUNCTION)
        print_function(printer, node);
    else if (kind < SORT_KEY)
        print_expr(printer, node);
    else if (kind >= PATTERN_FIELDS)
        print_pattern(printer, node);
    else
        print_cond(printer, node);
    put(printer, enclosed ? ")" : "");
}

void syntax_print(Buffer *out, const Query *query, const Syntax *node)
{
    print(&(Printer){out, query}, node, LEVEL_OPEN);
}
