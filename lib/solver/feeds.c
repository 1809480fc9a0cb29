/* Reading what enters onto the mesh, as rates of change of f; and the fixed charge. */
#include "solver.h"

/* One feed at one time, for the sampler. */
typedef struct {
    lomac_feed feed;
    double t;
    int inward;  /* at a wall, the sign of the velocities that enter; else 0 */
    double heat; /* of a thermal wall, per unit mass; else 0 */
} Reading;

static double feed_x_factor(void *context, int term, const double *x)
{
    const Reading *r = context;
    return r->feed.x_factor ? r->feed.x_factor(r->feed.context, term, x, r->t) : 1;
}

static double feed_v_factor(void *context, int term, int axis, double v)
{
    const Reading *r = context;
    const double speed = r->inward && axis == 0 ? r->inward * v : 1;
    if (speed <= 0)
        return 0;
    return speed * (r->heat > 0 ? lomac_exp(-v * v / (2 * r->heat))
                                : r->feed.v_factor(r->feed.context, term, axis, v, r->t));
}

static void sample_term(const Factors *feed, Sampler *sampler, const Reading *r, int term,
                        Work work)
{
    const Space *space = sampler->space;
    const Axis *x = space->box->axis;
    Matrix lines[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < v_dims(space); a++)
        lines[a] = column_range(lines_of(feed, space, a), term, 1);
    lomac_sample_product(lines, sampler, term, 0, work);
    if (!r->inward) {
        lomac_sample_x_factor(column(feed->x, term), sampler, term, work);
        return;
    }
    sampler->x[0] = r->inward > 0 ? 0 : x->cells * x->width;
    work.kernels->scale(lines, lomac_x_factor_here(sampler, term), lines);
    clear(column(feed->x, term), x->rows);
    lomac_add_influx(column(feed->x, term), x, r->inward < 0, 1);
}

lomac_status lomac_sample_feeds(lomac_solver *solver, int s, double t, lomac_error *error)
{
    const lomac_species *own = &solver->own[s];
    const Species *species = &solver->plasma.species[s];
    for (int where = 0; where < FEEDS; where++) {
        const Factors *feed = feed_of(species, where);
        const bool inside = where == INSIDE,
                   thermal = !inside && solver->plasma.boundary[where] == LOMAC_THERMAL;
        Reading r = {inside ? own->source : own->inflow[where], t, inside ? 0 : 1 - 2 * where,
                     thermal ? solver->settings.wall_temperature[where] / own->mass : 0};
        if (!feed || (solver->knows_steady && (r.feed.steady || thermal)))
            continue;
        const Function data = {feed->x.columns,
                               own->x_pieces,
                               own->v_pieces,
                               feed_x_factor,
                               feed_v_factor,
                               NULL,
                               &r,
                               inside ? "the source is" : "the inflow is"};
        Sampler sampler = {.space = &species->space, .data = &data, .error = error};
        for (int term = 0; term < data.terms; term++)
            sample_term(feed, &sampler, &r, term, work_of(solver));
        if (sampler.status) {
            error->setting = inside ? "source" : "inflow";
            return lomac_locate_failure(error, t);
        }
        const Matrix line = lines_of(feed, &species->space, 0);
        if (thermal && !(largest_size(line.values, line.rows) > 1e-6 * sqrt(r.heat))) {
            lomac_fail(error, LOMAC_BAD_SETTING,
                       "the wall's Maxwellian falls between the nodes in v");
            return lomac_blame(error, "wall_temperature", r.heat * own->mass, 0);
        }
    }
    return LOMAC_OK;
}

static double background_factor(void *context, int term, const double *x)
{
    const lomac_settings *settings = context;
    (void)term;
    return settings->background(settings->context, x);
}

lomac_status lomac_sample_background(lomac_solver *solver, lomac_error *error)
{
    const Function data = {.x_pieces = solver->own->x_pieces,
                           .x_factor = background_factor,
                           .context = &solver->settings,
                           .name = "the background is"};
    Sampler sampler = {.space = &solver->plasma.species->space, .data = &data, .error = error};
    if (solver->plasma.background)
        lomac_sample_x_factor(solver->plasma.background, &sampler, 0, work_of(solver));
    return sampler.status ? lomac_blame(error, "background", 0, 0) : LOMAC_OK;
}
