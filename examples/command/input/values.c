/* How an option's value is read and checked. Every number may be a constant formula. */
#include "options.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

ShortText value_text(const Group *group, Option option)
{
    const Value *value = &group->of[option];
    const OptionInfo *info = &option_info[option];
    ShortText text = {""};
    if (info->kind == POSITIVE_OR_AUTO && value->number[0] == 0)
        return (ShortText){"auto"};
    if (info->traits & (EACH_X | EACH_V))
        return axis_text(value->number, value->count);
    for (int i = 0; info->kind == CHOICES && i <= info->high; i++)
        if ((unsigned)value->number[0] >> i & 1)
            snprintf(text.text + strlen(text.text), 12, "%s%.10s", *text.text ? "," : "",
                     choice_name(option, i).text);
    for (int i = 0; info->kind != CHOICES && (i == 0 || i < value->count); i++) {
        const size_t used = strlen(text.text);
        snprintf(text.text + used, sizeof text.text - used, "%s%.30s",
                 i == 0                 ? ""
                 : info->kind == VECTOR ? ":"
                                        : ",",
                 (info->kind == CHOICE ? choice_name(option, value->number[i])
                                       : number_text(value->number[i]))
                     .text);
    }
    return text;
}

ShortText species_prefix(const Group *group)
{
    ShortText prefix = {""};
    if (group->species)
        snprintf(prefix.text, sizeof prefix.text, "species %d: ", group->species);
    return prefix;
}

void refuse_option(const Group *group, Option option, const char *format, ...)
{
    enum { SHOWN = 200 };
    char cause[2 * MAX_PATH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const Value *value = &group->of[option];
    const ShortText shown = value_text(group, option);
    const char *name = option_info[option].name, *text = value->text ? value->text : shown.text;
    const char *more = strlen(text) > SHOWN ? "..." : "";
    const ShortText whose = species_prefix(group);
    if (value->saved)
        refuse((Origin){NULL, 0}, "%sthe checkpoint has --%s %.*s%s: %s", whose.text, name, SHOWN,
               text, more, cause);
    refuse(value->origin, value->origin.file ? "%s%s%s = %.*s%s: %s" : "%s%s%s %.*s%s: %s",
           whose.text, value->origin.file || option == OPT_CASE ? "" : "--", name, SHOWN, text,
           more, cause);
}

void refuse_mistake(const Group *group, Option option, const Mistake *mistake)
{
    enum { BEFORE = 50, WIDTH = 72 };
    const char *text = text_of(group, option);
    char line[4 * WIDTH + 1] = "";
    int position = 0; /* in characters */
    for (int i = 0; i < mistake->position; i++)
        position += !is_continuation(text[i]);
    const int first = position > BEFORE ? position - BEFORE : 0;
    for (int i = 0, at = -1, used = 0; text[i] && used < 4 * WIDTH; i++) {
        at += !is_continuation(text[i]);
        if (at >= first && at < first + WIDTH)
            line[used++] = (char)(strchr("\t\r\n", text[i]) ? ' ' : text[i]);
    }
    refuse_option(group, option, "at position %d: %s\n    %s\n    %*s", position + 1,
                  mistake->cause, line, position - first + 1, "^");
}

size_t part_length(const char *text, size_t length, const char *separators)
{
    size_t used = 0;
    for (int depth = 0; used < length && (depth > 0 || !strchr(separators, text[used])); used++)
        depth += (text[used] == '(') - (text[used] == ')');
    return used;
}

static bool read_constant(double *value, Mistake *mistake, const char *text, size_t length)
{
    const double none[VARIABLES] = {0};
    Formula formula;
    const bool good = parse_formula(&formula, mistake, text, length, 0);
    *value = evaluate(&formula, none) + 0.0; /* makes -0 plain 0 */
    free_formula(&formula);
    return good;
}

bool is_number_list(const char *text, size_t length)
{
    Mistake mistake;
    double value;
    for (size_t at = 0, used; at <= length; at += used + 1) {
        used = part_length(text + at, length - at, ",:");
        if (!read_constant(&value, &mistake, text + at, used))
            return false;
    }
    return true;
}

int read_list(double *values, int room, const Group *group, Option option, size_t at, size_t length,
              const char *separator)
{
    const char *text = text_of(group, option);
    int count = 0;
    for (size_t end = at + length, used; at <= end; at += used + 1, count++) {
        Mistake mistake;
        used = part_length(text + at, end - at, separator);
        if (count == room)
            return room + 1;
        if (!read_constant(&values[count], &mistake, text + at, used)) {
            mistake.position += (int)at;
            refuse_mistake(group, option, &mistake);
        }
    }
    return count;
}

static int find_choice(const Group *group, Option option, const char *text, size_t length)
{
    ShortText typed;
    int index = 0;
    for (; length > 0 && *text == ' '; length--)
        text++;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    snprintf(typed.text, sizeof typed.text, "%.*s", (int)length, text);
    while (choice_name(option, index).text[0] &&
           spelling_distance(typed.text, choice_name(option, index).text))
        index++;
    if (!choice_name(option, index).text[0])
        refuse_option(group, option, "must be one of: %s", option_info[option].detail);
    return index;
}

static void read_choices(Group *group, Option option)
{
    Value *value = &group->of[option];
    const bool ends = has_trait(option, EACH_END), any = option_info[option].kind == CHOICES;
    value->count = 0;
    for (const char *text = value->text; value->count == 0 || *text++ == ',';) {
        const size_t length = strcspn(text, ends || any ? "," : "");
        if (value->count == 2)
            refuse_option(group, option, "has more values than there are ends");
        const int index = find_choice(group, option, text, length);
        value->count = any ? 1 : value->count + 1;
        value->number[value->count - 1] = any ? (int)value->number[0] | 1 << index : index;
        text += length;
    }
}

static void check_range(const Group *group, Option option, double value)
{
    const OptionInfo *info = &option_info[option];
    const bool positive = info->kind == POSITIVE || info->kind == POSITIVE_OR_AUTO;
    if (value >= info->low && value <= info->high && (!positive || value > 0) &&
        (info->kind != WHOLE || value == (int)value))
        return;
    if (info->detail && value > info->high)
        refuse_option(group, option,
                      "must be from %g to %g; to allow more, rebuild with a larger %s", info->low,
                      info->high, info->detail);
    refuse_option(group, option,
                  positive              ? "must be a number above %g, and at most %g"
                  : info->kind == WHOLE ? "must be a whole number from %g to %g"
                                        : "must be a number from %g to %g",
                  info->low, info->high);
}

/* Its variables are checked once the dimensions are known. */
static bool has_variables(const Group *group, Option option)
{
    Formula formula = {0};
    Mistake mistake;
    const char *text = text_of(group, option);
    if (*text && !parse_formula(&formula, &mistake, text, strlen(text), ~0U))
        refuse_mistake(group, option, &mistake);
    const bool varies = variables_of(&formula);
    free_formula(&formula);
    return varies;
}

static void read_numbers(Group *group, Option option)
{
    const OptionInfo *info = &option_info[option];
    Value *value = &group->of[option];
    const int room = info->traits & EACH_V || info->kind == VECTOR ? 3
                     : info->traits & (EACH_X | EACH_END)          ? 2
                                                                   : 1;
    if (info->kind == POSITIVE_OR_AUTO && spelling_distance(value->text, "auto") == 0)
        return;
    if (info->kind == NUMBER_OR_FORMULA && (value->varies = has_variables(group, option)))
        return;
    if (!*value->text)
        check_range(group, option, NAN);
    value->count = read_list(value->number, room, group, option, 0, strlen(value->text),
                             info->traits & EACH_END ? ","
                             : room > 1              ? ":"
                                                     : "");
    if (info->kind == VECTOR && value->count != room)
        refuse_option(group, option, "must be three numbers, %s", info->form);
    if (value->count > room)
        refuse_option(group, option, "has more values than there are %s",
                      info->traits & EACH_END ? "ends" : "axes");
    for (int a = 0; a < value->count; a++)
        check_range(group, option, value->number[a]);
}

static void read_bytes(Group *group, Option option)
{
    static const char units[] = "KMGkmg";
    Value *value = &group->of[option];
    const size_t length = strlen(value->text);
    const char *unit = length ? strchr(units, value->text[length - 1]) : NULL;
    const int power = unit ? 1 + (int)(unit - units) % 3 : 0;
    Mistake mistake;
    const bool read = read_constant(value->number, &mistake, value->text, length - (unit != NULL));
    value->number[0] = floor(ldexp(value->number[0], 10 * power));
    if (!read || !(value->number[0] >= option_info[option].low &&
                   value->number[0] <= option_info[option].high))
        refuse_option(group, option, "must be from %g to %g bytes, as in 60000, 64K, 1.5M or 2G",
                      option_info[option].low, option_info[option].high);
}

static Maxwellian read_maxwellian(const Group *group, Option option)
{
    const char *text = text_of(group, option);
    const double big = option_info[option].high;
    const bool bath = option == OPT_BATH;
    Maxwellian m = {0};
    double *const lists[] = {&m.density, m.velocity, m.temperature};
    int counts[3] = {0}, parts = 0;
    size_t at = 0;
    for (size_t length = strlen(text), used; at <= length && parts < 3; at += used + 1, parts++) {
        used = part_length(text + at, length - at, ",");
        counts[parts] = read_list(lists[parts], 3 - 2 * !parts, group, option, at, used, ":");
    }
    if (parts < 3 || at <= strlen(text) || counts[0] > 1 || counts[1] > 3 ||
        counts[2] > (bath ? 1 : 3))
        refuse_option(group, option, "must be three numbers %s may be one an axis, between colons",
                      bath ? "NU,U,T, written with decimal points; U"
                           : "n,u,T, written with decimal points; u and T");
    m.velocities = counts[1];
    m.temperatures = counts[2];
    for (int a = 0; a < 3; a++) {
        m.temperature[a] = m.temperature[a < m.temperatures ? a : 0];
        if (!((m.density > 0 || (bath && m.density == 0)) && m.density <= big &&
              fabs(m.velocity[a]) <= big && m.temperature[a] > 0 && m.temperature[a] <= big))
            refuse_option(group, option, "%s, and all three within %g",
                          bath ? "the frequency cannot be negative, the temperature must be above 0"
                               : "the density and the temperature must be above 0",
                          big);
    }
    return m;
}

static void add_maxwellian(Group *group)
{
    if (group->maxwellians == MAX_MAXWELLIANS)
        refuse_option(group, OPT_MAXWELLIAN, "at most %d are allowed", MAX_MAXWELLIANS);
    group->maxwellian[group->maxwellians++] = read_maxwellian(group, OPT_MAXWELLIAN);
}

static void read_pair(Group *group, Option option)
{
    Value *value = &group->of[option];
    const double big = option_info[option].high, *pair = value->number;
    value->count = read_list(value->number, 2, group, option, 0, strlen(value->text), ",");
    if (option == OPT_SPECIES &&
        (value->count != 2 || !(fabs(pair[0]) <= big && pair[1] >= 1 / big && pair[1] <= big)))
        refuse_option(group, option, "must be CHARGE,MASS, with a mass from %g to %g", 1 / big,
                      big);
    if (option == OPT_NOISE && (value->count != 2 || !(fabs(pair[0]) <= 1 && pair[1] >= 1 &&
                                                       pair[1] <= big && pair[1] == (int)pair[1])))
        refuse_option(group, option, "must be A,N: an amplitude up to 1, and from 1 to %g modes",
                      big);
}

static void read_times(Options *options)
{
    double *times = options->snapshot_time;
    const size_t length = strlen(text_of(&options->all, OPT_SNAPSHOT_AT));
    const int count =
        read_list(times, MAX_SNAPSHOTS, &options->all, OPT_SNAPSHOT_AT, 0, length, ",");
    bool rising = count <= MAX_SNAPSHOTS && times[0] >= 0;
    for (int i = 1; rising && i < count; i++)
        rising = times[i] > times[i - 1];
    if (!rising)
        refuse_option(&options->all, OPT_SNAPSHOT_AT,
                      "must be up to %d rising times from 0 on, between commas", MAX_SNAPSHOTS);
    options->snapshot_times = count;
}

Group *group_for(Options *options, Option option)
{
    const bool own = has_trait(option, OWN) && options->open > 0;
    return own ? &options->species[options->open - 1] : &options->all;
}

void set_option(Options *options, Option option, const char *text, Origin origin)
{
    if (option == OPT_SPECIES && options->species_count++ == LOMAC_MAX_SPECIES)
        refuse(origin,
               "at most %d species are allowed; to allow more, rebuild with a larger "
               "LOMAC_MAX_SPECIES",
               LOMAC_MAX_SPECIES);
    if (option == OPT_SPECIES)
        options->open = options->species_count;
    Group *group = group_for(options, option);
    const char *earlier = text_of(group, option);
    if (earlier && option != OPT_MAXWELLIAN && strcmp(earlier, text) != 0)
        note("--%s %s replaces the earlier %s", option_info[option].name, text, earlier);
    group->species = group == &options->all ? 0 : options->open;
    group->of[option] = (Value){
        .given = true, .count = 1, .text = text, .origin = origin, .follows = options->open};
    switch (option_info[option].kind) {
    case FLAG:
    case FORMULA: /* these are read once the dimensions are known */
    case WORDS: break;
    case CHOICE:
    case CHOICES: read_choices(group, option); break;
    case BYTES: read_bytes(group, option); break;
    case PAIR: read_pair(group, option); break;
    case MAXWELLIAN: add_maxwellian(group); break;
    case BATH: group->bath = read_maxwellian(group, option); break;
    case TIMES: read_times(options); break;
    case PATH:
        if (!*text || strlen(text) > MAX_PATH - 64)
            refuse_option(group, option, "must be a file name of 1 to %d bytes", MAX_PATH - 64);
        break;
    default: read_numbers(group, option);
    }
    if (has_trait(option, EACH_END) && group->of[option].count == 1)
        put_each(group, option, (double[]){number(group, option), number(group, option)}, 2);
}
