/* Options as text again. */
#include "options.h"

#include <stdlib.h>
#include <string.h>

/* A value as it would be typed. Of a species' Maxwellians, it is number `index`. */
static char *typed_value(const Group *group, Option option, int index)
{
    const Kind kind = option_info[option].kind;
    char *text = NULL;
    if (kind == MAXWELLIAN || kind == BATH) {
        const Maxwellian *m = kind == BATH ? &group->bath : &group->maxwellian[index];
        append_text(&text, "%s", number_text(m->density).text);
        for (int a = 0; a < m->velocities; a++)
            append_text(&text, "%c%s", a ? ':' : ',', number_text(m->velocity[a]).text);
        append_text(&text, ",%s", axis_text(m->temperature, m->temperatures).text);
        return text;
    }
    const ShortText number = value_text(group, option);
    append_text(&text, "%s", is_verbal(group, option) ? text_of(group, option) : number.text);
    for (char *end = text; kind != PATH && (end = strpbrk(end, "\r\n"));)
        *end = ' ';
    return text;
}

static void add_line(char **text, const Group *group, Option option, const char *value)
{
    const char *quote = !is_verbal(group, option) ? "" : strchr(value, '"') ? "'" : "\"";
    if (strpbrk(value, "\r\n") || (strchr(value, '"') && strchr(value, '\'')))
        refuse_option(group, option, "a config file cannot hold this name");
    append_text(text, "%s = %s%s%s\n", option_info[option].name, quote, value, quote);
}

static void add_word(char **text, const char *word)
{
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:_";
    const char *quote = word[strspn(word, plain)] ? "'" : "";
    append_text(text, "%s", quote);
    for (size_t length; word[length = strcspn(word, "'")]; word += length + 1)
        append_text(text, "%.*s'\\''", (int)length, word);
    append_text(text, "%s%s", word, quote);
}

static void add_argument(char **text, const Group *group, Option option, const char *value)
{
    (void)group;
    if (option == OPT_CASE)
        append_text(text, " ");
    else
        append_text(text, " --%s%c", option_info[option].name, strncmp(value, "--", 2) ? ' ' : '=');
    add_word(text, value);
}

/* The options that hold for all come first, and then each species' own. */
static void add_options(char **text, const Options *options, bool (*wanted)(const Group *, Option),
                        void (*add)(char **, const Group *, Option, const char *))
{
    for (int s = -1; s < options->species_count; s++)
        for (Option i = 0; i < OPTION_COUNT; i++) {
            const Group *group = s < 0 ? &options->all : &options->species[s];
            if (!group->of[i].count || has_trait(i, NOT_IN_FILE) ||
                (s >= 0) != ((has_trait(i, OWN)) != 0) || (wanted && !wanted(group, i)))
                continue;
            for (int index = 0; index < (i == OPT_MAXWELLIAN ? group->maxwellians : 1); index++) {
                char *value = typed_value(group, i, index);
                add(text, group, i, value);
                free(value);
            }
        }
}

bool is_worth_typing(const Group *group, Option option)
{
    return option_info[option].kind != POSITIVE_OR_AUTO || number(group, option) != 0;
}

char *config_text(const Options *options, bool (*wanted)(const Group *, Option))
{
    char *text = zeroed(1, 1);
    add_options(&text, options, wanted, add_line);
    return text;
}

char *command_line(const Options *options, bool (*wanted)(const Group *, Option))
{
    char *text = NULL;
    add_word(&text, options->program);
    add_options(&text, options, wanted, add_argument);
    return text;
}
