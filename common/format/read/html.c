/* One page of HTML, through gumbo: `{page: &<url>}`, with its title, its text and each link. */
#include <ctype.h>
#include <gumbo.h>
#include <unistd.h>

#include "format/path.h"
#include "format/read/reader.h"
#include "format/read/tree_builder.h"

/* gumbo searches the open elements at each tag, and may open some of them again at each word. */
enum { MAX_HTML_DEPTH = 2000, FREE_PARSER_MIB = 64, PARSER_BYTES_PER_BYTE = 150 };

/* Small blocks that gumbo has freed, by size in words. It frees most of what it allocates. */
enum { POOLED_WORDS = 64 };

typedef struct {
    Reader *reader;
    Database *database;
    NodeId node;
    Text base;
    const char *site; /* the folder in which a link that starts with a slash is looked up */
    Buffer title, text, address, scratch;
    void *freed[POOLED_WORDS];
    size_t memory_limit;
} Page;

static void *allocate(void *context, size_t size)
{
    Page *page = context;
    size_t words = size / sizeof(size_t) + 1;
    void **block = words < POOLED_WORDS ? page->freed[words] : NULL;
    if (block) {
        page->freed[words] = *block;
        return block;
    }
    if (arena_used(page->reader->arena) > page->memory_limit)
        reader_fail_limit(page->reader, 0, "the memory for this page, in bytes for each of its own,",
                          PARSER_BYTES_PER_BYTE);
    size_t *header = arena_alloc(page->reader->arena, (words + 1) * sizeof(size_t));
    *header = words;
    return header + 1;
}

static void release(void *context, void *block)
{
    Page *page = context;
    size_t words = block ? ((size_t *)block)[-1] : 0;
    if (words >= POOLED_WORDS) {
        arena_release(page->reader->arena, (size_t *)block - 1, (words + 1) * sizeof(size_t));
    } else if (block) {
        *(void **)block = page->freed[words];
        page->freed[words] = block;
    }
}

static bool is_among(GumboTag tag, const GumboTag *tags, size_t count)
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
    return is_among(tag, TAGS, COUNT_OF(TAGS));
}

/* Estimates the depth from the tags alone, because gumbo cannot be stopped once it has begun. */
static void check_depth(const Reader *reader)
{
    GumboTag open[MAX_HTML_DEPTH];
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

/* The outermost folder above the page that has an index.html, or else the first. */
static const char *site_folder(const Reader *reader)
{
    Arena *arena = reader->arena;
    const char *name = reader->name, *root = reader->source->root ? reader->source->root : ".";
    for (const char *end = name; end; end = strchr(end, '/'), end = end ? end + 1 : NULL) {
        const char *folder = text_copy(arena, (Text){name, end - name}).at;
        if (access(path_join(arena, root, text_format(arena, "%sindex.html", folder)), F_OK) == 0)
            return folder;
    }
    return text_copy(arena, (Text){name, strchr(name, '/') ? strcspn(name, "/") + 1 : 0}).at;
}

/* The name of the page that a link leads to. A folder stands for its index.html. */
static Text resolve(Page *page, Text href)
{
    bool is_local =
        !address_origin_size(page->base) && !address_origin_size(href) && strncmp(href.at, "//", 2) != 0;
    if (is_local && strcspn(href.at, "?") < href.size)
        href.size = strcspn(href.at, "?");
    page->scratch.size = 0;
    if (is_local && href.at[0] == '/')
        buffer_format(&page->scratch, "/%s", page->site);
    address_add_decoded(&page->scratch, href);
    Buffer *address = &page->address;
    reference_resolve(address, page->base, buffer_text(&page->scratch));
    if (is_local && (address->size == 0 || address->at[address->size - 1] == '/'))
        buffer_add_string(address, "index.html");
    return buffer_text(address);
}

static Text attribute(const GumboElement *element, const char *name)
{
    const GumboAttribute *found = gumbo_get_attribute(&element->attributes, name);
    const char *value = found ? found->value + strspn(found->value, " \t\n") : "";
    Text text = {value, strcspn(value, "#")};
    while (text.size && isspace((uint8_t)text.at[text.size - 1]))
        text.size--;
    return text;
}

static LabelId symbol(const Page *page, const char *name)
{
    return graph_intern(page->reader->graph, label_symbol(text_of(name)));
}

static void add_alias(const Page *page, Text name)
{
    NodeId alias = database_define(page->database, name);
    if (alias != page->node)
        database_add_edge(page->database, alias, EPSILON, page->node);
}

/* An index.html is also known by its folder, with or without the slash. */
static void add_aliases(const Page *page, const char *name)
{
    add_alias(page, text_of(name));
    size_t folder = path_last(name) - name;
    if (folder < 2 || (strcmp(name + folder, "index.html") != 0 && strcmp(name + folder, "index.htm") != 0))
        return;
    add_alias(page, (Text){name, folder});
    add_alias(page, (Text){name, folder - 1});
}

static void read_element(Page *page, const GumboElement *element)
{
    Text href = attribute(element, "href");
    if (!href.size || strncmp(href.at, "javascript:", 11) == 0)
        return;
    if (element->tag == GUMBO_TAG_A || element->tag == GUMBO_TAG_AREA)
        database_add_edge(page->database, page->node, symbol(page, "link"),
                          load_link(page->reader->load, resolve(page, href)));
    else if (element->tag == GUMBO_TAG_BASE)
        page->base = text_copy(page->reader->arena, resolve(page, href));
    else if (element->tag == GUMBO_TAG_LINK && text_is(attribute(element, "rel"), "canonical") &&
             address_origin_size(href))
        add_alias(page, resolve(page, href));
}

/* Runs of white space become one space. */
static void add_words(Buffer *out, const char *words)
{
    for (; *words; words++) {
        if (!isspace((uint8_t)*words))
            buffer_add_char(out, *words);
        else if (out->size && out->at[out->size - 1] != ' ')
            buffer_add_char(out, ' ');
    }
}

static bool separates_words(GumboTag tag)
{
    static const GumboTag INLINE[] = {
        GUMBO_TAG_A,     GUMBO_TAG_ABBR, GUMBO_TAG_B,      GUMBO_TAG_CITE, GUMBO_TAG_CODE, GUMBO_TAG_EM,
        GUMBO_TAG_FONT,  GUMBO_TAG_I,    GUMBO_TAG_KBD,    GUMBO_TAG_MARK, GUMBO_TAG_Q,    GUMBO_TAG_S,
        GUMBO_TAG_SMALL, GUMBO_TAG_SPAN, GUMBO_TAG_STRONG, GUMBO_TAG_SUB,  GUMBO_TAG_SUP,  GUMBO_TAG_TIME,
        GUMBO_TAG_TT,    GUMBO_TAG_U,    GUMBO_TAG_VAR,    GUMBO_TAG_WBR};
    return !is_among(tag, INLINE, COUNT_OF(INLINE));
}

static void read_text(Page *page, const GumboNode *node)
{
    const GumboElement *parent = &node->parent->v.element;
    if (parent->tag == GUMBO_TAG_TITLE && parent->tag_namespace == GUMBO_NAMESPACE_HTML)
        add_words(&page->title, node->v.text.text);
    else if (parent->tag != GUMBO_TAG_SCRIPT && parent->tag != GUMBO_TAG_STYLE)
        add_words(&page->text, node->v.text.text);
}

static void walk(Page *page, const GumboNode *root)
{
    VEC(const GumboNode *) pending = {0}; /* NULL stands for the end of a block */
    vec_push(page->reader->arena, &pending, root);
    while (pending.count) {
        const GumboNode *node = vec_pop(&pending);
        if (!node) {
            add_words(&page->text, " ");
        } else if (node->type == GUMBO_NODE_ELEMENT) {
            const GumboElement *element = &node->v.element;
            read_element(page, element);
            if (separates_words(element->tag)) {
                add_words(&page->text, " ");
                vec_push(page->reader->arena, &pending, NULL);
            }
            for (unsigned i = element->children.length; i-- > 0;)
                vec_push(page->reader->arena, &pending, element->children.data[i]);
        } else if (node->type != GUMBO_NODE_COMMENT && node->type != GUMBO_NODE_TEMPLATE) {
            read_text(page, node);
        }
    }
}

static void add_field(const Page *page, const char *key, Text value)
{
    value.size -= value.size && value.at[value.size - 1] == ' ';
    database_add_edge(page->database, page->node, symbol(page, key),
                      tree_scalar(page->reader->graph, label_string(value)));
}

static void name_page(Page *page)
{
    Reader *reader = page->reader;
    page->base = text_of(reader->address ? reader->address : reader->name);
    page->node = database_define(page->database, page->base);
    database_add_edge(page->database, reader->root, symbol(page, "page"), page->node);
    database_add_edge(page->database, page->node, graph_intern(reader->graph, label_string(page->base)),
                      EMPTY_NODE);
    add_aliases(page, page->base.at);
    /* A mirror keeps each host's pages in a folder of that name. */
    size_t host = strcspn(reader->name, "/");
    if (!reader->address && reader->name[host] && reader->name[0] != '.' && memchr(reader->name, '.', host)) {
        add_aliases(page, text_format(reader->arena, "http://%s", reader->name));
        add_aliases(page, text_format(reader->arena, "https://%s", reader->name));
    }
}

NodeId html_read(Reader *reader)
{
    Arena *arena = reader->arena;
    check_depth(reader);
    Page page = {.reader = reader, .database = reader->load->database, .site = site_folder(reader)};
    page.title.arena = page.text.arena = page.address.arena = page.scratch.arena = arena;
    page.memory_limit =
        arena_used(arena) + ((size_t)FREE_PARSER_MIB << 20) + PARSER_BYTES_PER_BYTE * reader->text.size;
    GumboOptions options = kGumboDefaultOptions;
    options.allocator = allocate;
    options.deallocator = release;
    options.userdata = &page;
    options.max_errors = 0;
    const GumboOutput *output = gumbo_parse_with_options(&options, reader->text.at, reader->text.size);
    name_page(&page);
    walk(&page, output->root);
    add_field(&page, "title", buffer_text(&page.title));
    add_field(&page, "text", buffer_text(&page.text));
    return EMPTY_NODE;
}
