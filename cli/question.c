#include "cli/question.h"

#include <unistd.h>

#include "cli/input.h"
#include "cli/terminal.h"

const OptionGroup FILE_OPTIONS = {
    "Input",
    (const Option[]){{"file", 'f', "FILE", "Read the query or tree from a file; - is standard input"}, {0}}};

const OptionGroup ARGUMENT_OPTIONS = {
    "Arguments", (const Option[]){{"arg", .value = "NAME=TEXT", .help = "Bind $NAME to a string"},
                                  {"argjson", .value = "NAME=JSON", .help = "Bind $NAME to a JSON value"},
                                  {0}}};

const OptionGroup ANSWER_OPTIONS = {
    "Answer options", (const Option[]){{"format", .value = "FORMAT", .help = "How to print the answer",
                                        .preset = "json", .choices = "json|jsonl|csv|table|unql|xml|dot"},
                                       {0}}};

const OptionGroup FEDERATION_OPTIONS = {
    "Federation options",
    (const Option[]){{"allow-partial", .help = "Answer over the sites that reply, with a warning"},
                     {"max-bytes", .value = "SIZE", .help = "Refuse a query for which the sites send more"},
                     {"strategy", .value = "NAME", .help = "How to cross sites", .preset = "auto",
                      .choices = "auto|decompose|frontier"},
                     {"no-cache", .help = "Use no cache that depends on the query"},
                     {0}}};

static Argument parse_argument(Arena *arena, const char *option, const char *binding)
{
    const char *name = binding + (*binding == '$'), *equals = strchr(name, '=');
    size_t size = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    if (!size || name + size != equals)
        fail(arena, ERROR_USAGE, "--%s needs NAME=VALUE, with letters, digits and _ in the name, not `%s`",
             option, binding);
    Argument argument = {text_copy(arena, (Text){name, size}), text_of(equals + 1)};
    if (text_valid_utf8(argument.json) < argument.json.size)
        fail(arena, ERROR_USAGE, "the value of --%s %s is not UTF-8", option, argument.name.at);
    if (strcmp(option, "arg") == 0) {
        Buffer quoted = {.arena = arena};
        buffer_add_quoted(&quoted, argument.json);
        argument.json = buffer_text(&quoted);
    }
    return argument;
}

/* Of two bindings of one name, the later holds. */
static void bind_argument(Arena *arena, Question *question, Argument argument)
{
    for (uint32_t i = 0; i < question->arguments.count; i++) {
        if (text_equal(question->arguments.at[i].name, argument.name)) {
            question->arguments.at[i] = argument;
            return;
        }
    }
    vec_push(arena, &question->arguments, argument);
}

Question question_new(Arena *arena, const CommandLine *line, Text text, const char *format)
{
    Question question = {line, text, format ? format : "json"};
    for (uint32_t i = 0; i < line->given.count; i++) {
        const char *option = line->given.at[i].option->name;
        if (strcmp(option, "arg") == 0 || strcmp(option, "argjson") == 0)
            bind_argument(arena, &question, parse_argument(arena, option, line->given.at[i].value));
    }
    question.query = query_parse(arena, text, question.arguments.at, question.arguments.count);
    return question;
}

static void parse_question(Arena *arena, void *context)
{
    Question *question = context;
    *question = question_new(arena, question->line, question->text, question->format);
}

Question question_from_line(CommandLine *line)
{
    Question question = {line, input_take(line, 0, "QUERY"), option_text(line, "format")};
    Error error;
    if (arena_try(line->arena, parse_question, &question, &error))
        return question;
    if (error.code == ERROR_QUERY && access(question.text.at, F_OK) == 0)
        error_hint(&error, "that is a file's name: the query comes first, and -f FILE reads it from a file");
    fail_with(line->arena, &error);
}

json_t *question_request(Arena *arena, const Question *question, const Client *client)
{
    const CommandLine *line = question->line;
    json_t *body = client_body(arena, client), *arguments = document_new(arena);
    for (uint32_t i = 0; i < question->arguments.count; i++)
        document_set_text(arena, arguments, question->arguments.at[i].name.at,
                          question->arguments.at[i].json);
    document_set_text(arena, body, "query", question->text);
    document_set(arena, body, "args_json", json_incref(arguments));
    document_set_text(arena, body, "format", text_of(question->format));
    document_set_text(arena, body, "strategy", text_of(option_text(line, "strategy")));
    document_set(arena, body, "allow_partial", json_boolean(option_switch(line, "allow-partial")));
    document_set(arena, body, "no_cache", json_boolean(option_switch(line, "no-cache")));
    document_set(arena, body, "max_bytes", json_integer((json_int_t)option_size(line, "max-bytes")));
    return body;
}

bool question_print_answer(Arena *arena, const Question *question, Text answer)
{
    bool is_json = strncmp(question->format, "json", 4) == 0;
    return is_json ? terminal_print_json(arena, answer) : terminal_print(arena, answer);
}

static void print_each(const json_t *messages, void (*print)(const char *message))
{
    for (size_t i = 0; i < json_array_size(messages); i++)
        if (json_is_string(json_array_get(messages, i)))
            print(json_string_value(json_array_get(messages, i)));
}

void question_print_report(const Question *question, const json_t *report)
{
    print_each(json_object_get(report, "warnings"), terminal_warn);
    print_each(json_object_get(report, "hints"), terminal_hint);
    client_print_stats(question->line, report);
}

void question_ask_mediator(Arena *arena, const Question *question, const Client *client)
{
    json_t *body = question_request(arena, question, client);
    document_set(arena, body, "report", json_true());
    Text reply = client_call(arena, client, "POST", "/v1/query", body);
    const char *newline = memchr(reply.at, '\n', reply.size);
    size_t report_size = newline ? newline + 1 - reply.at : 0;
    const json_t *report = client_parse(arena, client, (Text){reply.at, report_size});
    question_print_answer(arena, question, (Text){reply.at + report_size, reply.size - report_size});
    question_print_report(question, report);
}
