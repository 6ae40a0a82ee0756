#include "format/read/html_parser.h"

#include <ctype.h>
#include <time.h>

/* gumbo searches the open elements at each tag, and may open some of them again at each word. Real pages use
 * a thirtieth of the time that is allowed. */
enum { MAX_HTML_DEPTH = 2000, FREE_PARSER_MIB = 64, PARSER_BYTES_PER_BYTE = 150 };
enum { FREE_PARSER_SECONDS = 3, PARSER_SECONDS_PER_MB = 2, ALLOCATIONS_PER_CHECK = 4096 };

/* Small blocks that gumbo has freed, by size in words. It frees most of what it allocates. */
enum { POOLED_WORDS = 64 };

typedef struct {
    const Reader *reader;
    void *freed[POOLED_WORDS];
    size_t allocations, memory_limit;
    double time_limit;
} Parsing;

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Its allocations are the only moments at which gumbo can be stopped. */
static void check_parser(const Parsing *parsing)
{
    Arena *arena = parsing->reader->arena;
    arena_check(arena);
    if (arena_used(arena) > parsing->memory_limit)
        fail(arena, ERROR_LIMIT, "parsing the page passes the limit of %d MiB and %d times its size",
             FREE_PARSER_MIB, PARSER_BYTES_PER_BYTE);
    if (processor_seconds() > parsing->time_limit)
        fail(arena, ERROR_LIMIT, "parsing the page passes the limit of %d seconds and %d for each megabyte",
             FREE_PARSER_SECONDS, PARSER_SECONDS_PER_MB);
}

static void *allocate(void *context, size_t size)
{
    Parsing *parsing = context;
    if (++parsing->allocations % ALLOCATIONS_PER_CHECK == 0)
        check_parser(parsing);
    size_t words = size / sizeof(size_t) + 1;
    void **block = words < POOLED_WORDS ? parsing->freed[words] : NULL;
    if (block) {
        parsing->freed[words] = *block;
        return block;
    }
    size_t *header = arena_alloc(parsing->reader->arena, (words + 1) * sizeof(size_t));
    *header = words;
    return header + 1;
}

static void release(void *context, void *block)
{
    Parsing *parsing = context;
    size_t words = block ? ((size_t *)block)[-1] : 0;
    if (words >= POOLED_WORDS) {
        arena_release(parsing->reader->arena, (size_t *)block - 1, (words + 1) * sizeof(size_t));
    } else if (block) {
        *(void **)block = parsing->freed[words];
        parsing->freed[words] = block;
    }
}

bool html_tag_is_among(GumboTag tag, const GumboTag *tags, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (tags[i] == tag)
            return true;
    return false;
}

/* Whether the element has no content, or is ended by the next of its kind. */
static bool needs_no_end_tag(GumboTag tag)
{
    static const GumboTag TAGS[] = {
        GUMBO_TAG_A,     GUMBO_TAG_AREA,  GUMBO_TAG_BASE,   GUMBO_TAG_BR,  GUMBO_TAG_COL,   GUMBO_TAG_DD,
        GUMBO_TAG_DT,    GUMBO_TAG_EMBED, GUMBO_TAG_HR,     GUMBO_TAG_IMG, GUMBO_TAG_INPUT, GUMBO_TAG_LI,
        GUMBO_TAG_LINK,  GUMBO_TAG_META,  GUMBO_TAG_OPTION, GUMBO_TAG_P,   GUMBO_TAG_PARAM, GUMBO_TAG_SOURCE,
        GUMBO_TAG_TBODY, GUMBO_TAG_TD,    GUMBO_TAG_TH,     GUMBO_TAG_TR,  GUMBO_TAG_TRACK, GUMBO_TAG_WBR};
    return html_tag_is_among(tag, TAGS, COUNT_OF(TAGS));
}

/* Estimates the depth from the tags alone, which gives the error a place. */
static void check_depth(const Reader *reader)
{
    GumboTag *open = arena_array(reader->arena, GumboTag, MAX_HTML_DEPTH);
    size_t depth = 0, open_of_kind[GUMBO_TAG_LAST + 1] = {0};
    for (const char *at = reader->text.at; (at = strchr(at, '<')); at++) {
        const char *name = at + 1 + (at[1] == '/'), *end = name + strcspn(name, "<>");
        size_t length = strcspn(name, "<> \t\r\n/");
        if (!isalpha((uint8_t)name[0]) || *end != '>')
            continue;
        GumboTag tag = gumbo_tagn_enum(name, length);
        /* Only in SVG and MathML does a slash end an element. */
        bool is_foreign = tag == GUMBO_TAG_SVG || open_of_kind[GUMBO_TAG_SVG] || open_of_kind[GUMBO_TAG_MATH];
        if (at[1] == '/' && open_of_kind[tag]) {
            do
                open_of_kind[open[--depth]]--;
            while (open[depth] != tag);
        } else if (tag == GUMBO_TAG_SCRIPT && at[1] != '/' && !is_foreign) {
            if (!(at = strcasestr(at, "</script")))
                return;
        } else if (at[1] != '/' && !needs_no_end_tag(tag) && !(is_foreign && end[-1] == '/')) {
            if (depth == MAX_HTML_DEPTH)
                reader_fail_limit(reader, at - reader->text.at, "the depth of nesting", MAX_HTML_DEPTH);
            open_of_kind[open[depth++] = tag]++;
        }
    }
}

const GumboNode *html_parse(const Reader *reader)
{
    Arena *arena = reader->arena;
    check_depth(reader);
    Parsing parsing = {.reader = reader};
    parsing.memory_limit =
        arena_used(arena) + ((size_t)FREE_PARSER_MIB << 20) + PARSER_BYTES_PER_BYTE * reader->text.size;
    parsing.time_limit =
        processor_seconds() + FREE_PARSER_SECONDS + PARSER_SECONDS_PER_MB * (double)reader->text.size / 1e6;
    GumboOptions options = kGumboDefaultOptions;
    options.allocator = allocate;
    options.deallocator = release;
    options.userdata = &parsing;
    options.max_errors = 0;
    return gumbo_parse_with_options(&options, reader->text.at, reader->text.size)->root;
}
