/* One page of HTML: `{page: &<url>}`, with its title, its text and each link. */
#include <ctype.h>
#include <unistd.h>

#include "format/path.h"
#include "format/read/html_parser.h"
#include "format/read/tree_builder.h"

typedef struct {
    Reader *reader;
    Database *database;
    NodeId node;
    Text base;
    const char *site; /* the folder in which a link that starts with a slash is looked up */
    Buffer title, text, address, scratch;
} Page;

/* The outermost folder above the page that has an index.html, or else the first. */
static const char *site_folder(const Reader *reader)
{
    Arena *arena = reader->arena;
    const char *name = reader->name, *root = reader->source->root ? reader->source->root : ".";
    size_t first = name[strcspn(name, "/")] ? strcspn(name, "/") + 1 : 0;
    for (size_t end = 0; name[end]; end++) {
        if (end && name[end - 1] != '/')
            continue;
        const char *folder = text_copy(arena, (Text){name, end}).at;
        if (access(path_join(arena, root, text_format(arena, "%sindex.html", folder)), F_OK) == 0)
            return folder;
    }
    return text_copy(arena, (Text){name, first}).at;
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
    return !html_tag_is_among(tag, INLINE, COUNT_OF(INLINE));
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
    const GumboNode *root = html_parse(reader);
    Page page = {.reader = reader, .database = reader->load->database, .site = site_folder(reader)};
    page.title.arena = page.text.arena = page.address.arena = page.scratch.arena = arena;
    name_page(&page);
    walk(&page, root);
    add_field(&page, "title", buffer_text(&page.title));
    add_field(&page, "text", buffer_text(&page.text));
    return EMPTY_NODE;
}
