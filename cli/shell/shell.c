#include "cli/shell/shell.h"

#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/child.h"
#include "cli/input.h"
#include "cli/local.h"
#include "lang/lexer.h"

typedef struct {
    Shell *shell;
    Text text;
    Question question;
} Entry;

static void ignore_interrupt(int number)
{
    (void)number;
}

void shell_perform(Arena *arena, Shell *shell, int (*work)(Arena *arena, void *context), void *context)
{
    /* An interrupt waits until the fork has restored its signals, and so is not lost. */
    sigset_t interrupt, before;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    sigprocmask(SIG_BLOCK, &interrupt, &before);
    double started = clock_now();
    pid_t child = child_start(arena, SIGKILL, work, context);
    sigprocmask(SIG_SETMASK, &before, NULL);
    int wait_status = 0;
    while (waitpid(child, &wait_status, 0) < 0 && errno == EINTR)
        kill(child, SIGINT);
    if (wait_status)
        shell->status = child_exit_status(wait_status);
    if (WIFSIGNALED(wait_status))
        fprintf(stderr, "\n%s\n",
                WTERMSIG(wait_status) == SIGINT ? "cancelled" : strsignal(WTERMSIG(wait_status)));
    else if (shell->timing && !wait_status)
        fprintf(stderr, "(%.1f ms)\n", (clock_now() - started) * 1e3);
}

static int answer(Arena *arena, void *context)
{
    const Entry *entry = context;
    const Shell *shell = entry->shell;
    child_restore_signals();
    if (shell->database) {
        double started = clock_now(), timeout = shell->client.timeout;
        arena_watch(arena, NULL, timeout > 0 ? started + timeout : 0);
        local_answer(shell->database, &entry->question, started);
    } else {
        question_ask_mediator(arena, &entry->question, &shell->client);
    }
    return 0;
}

static void run_entry(Arena *arena, void *context)
{
    Entry *entry = context;
    if (entry->text.at[0] == '\\') {
        shell_run_directive(arena, entry->shell, entry->text.at);
    } else if (text_is(entry->text, "help") || text_is(entry->text, "quit") || text_is(entry->text, "exit")) {
        shell_run_directive(arena, entry->shell, text_is(entry->text, "help") ? "\\help" : "\\quit");
    } else {
        entry->question = question_new(arena, entry->shell->line, entry->text, entry->shell->format);
        shell_perform(arena, entry->shell, answer, entry);
    }
}

typedef struct {
    Text text;
    int open_brackets;
    Error end; /* only its place: just after the last token */
} Tokens;

static void scan_tokens(Arena *arena, void *context)
{
    Tokens *tokens = context;
    Lexer lexer = lexer_start(arena, tokens->text, ERROR_QUERY, NULL);
    size_t end = 0;
    for (Token token; tokens->open_brackets >= 0 && (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        tokens->open_brackets += token.kind == '(' || token.kind == '[' || token.kind == '{';
        tokens->open_brackets -= token.kind == ')' || token.kind == ']' || token.kind == '}';
        end = token.text.at + token.text.size - tokens->text.at;
    }
    error_locate(&tokens->end, tokens->text.at, tokens->text.size, end);
}

/* Whether the query may have gone wrong only by stopping where it did. */
static bool is_unfinished(Arena *arena, Text text, const Error *error)
{
    Tokens tokens = {text};
    Error bad_token;
    if (error->code != ERROR_QUERY || !arena_try(arena, scan_tokens, &tokens, &bad_token))
        return false;
    return tokens.open_brackets > 0 ||
           pair_key(error->line, error->column) >= pair_key(tokens.end.line, tokens.end.column);
}

/* Runs what has been typed, unless it needs more lines and `ended` is false. Returns whether it is used up.
 */
static bool take_input(Arena *arena, Shell *shell, Editor *editor, Text input, bool ended)
{
    input = input_trim(input);
    bool semicolon = input.size && input.at[input.size - 1] == ';';
    Entry entry = {shell, text_copy(arena, input_trim((Text){input.at, input.size - semicolon}))};
    if (!entry.text.size || (entry.text.at[0] == '#' && !strchr(entry.text.at, '\n')))
        return true;
    Error error;
    if (!arena_try(arena, run_entry, &entry, &error)) {
        if (!ended && !semicolon && is_unfinished(arena, entry.text, &error))
            return false;
        error_print(&error, "error");
        shell->status = error_exit_status(error.code);
    }
    editor_remember(editor, entry.text.at);
    return true;
}

/* A backslash at the end of a line asks for another line. */
static bool take_continuation(Buffer *input)
{
    if (input->size < 2 || memcmp(input->at + input->size - 2, "\\\n", 2) != 0)
        return false;
    input->at[--input->size - 1] = '\n';
    return true;
}

void shell_run(Arena *arena, Shell *shell)
{
    bool interactive = isatty(STDIN_FILENO);
    if (interactive)
        sigaction(SIGINT, &(struct sigaction){.sa_handler = ignore_interrupt}, NULL);
    signal(SIGCHLD, SIG_DFL);
    Editor *editor = editor_new(arena, shell_list_words, shell);
    Buffer input = {.arena = arena};
    while (!shell->finished) {
        size_t before = input.size;
        EditorEvent event = editor_read(editor, before ? "  ... " : "unql> ", &input);
        if (event != EDITOR_LINE && interactive)
            fputc('\n', stderr);
        if (event == EDITOR_INTERRUPTED)
            input.size = 0;
        if (event == EDITOR_INTERRUPTED || take_continuation(&input))
            continue;
        shell->finished = event == EDITOR_END;
        Text typed = buffer_text(&input);
        bool blank_line = !input_trim((Text){typed.at + before, typed.size - before}).size;
        Arena *scratch = arena_child(arena);
        if (take_input(scratch, shell, editor, typed, blank_line))
            input.size = 0;
        arena_free(scratch);
    }
}
