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
        collisional |= collides(&problem->member[s]);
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

static void add_feed(Member *member, int where, Option option)
{
    const Problem *problem = member->problem;
    Member feed = *member;
    feed.option = option;
    feed.wall = where == RIGHT ? problem->length[0] : 0;
    if (option != member->option) {
        feed.table = (Table){0};
        read_formula(&feed.f0, member->group, option, problem);
    }
    if (feed.f0.count && where != INSIDE) {
        Formula anywhere = feed.f0;
        feed.f0 = substitute(&anywhere, VAR_X, feed.wall);
        if (option != member->option)
            free_formula(&anywhere);
    }
    if (feed.f0.count && !feed.f0.node[feed.f0.count - 1].uses &&
        evaluate(&feed.f0, (double[VARIABLES]){0}) == 0) {
        free_formula(&feed.f0);
        return;
    }
    feed.terms = feed.f0.count ? separate(feed.products, &feed.f0) : 0;
    if (feed.f0.count && !feed.terms)
        refuse_option(member->group, option,
                      "what enters must be of low rank: a sum of up to %d products, each of a "
                      "function of place and one of each velocity",
                      MAX_FORMULA_TERMS);
    member->feed[where] = memcpy(zeroed(1, sizeof feed), &feed, sizeof feed);
}

void read_feeds(Member *member)
{
    const Group *own = member->group;
    for (int end = LEFT; end <= RIGHT; end++)
        if (boundary_at(&member->problem->options.all, end) == LOMAC_INFLOW)
            add_feed(member, end, text_of(own, OPT_INFLOW) ? OPT_INFLOW : member->option);
    if (text_of(own, OPT_SOURCE))
        add_feed(member, INSIDE, OPT_SOURCE);
    read_formula(&member->sink, own, OPT_SINK, member->problem);
    check_rate(member, OPT_SINK, &member->sink);
}

static double feed_x_factor(void *context, int term, const double *x, double t)
{
    Member *feed = context;
    feed->t = t;
    return feed->table.f.values ? 1 : plasma_x_factor(feed, term, x);
}

static double feed_v_factor(void *context, int term, int axis, double v, double t)
{
    Member *feed = context;
    feed->t = t;
    return feed->table.f.values ? plasma_f0(feed, (double[2]){feed->wall}, &v)
                                : plasma_v_factor(feed, term, axis, v);
}

static double sink_at(void *context, const double *x, double t)
{
    return value_at(&((Member *)context)->sink, x, t);
}

static double voltage_at(void *context, double t)
{
    return value_at(&((Problem *)context)->voltage, (double[2]){0}, t);
}

static double background_at(void *context, const double *x)
{
    return value_at(&((Problem *)context)->background, x, 0);
}

void describe_surroundings(Setup *setup, const Problem *problem)
{
    const Group *all = &problem->options.all;
    lomac_settings *settings = &setup->settings;
    for (int end = LEFT; end <= RIGHT; end++) {
        settings->boundary[end] = boundary_at(all, end);
        settings->wall_temperature[end] = all->of[OPT_WALL_TEMPERATURE].number[end];
    }
    settings->voltage = problem->voltage.count ? voltage_at : NULL;
    settings->floating = is_floating(all);
    settings->background = problem->background.count ? background_at : NULL;
    for (int s = 0; s < settings->species_count; s++) {
        lomac_species *own = &setup->species[s];
        own->sink = problem->member[s].sink.count ? sink_at : NULL;
        for (int where = 0; where < FEEDS; where++) {
            Member *feed = problem->member[s].feed[where];
            if (feed)
                *(where == INSIDE ? &own->source : &own->inflow[where]) =
                    (lomac_feed){count_terms(feed), !depends_on(&feed->f0, VAR_T), feed_x_factor,
                                 feed_v_factor, feed};
        }
    }
}
