/* Config files: lines of key = value, with the options' names. */
#include "command.h"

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

/* Takes the quotes and any comment off a value. */
static char *bare_value(char *text, Origin origin)
{
    text = trim(text);
    if (*text != '"' && *text != '\'') {
        text[strcspn(text, "#;")] = '\0';
        return trim(text);
    }
    char *close = strchr(text + 1, *text);
    if (!close)
        refuse(origin, "the quote in %s is not closed", text);
    const char *rest = trim(close + 1);
    if (*rest && !strchr("#;", *rest))
        refuse(origin, "unexpected '%s' after the closing quote", rest);
    *close = '\0';
    return text + 1;
}

static void read_line(Options *from_file, char *line, Origin origin)
{
    const size_t key_length = strcspn(line, "=#;");
    const bool assigns = line[key_length] == '=';
    line[key_length] = '\0';
    char *key = trim(line);
    if (!assigns) {
        if (*key && !(key[0] == '[' && key[strlen(key) - 1] == ']'))
            refuse(origin, "expected key = value, but found '%s'", key);
        return;
    }
    key = bare_value(key, origin);
    const Option option = find_option(key + strspn(key, "-"), origin);
    const char *name = option_info[option].name, *value = bare_value(line + key_length + 1, origin);
    if (from_file->given[option] && option != OPT_MAXWELLIAN)
        refuse(origin, "'%s' is repeated: line %d has set it already", name,
               from_file->origin[option].line);
    if (!*value)
        refuse(origin, "'%s' has no value", name);
    set_option(from_file, option, value, origin);
}

void read_config(Options *options, const char *path)
{
    static Options from_file;
    Origin origin = {path, 0};
    for (char *line = read_text_file(path), *next; line; line = next) {
        next = strchr(line, '\n');
        if (next)
            *next++ = '\0';
        origin.line++;
        read_line(&from_file, line, origin);
    }
    for (int option = 0; option < OPTION_COUNT; option++) {
        if (!from_file.given[option] || options->given[option])
            continue;
        set_option(options, (Option)option, from_file.text[option], from_file.origin[option]);
        if (option == OPT_MAXWELLIAN) { /* its text is that of the last line alone */
            memcpy(options->maxwellian, from_file.maxwellian, sizeof from_file.maxwellian);
            options->maxwellians = from_file.maxwellians;
        }
    }
}

static char quote_for(const Options *options, Option option)
{
    const char *path = options->text[option];
    if (strpbrk(path, "\r\n") || (strchr(path, '"') && strchr(path, '\'')))
        refuse_option(options, option, "a config file cannot hold this name");
    return strchr(path, '"') ? '\'' : '"';
}

void print_config(const Options *options)
{
    for (int option = 0; option < OPT_CONFIG; option++)
        if (option_info[option].kind == PATH && options->given[option])
            quote_for(options, (Option)option); /* any refusal comes before any output */
    printf("# lomac %s\n", LOMAC_VERSION);
    for (int i = 0; i < OPT_CONFIG; i++) {
        const Option option = (Option)i;
        const char *name = option_info[option].name, *text = options->text[option];
        const Kind kind = option_info[option].kind;
        if (!options->given[option] && options->value[option] == 0)
            continue;
        if (kind == PATH)
            printf("%s = %c%s%c\n", name, quote_for(options, option), text,
                   quote_for(options, option));
        else if (kind == TIMES)
            printf("%s = %s\n", name, text);
        else if (kind == POSITIVE_OR_AUTO && options->value[option] == 0)
            printf("%s = auto\n", name);
        else if (kind == CHOICE)
            printf("%s = %s\n", name, choice_name(option, options->value[option]).text);
        else if (kind != TRIPLE)
            printf("%s = %s\n", name, digits(options->value[option]).text);
        for (int m = 0; kind == TRIPLE && m < options->maxwellians; m++) {
            const Maxwellian *part = &options->maxwellian[m];
            printf("%s = %s,%s,%s\n", name, digits(part->density).text, digits(part->velocity).text,
                   digits(part->temperature).text);
        }
    }
}
