/* Walls, the outer circuit, and what enters or is lost: from the options to the library. */
#include "problem.h"

#include <string.h>

bool is_floating(const Group *all)
{
    return text_of(all, OPT_VOLTAGE) &&
           spelling_distance(text_of(all, OPT_VOLTAGE), "floating") == 0;
}

static bool has_end(const Group *all, lomac_boundary kind)
{
    return boundary_at(all, LEFT) == kind || boundary_at(all, RIGHT) == kind;
}

bool takes_f0_as_inflow(const Problem *problem, const Group *own)
{
    return has_end(&problem->options.all, LOMAC_INFLOW) && !text_of(own, OPT_INFLOW);
}

bool has_wall_layers(const Problem *problem)
{
    const Group *all = &problem->options.all;
    bool collisional = false;
    for (int s = 0; s < problem->options.species_count; s++)
        collisional |= collides(&problem->species[s]);
    return collisional && has_walls(problem) &&
           (boundary_at(all, LEFT) != LOMAC_REFLECT || boundary_at(all, RIGHT) != LOMAC_REFLECT);
}

void read_surroundings(Problem *problem)
{
    const Group *all = &problem->options.all;
    const bool voltage = text_of(all, OPT_VOLTAGE) != NULL;
    if (has_end(all, LOMAC_PERIODIC) && boundary_at(all, LEFT) != boundary_at(all, RIGHT))
        refuse_option(all, OPT_BOUNDARY, "one end cannot be periodic alone");
    if (has_walls(problem) && problem->x_dims > 1)
        refuse_option(all, OPT_BOUNDARY, "walls are for one space dimension, not for --dims %s",
                      value_text(all, OPT_DIMS).text);
    if (voltage && has_end(all, LOMAC_REFLECT))
        refuse_option(
            all, OPT_VOLTAGE,
            "cannot go with --boundary reflect: E is zero at that end, and the other floats");
    if (voltage && !has_walls(problem) && !is_floating(all))
        refuse_option(
            all, OPT_VOLTAGE,
            "needs walls, from --boundary; a periodic run takes --field, or --voltage floating");
    if (is_floating(all) && number(all, OPT_SELF_FIELD) != 0)
        refuse_option(all, OPT_VOLTAGE, "cannot go with --self-field off");
    if (given(all, OPT_WALL_TEMPERATURE) && !has_end(all, LOMAC_THERMAL))
        refuse_option(all, OPT_WALL_TEMPERATURE, "has no effect without --boundary thermal");
    for (int s = 0; s < problem->options.species_count; s++)
        if (given(&problem->options.species[s], OPT_INFLOW) && !has_end(all, LOMAC_INFLOW))
            refuse_option(&problem->options.species[s], OPT_INFLOW,
                          "has no effect without --boundary inflow");
    if (!is_floating(all))
        read_formula(&problem->voltage, all, OPT_VOLTAGE, problem);
    read_formula(&problem->background, all, OPT_BACKGROUND, problem);
}

static void add_feed(Species *species, int where, Option option)
{
    const bool typed = option != species->initial.option;
    Distribution feed = typed ? (Distribution){.option = option} : species->initial;
    Formula own = {0};
    if (typed)
        read_formula(&own, species->group, option, species->problem);
    feed.whole = typed ? own : feed.whole;
    feed.wall = where == RIGHT ? species->problem->length[0] : 0;
    feed.terms += feed.table != NULL;
    if (feed.whole.count && where != INSIDE) {
        feed.whole = substitute(&feed.whole, VAR_X, feed.wall);
        free_formula(&own);
    }
    if (feed.whole.count && !variables_of(&feed.whole) &&
        value_at(&feed.whole, (double[2]){0}, 0) == 0) {
        free_formula(&feed.whole);
        return;
    }
    if (feed.whole.count)
        multiply_out_distribution(&feed);
    if (!feed.terms)
        refuse_option(species->group, option,
                      "a source or an inflow must be of low rank: a sum of up to %d products, each "
                      "of a function of position and one of each velocity",
                      MAX_FORMULA_TERMS);
    species->feed[where] = memcpy(zeroed(1, sizeof feed), &feed, sizeof feed);
}

void read_feeds(Species *species)
{
    const Group *own = species->group;
    for (int end = LEFT; end <= RIGHT; end++)
        if (boundary_at(&species->problem->options.all, end) == LOMAC_INFLOW)
            add_feed(species, end, text_of(own, OPT_INFLOW) ? OPT_INFLOW : species->initial.option);
    if (text_of(own, OPT_SOURCE))
        add_feed(species, INSIDE, OPT_SOURCE);
    read_rate(&species->sink, species, OPT_SINK);
}
