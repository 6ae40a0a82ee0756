/* XML, through libxml2's streaming parser. No file or address that a document names is ever opened. */
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>

#include "format/read/reader.h"
#include "format/read/tree_builder.h"

/* Entities may add this many bytes, and ten times the file's size. */
enum { FREE_ENTITY_BYTES = 10000000, ENTITY_USE_BYTES = 20, PIECE = 1 << 16 };

/* libxml2 compares each attribute of an element with every other, and its table of names stops growing. */
enum { MAX_ATTRIBUTES = 10000, MAX_NAMES = 200000 };

typedef struct {
    const xmlChar *prefix, *name;
    const xmlChar **namespaces, **attributes;
    int namespace_count, attribute_count, default_count;
} StartTag;

typedef struct {
    Reader *reader;
    xmlParserCtxtPtr parser;
    TreeBuilder builder;
    Buffer text, name;
    size_t entity_bytes;
    xmlChar *decoded; /* an attribute's value, which libxml2 allocated */
    Error error;

    /* What the callback that is running was given. */
    StartTag tag;
    Text characters;
    const xmlEntity *entity;
} Xml;

static size_t xml_offset(const Xml *xml)
{
    const xmlParserInput *input = xml->parser->inputTab[0];
    return input->consumed + (input->cur - input->base);
}

/* An entity's content has a parser of its own, which a jump would leak; so a failure stops it instead. */
static void run_step(xmlParserCtxtPtr parser, void (*step)(Arena *arena, void *xml))
{
    Xml *xml = parser->_private;
    if (xml->error.code || !arena_try(xml->reader->arena, step, xml, &xml->error))
        xmlStopParser(parser);
}

static bool is_blank(char byte)
{
    return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
}

/* Drops the white space at either end that only indents: that which holds a line break. */
static Text without_indentation(Text text)
{
    size_t start = 0, end = text.size;
    while (start < end && is_blank(text.at[start]))
        start++;
    if (start == end)
        return (Text){text.at, 0};
    while (is_blank(text.at[end - 1]))
        end--;
    start = memchr(text.at, '\n', start) ? start : 0;
    end = memchr(text.at + end, '\n', text.size - end) ? end : text.size;
    return (Text){text.at + start, end - start};
}

static void end_text(Xml *xml)
{
    Text text = without_indentation((Text){xml->text.at, xml->text.size});
    if (text.size)
        tree_add_edge(&xml->builder, graph_intern(xml->reader->graph, label_string(text)), EMPTY_NODE);
    xml->text.size = 0;
}

static void set_key(Xml *xml, const char *mark, const xmlChar *prefix, const xmlChar *name)
{
    xml->name.size = 0;
    buffer_add_string(&xml->name, mark);
    if (prefix)
        buffer_add_string(&xml->name, (const char *)prefix);
    if (prefix && name)
        buffer_add_char(&xml->name, ':');
    if (name)
        buffer_add_string(&xml->name, (const char *)name);
    tree_set_key(&xml->builder, buffer_text(&xml->name));
}

/* Without XML_PARSE_NOENT, references in a value are left for the caller. */
static void add_attribute_value(Xml *xml, Text value)
{
    if (memchr(value.at, '&', value.size)) {
        xmlFree(xml->decoded);
        xml->decoded = xmlStringLenDecodeEntities(xml->parser, (const xmlChar *)value.at, (int)value.size,
                                                  XML_SUBSTITUTE_REF, 0, 0, 0);
        value = text_of(xml->decoded ? (const char *)xml->decoded : "");
    }
    tree_add_scalar(&xml->builder, label_string(value));
}

static void count_expansion(Xml *xml, size_t size)
{
    xml->entity_bytes += ENTITY_USE_BYTES + size;
    if (xml->entity_bytes > FREE_ENTITY_BYTES + 10 * xml->reader->text.size)
        reader_fail_limit(xml->reader, xml_offset(xml), "what entities and defaults add, in bytes,",
                          FREE_ENTITY_BYTES);
}

static void start_element(Arena *arena, void *context)
{
    (void)arena;
    Xml *xml = context;
    StartTag tag = xml->tag;
    if (xml->builder.frames.count > MAX_DATA_DEPTH)
        reader_fail_limit(xml->reader, xml_offset(xml), "the depth of nesting", MAX_DATA_DEPTH);
    if (xmlDictSize(xml->parser->dict) > MAX_NAMES)
        reader_fail_limit(xml->reader, xml_offset(xml), "the number of different names", MAX_NAMES);
    end_text(xml);
    set_key(xml, "", tag.prefix, tag.name);
    tree_open_record(&xml->builder);
    for (const xmlChar **pair = tag.namespaces; tag.namespace_count-- > 0; pair += 2) {
        set_key(xml, "@", (const xmlChar *)"xmlns", pair[0]);
        add_attribute_value(xml, text_of(pair[1] ? (const char *)pair[1] : ""));
    }
    /* Each attribute is its name, prefix and namespace, and the two ends of its value. */
    for (const xmlChar **parts = tag.attributes; tag.attribute_count-- > 0; parts += 5) {
        if (tag.attribute_count < tag.default_count)
            count_expansion(xml, parts[4] - parts[3]);
        set_key(xml, "@", parts[1], parts[0]);
        add_attribute_value(xml, (Text){(const char *)parts[3], parts[4] - parts[3]});
    }
}

static void end_element(Arena *arena, void *context)
{
    (void)arena;
    Xml *xml = context;
    end_text(xml);
    tree_add(&xml->builder, tree_close(&xml->builder));
}

static void add_characters(Arena *arena, void *context)
{
    (void)arena;
    Xml *xml = context;
    buffer_add_text(&xml->text, xml->characters);
}

static void check_entity(Arena *arena, void *context)
{
    (void)arena;
    Xml *xml = context;
    const xmlEntity *entity = xml->entity;
    if (entity->etype != XML_INTERNAL_GENERAL_ENTITY && entity->etype != XML_INTERNAL_PARAMETER_ENTITY)
        reader_fail(xml->reader, xml_offset(xml), "the entity \"%s\" is external, and those are never read",
                    entity->name);
    count_expansion(xml, entity->length);
}

static Xml *xml_of(void *parser)
{
    return ((xmlParserCtxtPtr)parser)->_private;
}

static void on_start(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace,
                     int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                     const xmlChar **attributes)
{
    (void)namespace;
    xml_of(parser)->tag =
        (StartTag){prefix, name, namespaces, attributes, namespace_count, attribute_count, defaulted};
    run_step(parser, start_element);
}

static void on_end(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *namespace)
{
    (void)name, (void)prefix, (void)namespace;
    run_step(parser, end_element);
}

static void on_characters(void *parser, const xmlChar *text, int size)
{
    xml_of(parser)->characters = (Text){(const char *)text, size};
    run_step(parser, add_characters);
}

static xmlEntityPtr use_entity(xmlParserCtxtPtr parser, xmlEntityPtr entity)
{
    Xml *xml = xml_of(parser);
    /* A declaration looks its entity up too, and only its use does harm. */
    if (!entity || (parser->inSubset && !entity->content))
        return entity;
    xml->entity = entity;
    if (!xml->error.code && arena_try(xml->reader->arena, check_entity, xml, &xml->error))
        return entity;
    parser->wellFormed = 0; /* or libxml2 would look the entity up again by itself */
    return NULL;
}

static xmlEntityPtr on_entity(void *parser, const xmlChar *name)
{
    return use_entity(parser, xmlGetDocEntity(xml_of(parser)->parser->myDoc, name));
}

static xmlEntityPtr on_parameter_entity(void *parser, const xmlChar *name)
{
    return use_entity(parser, xmlGetParameterEntity(xml_of(parser)->parser->myDoc, name));
}

static void on_error(void *parser, xmlErrorPtr problem)
{
    Xml *xml = xml_of(parser);
    bool loses_text = problem->code == XML_WAR_UNDECLARED_ENTITY;
    if (!xml || xml->error.code || (problem->level != XML_ERR_FATAL && !loses_text))
        return;
    const char *message = problem->message ? problem->message : "";
    const char *limit =
        problem->code == XML_ERR_ENTITY_LOOP   ? "an entity refers to itself, or expands past the limit"
        : strstr(message, "Huge input lookup") ? "a tag, comment or CDATA section passes the limit of 10 MB"
                                               : NULL;
    message = limit ? limit : message;
    if (problem->code == XML_ERR_DOCUMENT_END && xml->builder.frames.count > 1)
        message = "the text ends too soon";
    xml->error =
        reader_error(xml->reader, xml_offset(xml), "bad XML: %.*s", (int)strcspn(message, "\n"), message);
    if (limit)
        xml->error.code = ERROR_LIMIT;
}

static void free_xml(void *resource)
{
    Xml *xml = resource;
    xmlFree(xml->decoded);
    xmlFreeDoc(xml->parser->myDoc);
    xmlFreeParserCtxt(xml->parser);
}

static void check_attribute_counts(const Reader *reader)
{
    size_t count = 0;
    bool in_tag = false;
    char quote = 0;
    for (const char *at = reader->text.at; (at = strpbrk(at, in_tag ? "<>=\"'" : "<")); at++) {
        if (*at == '<' || (*at == '>' && !quote)) {
            in_tag = *at == '<' && at[1] != '!';
            count = 0;
            quote = '\0';
        } else if (*at == '"' || *at == '\'') {
            quote = !quote ? *at : quote == *at ? '\0' : quote;
        } else if (!quote && ++count > MAX_ATTRIBUTES) {
            reader_fail_limit(reader, at - reader->text.at, "the number of attributes", MAX_ATTRIBUTES);
        }
    }
}

NodeId xml_read(Reader *reader)
{
    reader_refuse_zero_bytes(reader);
    check_attribute_counts(reader);
    xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
                             .startDocument = xmlSAX2StartDocument,
                             .internalSubset = xmlSAX2InternalSubset,
                             .entityDecl = xmlSAX2EntityDecl,
                             .getEntity = on_entity,
                             .getParameterEntity = on_parameter_entity,
                             .startElementNs = on_start,
                             .endElementNs = on_end,
                             .characters = on_characters,
                             .ignorableWhitespace = on_characters,
                             .cdataBlock = on_characters,
                             .serror = on_error};
    Xml *xml = arena_struct(reader->arena, Xml);
    xml->reader = reader;
    xml->builder = (TreeBuilder){.arena = reader->arena, .graph = reader->graph};
    xml->text.arena = xml->name.arena = reader->arena;
    tree_open_record(&xml->builder);
    if (!(xml->parser = xmlCreatePushParserCtxt(&handler, NULL, NULL, 0, NULL)))
        fail(reader->arena, ERROR_LIMIT, "out of memory");
    arena_defer(reader->arena, free_xml, xml);
    xml->parser->_private = xml;
    xmlCtxtUseOptions(xml->parser, XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
    Text text = reader->text;
    size_t at = 0;
    do {
        size_t size = text.size - at < PIECE ? text.size - at : PIECE;
        xmlParseChunk(xml->parser, text.at + at, (int)size, at + size == text.size);
        reader_advance(reader, at += size);
    } while (at < text.size && !xml->error.code);
    if (xml->error.code)
        fail_with(reader->arena, &xml->error);
    if (!xml->parser->wellFormed || xml->builder.frames.count != 1 || !xml->builder.edges.count)
        reader_fail(reader, text.size, "bad XML: the text ends too soon");
    return tree_close(&xml->builder);
}
