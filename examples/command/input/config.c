/* Config files: lines of key = value, with the options' names. */
#include "options.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\f\v"

static char *trim(char *text)
{
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

/* Takes the quotes and any comment off a quoted value or key. */
static char *unquote(char *text, Origin origin)
{
    char *close = strchr(text + 1, *text);
    if (!close)
        refuse(origin, "the quote in %s is not closed", text);
    const char *rest = trim(close + 1);
    if (*rest && !strchr("#;", *rest))
        refuse(origin, "unexpected '%s' after the closing quote", rest);
    *close = '\0';
    return text + 1;
}

static bool is_quoted(const char *text)
{
    return *text == '"' || *text == '\'';
}

static bool is_formula(const char *text, size_t length)
{
    Formula formula;
    Mistake mistake;
    const bool good = parse_formula(&formula, &mistake, text, length, ~0U);
    free_formula(&formula);
    return good;
}

/* Whether the text reads as another key = value. */
static bool is_assignment(const char *text, size_t length, Option own)
{
    char copy[200];
    snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    char *value = strchr(copy, '=');
    if (!value)
        return false;
    *value++ = '\0';
    const Option option = look_up_option(trim(copy), true);
    value = trim(value);
    return option != OPTION_COUNT && (option != own || own == OPT_MAXWELLIAN) &&
           (!strpbrk(value, BLANKS) || is_number_list(value, strlen(value)));
}

/* Whether what follows a # or a ; could be meant as input. A mark with a blank before it is a
 * comment unless the rest is very like more of the value. */
static bool could_go_on(Option option, const char *value, const char *mark)
{
    const Kind kind = option_info[option].kind;
    const bool attached = mark > value && !strchr(BLANKS, mark[-1]), semicolon = *mark == ';';
    const char *rest = mark + 1;
    const size_t length = strcspn(rest, "#;");
    if (semicolon && is_assignment(rest, length, option))
        return true;
    switch (kind) {
    case PATH: /* run#1.csv, or run #1.csv */
        return *rest && !strchr(BLANKS, *rest) &&
               (attached || (strchr(rest, '.') && !strpbrk(rest, BLANKS) &&
                             !memchr(value, '.', (size_t)(mark - value))));
    case FORMULA: return semicolon && is_formula(rest, length);
    case WORDS: return attached && semicolon && isalpha((unsigned char)*rest);
    case MAXWELLIAN:
    case BATH:
    case TIMES:
    case PAIR: return (semicolon || attached) && is_number_list(rest, length);
    default:
        return semicolon &&
               (attached || kind == VECTOR || option_info[option].traits & (EACH_X | EACH_V)) &&
               is_number_list(rest, length);
    }
}

static char *bare_value(Option option, char *text, Origin origin)
{
    text = trim(text);
    if (is_quoted(text))
        return unquote(text, origin);
    char *mark = text + strcspn(text, "#;");
    const Kind kind = option_info[option].kind;
    if (*mark && mark > text && could_go_on(option, text, mark))
        refuse(origin,
               "%s = %s: '%c' starts a comment, but what follows it looks like input. %s; for a "
               "comment, write ' # '",
               option_info[option].name, text, *mark,
               kind == PATH    ? "Put the name in quotes"
               : kind == TIMES ? "Put commas between the times"
                               : "Give one value, on a line of its own");
    *mark = '\0';
    return trim(text);
}

typedef struct {
    Option option;
    const char *value;
    Origin origin;
} Entry;

/* The lines from one [heading] to the next. Those before the first have no name. */
typedef struct {
    const char *name;
    const char *owner; /* the name of the section that the open species has to itself, or NULL */
    Entry *entry;
    int count;
} Section;

static void enter(Options *options, const Entry *entry)
{
    const Option option = entry->option;
    const Value *earlier = &group_for(options, option)->of[option];
    if (earlier->given && option != OPT_MAXWELLIAN && option != OPT_SPECIES)
        refuse(entry->origin, "'%s' is repeated: line %d has set it already",
               option_info[option].name, earlier->origin.line);
    set_option(options, option, entry->value, entry->origin);
}

/* A section with one species is all that species', in any order, and so is a later [its.part]. */
static void close_section(Options *options, Section *section)
{
    const Entry *end = section->entry + section->count, *species = NULL;
    int count = 0;
    for (const Entry *entry = section->entry; entry < end; entry++)
        if (entry->option == OPT_SPECIES && count++ == 0)
            species = entry;
    species = section->name && count == 1 ? species : NULL;
    const size_t length = section->owner ? strlen(section->owner) : 0;
    const bool leaves = !species && section->owner &&
                        !(strncmp(section->name, section->owner, length) == 0 &&
                          ispunct((unsigned char)section->name[length]));
    options->open = leaves ? 0 : options->open;
    section->owner = species ? section->name : count || leaves ? NULL : section->owner;
    if (species)
        enter(options, species);
    for (const Entry *entry = section->entry; entry < end; entry++) {
        if (entry != species)
            enter(options, entry);
        if (options->species_count > 1 && !options->open && has_trait(entry->option, OWN))
            note("[%s] has no species, so its %s is the default for all", section->name,
                 option_info[entry->option].name);
    }
    section->count = 0;
}

static void read_line(Options *options, Section *section, char *line, Origin origin)
{
    const size_t key_length = strcspn(line, "=#;");
    const bool assigns = line[key_length] == '=';
    line[key_length] = '\0';
    char *key = trim(line);
    if (!assigns && *key) {
        if (key[0] != '[' || key[strlen(key) - 1] != ']')
            refuse(origin, "expected key = value, but found '%s'", key);
        close_section(options, section);
        key[strlen(key) - 1] = '\0';
        section->name = trim(key + 1);
    }
    if (!assigns)
        return;
    key = is_quoted(key) ? unquote(key, origin) : key;
    const Option option = find_option(key + strspn(key, "-"), origin);
    const char *value = bare_value(option, line + key_length + 1, origin);
    if (!*value)
        refuse(origin, "'%s' has no value", option_info[option].name);
    section->entry[section->count++] = (Entry){option, value, origin};
}

void read_config(Options *options, char *text, const char *path)
{
    Origin origin = {path, 0};
    Section section = {.entry = zeroed(strlen(text) / 3 + 1, sizeof(Entry))};
    for (char *line = text, *next; line; line = next) {
        next = strchr(line, '\n');
        if (next)
            *next++ = '\0';
        origin.line++;
        read_line(options, &section, line, origin);
    }
    close_section(options, &section);
    free(section.entry);
}
