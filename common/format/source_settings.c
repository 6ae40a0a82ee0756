#include "format/source_settings.h"

#include "format/file_format.h"
#include "format/links.h"
#include "format/path.h"

const OptionGroup SOURCE_OPTIONS = {
    "Sources",
    (const Option[]){
        {"as", .value = "LABEL", .help = "Put each source under this label, or at the root for ."},
        {"input-format", .value = "FORMAT",
         .help = "Read as json, jsonl, yaml, csv, tsv, xml, html, ntriples, turtle, unql or sqlite"},
        {"id", .value = "FIELD[=TEMPLATE]", .help = "Make each record with this field the node of that name"},
        {"ref", .value = "FIELD[=TEMPLATE]", .help = "Link each value of this field to the node it names"},
        {"follow-refs", .help = "Link each $ref in JSON and YAML to what it points to"},
        {"root", .value = "DIR",
         .help = "Name files by their path from this folder, for $ref and HTML links"},
        {"base-url", .value = "URL", .help = "The address at which a folder of HTML or Turtle is published"},
        {"encoding", .value = "NAME", .help = "The encoding of the files, such as windows-1250"},
        {"delimiter", .value = "CHARACTER", .help = "What separates the cells of CSV: one character, or tab"},
        {"decimal", .value = "MARK", .help = "The decimal mark of CSV: comma or point"},
        {"header-line", .value = "N", .help = "The line of CSV that names the columns, or 0 for none"},
        {"postgres", .value = "CONNECTION", .help = "Read this PostgreSQL database"},
        {"sqlite", .value = "FILE", .help = "Read this SQLite database"},
        {"tables", .value = "NAMES", .help = "Read only these tables or views, separated by commas"},
        {"refresh", .value = "SECONDS", .help = "Read the sources again this often; 60 for a database"},
        {0}}};

SourceFlags source_flags(const CommandLine *line)
{
    SourceFlags flags = {0};
    for (uint32_t i = 0; i < line->given.count; i++)
        for (const Option *option = SOURCE_OPTIONS.options; option->name; option++)
            if (line->given.at[i].option == option)
                vec_push(line->arena, &flags, (SourceFlag){option->name, line->given.at[i].value});
    return flags;
}

typedef struct {
    Arena *arena;
    const char *name, *value;
    const Config *at; /* NULL on the command line */
} Setting;

static _Noreturn void refuse(const Setting *setting, const char *expected)
{
    if (setting->at)
        config_fail(setting->arena, setting->at, "%s takes %s, not \"%s\"", setting->name, expected,
                    setting->value);
    fail(setting->arena, ERROR_USAGE, "--%s takes %s, not \"%s\"", setting->name, expected, setting->value);
}

static const char *checked_text(const Setting *setting)
{
    Text text = text_of(setting->value);
    if (!text.size || text_valid_utf8(text) < text.size)
        refuse(setting, "some UTF-8 text");
    return setting->value;
}

static const LinkRule *new_rule(const Setting *setting, const char *field)
{
    const char *equals = field ? NULL : strchr(checked_text(setting), '=');
    LinkRule rule = {strcmp(setting->name, "ref") == 0, field, setting->value[0] ? setting->value : "{}",
                     setting->at};
    if (!field) {
        rule.field = equals ? text_copy(setting->arena, (Text){setting->value, equals - setting->value}).at
                            : setting->value;
        rule.template = equals ? equals + 1 : "{}";
    }
    Template template;
    if (!rule.field[0] || !template_parse(setting->arena, rule.template, &template))
        refuse(setting, "a field and a template such as user/{} or {kind}:{metadata.name}");
    return arena_copy(setting->arena, &rule, sizeof rule);
}

static char delimiter_of(const Setting *setting)
{
    static const char *const WORDS[][2] = {{"tab", "\t"}, {"\\t", "\t"}, {"comma", ","}, {"semicolon", ";"}};
    const char *value = setting->value;
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (strcmp(value, WORDS[i][0]) == 0)
            return WORDS[i][1][0];
    if (strlen(value) != 1 || strchr("\"\r\n", value[0]) || (uint8_t)value[0] > 0x7F)
        refuse(setting, "one ASCII character, or tab");
    return value[0];
}

static char decimal_of(const Setting *setting)
{
    if (strcmp(setting->value, "comma") == 0 || strcmp(setting->value, ",") == 0)
        return ',';
    if (strcmp(setting->value, "point") != 0 && strcmp(setting->value, ".") != 0)
        refuse(setting, "comma or point");
    return '.';
}

static int header_line_of(const Setting *setting)
{
    Label number;
    if (!label_parse_number(text_of(setting->value), &number) || number.kind != LABEL_INTEGER ||
        number.integer < 0 || number.integer > INT32_MAX)
        refuse(setting, "a line number, or 0 for no header");
    return number.integer ? (int)number.integer : NO_HEADER;
}

static void add_tables(Source *source, const Setting *setting)
{
    for (const char *at = checked_text(setting); *at; at += strspn(at, ", ")) {
        size_t length = setting->at ? strlen(at) : strcspn(at, ",");
        vec_push(setting->arena, &source->tables, text_copy(setting->arena, (Text){at, length}).at);
        at += length;
    }
}

static bool is(const Setting *setting, const char *name)
{
    return strcmp(setting->name, name) == 0;
}

/* Everything but link rules, and what says where the source is. */
static void apply_setting(Source *source, const Setting *setting)
{
    if (is(setting, "as")) {
        source->as = checked_text(setting);
    } else if (is(setting, "input-format") || is(setting, "format")) {
        if (!file_format_named(source->format = setting->value))
            refuse(setting, "json, jsonl, yaml, csv, tsv, xml, html, ntriples, turtle, unql or sqlite");
    } else if (is(setting, "follow-refs")) {
        source->follow_refs = setting->at ? config_bool(setting->arena, setting->at)
                                          : !setting->value || strcmp(setting->value, "false") != 0;
    } else if (is(setting, "root")) {
        source->root = setting->at ? config_path(setting->arena, setting->at) : setting->value;
    } else if (is(setting, "base-url")) {
        if (!address_origin_size(text_of(source->base_url = checked_text(setting))))
            refuse(setting, "an address such as https://example.org/docs/");
    } else if (is(setting, "encoding")) {
        source->encoding = checked_text(setting);
    } else if (is(setting, "delimiter")) {
        source->delimiter = delimiter_of(setting);
    } else if (is(setting, "decimal")) {
        source->decimal = decimal_of(setting);
    } else if (is(setting, "header-line")) {
        source->header_line = header_line_of(setting);
    } else if (is(setting, "tables")) {
        add_tables(source, setting);
    } else if (is(setting, "refresh")) {
        if (!parse_seconds(setting->value, &source->refresh) || source->refresh <= 0)
            refuse(setting, "a time such as 60s or 5m");
    }
}

void sources_apply_flags(Arena *arena, Sources *sources, SourceFlags flags)
{
    for (uint32_t i = 0; i < flags.count; i++) {
        Setting setting = {arena, flags.at[i].name, flags.at[i].value, NULL};
        /* The sources share one rule, so that it need match in only one of them. */
        const LinkRule *rule = is(&setting, "id") || is(&setting, "ref") ? new_rule(&setting, NULL) : NULL;
        for (uint32_t j = 0; j < sources->count; j++) {
            if (rule)
                vec_push(arena, &sources->at[j].rules, rule);
            else
                apply_setting(&sources->at[j], &setting);
        }
    }
}

Source source_from_operand(const char *operand)
{
    bool is_url = strncmp(operand, "postgres://", 11) == 0 || strncmp(operand, "postgresql://", 13) == 0;
    return (Source){.kind = is_url ? SOURCE_POSTGRES : SOURCE_PATH, .location = operand};
}

/* `FIELD=TEMPLATE`, a map from fields to templates, or a list of either. A field may have a list too. */
static void add_rules(Arena *arena, Source *source, const char *name, const Config *item, int depth)
{
    const char *field = depth ? item->key : NULL;
    if (item->kind == CONFIG_SCALAR) {
        vec_push(arena, &source->rules, new_rule(&(Setting){arena, name, item->text, item}, field));
        return;
    }
    if (depth > 1 || (field && item->kind == CONFIG_MAP))
        config_fail(arena, item, "a template with braces needs quotes, as in \"user/{}\"");
    for (uint32_t i = 0; i < item->items.count; i++) {
        const Config *part = item->items.at[i];
        if (field)
            vec_push(arena, &source->rules,
                     new_rule(&(Setting){arena, name, config_text(arena, part), part}, field));
        else
            add_rules(arena, source, name, part, depth + (item->kind == CONFIG_LIST || !depth));
    }
}

static void set_location(Arena *arena, Source *source, const Config *item)
{
    if (source->location)
        config_fail(arena, item, "a source has only one of path, postgres and sqlite");
    source->kind = strcmp(item->key, "postgres") == 0 ? SOURCE_POSTGRES
                   : strcmp(item->key, "sqlite") == 0 ? SOURCE_SQLITE
                                                      : SOURCE_PATH;
    source->location = source->kind == SOURCE_POSTGRES ? config_text(arena, item) : config_path(arena, item);
}

bool source_has_key(const char *key)
{
    for (const Option *option = SOURCE_OPTIONS.options; option->name; option++)
        if (strcmp(option->name, key) == 0)
            return true;
    return strcmp(key, "path") == 0;
}

/* The key as an option is spelt. Fails if there is no such option. */
static const char *setting_name(Arena *arena, const Config *item)
{
    char *name = (char *)text_copy(arena, text_of(item->key)).at;
    for (char *at = name; (at = strchr(at, '_'));)
        *at = '-';
    Strings keys = {0};
    vec_push(arena, &keys, "path");
    vec_push(arena, &keys, "format");
    for (const Option *option = SOURCE_OPTIONS.options; option->name; option++)
        vec_push(arena, &keys, option->name);
    for (uint32_t i = 0; i < keys.count; i++)
        if (strcmp(keys.at[i], name) == 0)
            return name;
    vec_push(arena, &keys, NULL);
    config_fail_unknown(arena, item, keys.at);
}

static void apply_item(Arena *arena, Source *source, const Config *item)
{
    Setting setting = {arena, setting_name(arena, item), NULL, item};
    if (is(&setting, "path") || is(&setting, "postgres") || is(&setting, "sqlite")) {
        set_location(arena, source, item);
    } else if (is(&setting, "id") || is(&setting, "ref")) {
        add_rules(arena, source, setting.name, item, 0);
    } else if (is(&setting, "tables") && item->kind == CONFIG_LIST) {
        for (uint32_t i = 0; i < item->items.count; i++)
            vec_push(arena, &source->tables, config_text(arena, item->items.at[i]));
    } else {
        setting.value = config_text(arena, item);
        apply_setting(source, &setting);
    }
}

Source source_from_config(Arena *arena, const Config *item)
{
    Source source = {.root = path_parent(arena, item->file)};
    if (item->kind != CONFIG_MAP)
        source.location = config_path(arena, item);
    for (uint32_t i = 0; item->kind == CONFIG_MAP && i < item->items.count; i++)
        apply_item(arena, &source, item->items.at[i]);
    if (!source.location)
        config_fail(arena, item, "a source needs one of path, postgres and sqlite");
    return source;
}
