/* A plan as text for people. */
#include "split/compile/explain.h"

#include "lang/print.h"
#include "split/compile/cases.h"
#include "split/compile/translate.h"

enum { MAX_QUOTED_BYTES = 100 };

/* The start of a construct's text. */
static void print_quoted(const Printer *printer, const Syntax *node)
{
    Buffer text = {.arena = printer->out->arena};
    syntax_print(&text, printer->plan->rest->query, node);
    bool cut = text.size > MAX_QUOTED_BYTES;
    buffer_add(printer->out, text.at, cut ? text_valid_utf8((Text){text.at, MAX_QUOTED_BYTES}) : text.size);
    buffer_add_string(printer->out, cut ? "...\n" : "\n");
}

static void print_whole_readers(const Printer *printer)
{
    const Rest *rest = printer->plan->rest;
    bool reads_whole = false;
    for (uint32_t id = 0; id < printer->program->states.count; id++)
        reads_whole |= state_keeps_everything(printer->program, id);
    if (!reads_whole)
        return;
    buffer_add_string(printer->out, "Read whole:\n  the trees that the answer holds, if any\n");
    if (rest->capped)
        buffer_format(printer->out, "  all that lies past the limit of %d automaton states\n", MAX_STATES);
    for (uint32_t i = 0; i < rest->whole_readers.count; i++) {
        buffer_add_string(printer->out, "  the trees that are compared or told apart by ");
        print_quoted(printer, rest->whole_readers.at[i]);
    }
}

/* ---- Fusion */

typedef struct {
    const Query *query;
    const Syntax *node;
    Arena *scratch;
    Compiler *compiler;
    const char *obstacle;
} FusionCheck;

static void find_obstacle(Arena *arena, void *context)
{
    FusionCheck *check = context;
    (void)arena;
    Compiler *compiler = check->compiler = compiler_new(check->scratch, check->query, true);
    Term *term = check->node->kind == EXPR_VIEW ? translate(compiler, check->node, TOP_SUBJECT)
                                                : translate_function(compiler, check->node->slot)->term;
    split_cases(compiler, term);
    Traits traits = traits_of(compiler, term);
    check->obstacle = traits_first_unknown(&traits, term);
}

/* Why a view or a called function is not one structural recursion that a reader can be fused with, or NULL.
 */
static const char *fusion_obstacle(const Printer *printer, const Syntax *node)
{
    if (printer->program->form == FORM_DIRECT)
        return NULL;
    Arena *arena = printer->out->arena;
    FusionCheck check = {printer->plan->rest->query, node, .scratch = arena_child(arena),
                         .obstacle = "fusing it takes too much work"};
    Error error;
    if (printer->plan->rest->fused && !arena_try(arena, find_obstacle, &check, &error) &&
        !(check.compiler && check.compiler->gave_up))
        fail_with(arena, &error);
    arena_free(check.scratch);
    return check.obstacle;
}

static void print_fusion(const Printer *printer, const Syntax *node, Text name)
{
    Buffer *out = printer->out;
    buffer_add_string(out, node->kind == EXPR_VIEW ? "View " : "Function ");
    buffer_add_harmless(out, name);
    if (node->kind == EXPR_VIEW && node->parts.count == 0) {
        buffer_add_string(out, ": materialised, so reading it asks no site\n");
        return;
    }
    const char *obstacle = fusion_obstacle(printer, node);
    if (obstacle)
        buffer_format(out, ": evaluated as a let, because %s\n", obstacle);
    else if (printer->program->form == FORM_DIRECT)
        buffer_add_string(out, ": fused into the shipped states, and never built\n");
    else
        buffer_add_string(out, ": fused into the shipped states, which fetch only the part that is read\n");
}

static bool is_source(const Syntax *node, uint32_t index)
{
    return index == 0 && (node->kind == EXPR_PROJECT || node->kind == COND_MATCH || node->kind == EXPR_CALL);
}

/* Reports each view once, and each function whose result is the source of a path, pattern or call. */
static void print_fusions(const Printer *printer, const Syntax *node, bool is_read, Labels *reported)
{
    if (node->kind == EXPR_VIEW || (node->kind == EXPR_CALL && is_read)) {
        const Query *query = printer->plan->rest->query;
        Text name = node->kind == EXPR_VIEW ? label_text(node->label) : query->functions.at[node->slot].name;
        Label key = node->kind == EXPR_VIEW ? label_string(name) : label_integer(node->slot);
        if (labels_find(reported, key) == NO_ID) {
            labels_intern(reported, key);
            print_fusion(printer, node, name);
        }
    }
    for (uint32_t i = 0; i < node->parts.count; i++)
        print_fusions(printer, part(node, i), is_source(node, i) || (is_read && node->kind == EXPR_UNION),
                      reported);
}

void plan_explain(Buffer *out, const Plan *plan)
{
    Printer printer = {out, plan, &plan->program};
    buffer_format(out, "Form: %s, because %s\n", plan->program.form == FORM_DIRECT ? "direct" : "projection",
                  plan->reason);
    Labels reported;
    labels_init(&reported, out->arena);
    print_fusions(&printer, plan->rest->query->body, false, &reported);
    explain_program(&printer);
    print_whole_readers(&printer);
    buffer_add_string(out, "Rest, at the mediator:\n  ");
    syntax_print(out, plan->rest->left, plan->rest->left->body);
    buffer_add_char(out, '\n');
}
