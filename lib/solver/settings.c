/* Defaults and allowed ranges. */
#include "solver.h"

/* Scales beyond these would overflow or underflow in the squares of norms. */
#define SMALLEST 1e-30
#define LARGEST 1e30

lomac_status lomac_blame(lomac_error *error, const char *setting, double value, double limit)
{
    error->setting = setting;
    error->value = value;
    error->limit = limit;
    return error->status;
}

/* The error is written only by the first check that fails. */
typedef struct {
    lomac_error *error;
    lomac_status status;
} Verdict;

/* Through these, a build for fewer dimensions leaves out the rest. */
static bool is_plane(const lomac_settings *s)
{
    return LOMAC_MAX_X_DIMS > 1 && s->x_dims > 1;
}

static int axes_of(const lomac_settings *s)
{
    return LOMAC_MAX_V_DIMS > 1 ? smaller(s->v_dims, LOMAC_MAX_V_DIMS) : 1;
}

/* Does nothing after a first failure. `macro` names the maximum that `high` comes from, if any. */
static void check(Verdict *verdict, const char *name, double value, double low, double high,
                  const char *macro)
{
    if (verdict->status || (value >= low && value <= high))
        return;
    verdict->status =
        lomac_fail(verdict->error, LOMAC_BAD_SETTING,
                   macro && value > high
                       ? "%s is %g, but must be from %g to %g (to allow more, raise LOMAC_MAX_%s)"
                       : "%s is %g, but must be from %g to %g",
                   name, value, low, high, macro);
    lomac_blame(verdict->error, name, value, value > high ? high : low);
}

static void refuse(Verdict *verdict, const char *name, const char *cause)
{
    if (verdict->status)
        return;
    verdict->status = lomac_fail(verdict->error, LOMAC_BAD_SETTING, "%s", cause);
    lomac_blame(verdict->error, name, 0, 0);
}

/* These fill in a default, and then check. */
static void settle_number(Verdict *verdict, const char *name, double *value, double fallback,
                          double low)
{
    *value = *value != 0 ? *value : fallback;
    *value = *value == LOMAC_ZERO && low == 0 ? 0 : *value;
    if (*value != 0 || low == 0)
        check(verdict, name, *value, low, LARGEST, NULL);
}

static void settle_count(Verdict *verdict, const char *name, int *value, int fallback, int low,
                         int high, const char *macro)
{
    *value = *value ? *value : smaller(fallback, high);
    check(verdict, name, *value, low, high, macro);
}

static void settle_mesh(lomac_settings *s, Verdict *verdict)
{
    settle_count(verdict, "x_dims", &s->x_dims, 1, 1, LOMAC_MAX_X_DIMS,
                 s->x_dims <= 2 ? "X_DIMS" : NULL);
    settle_count(verdict, "v_dims", &s->v_dims, s->x_dims, s->x_dims, LOMAC_MAX_V_DIMS,
                 s->v_dims <= 3 ? "V_DIMS" : NULL);
    const bool plane = is_plane(s), leaves = axes_of(s) > 1;
    settle_number(verdict, "length", &s->length, 4 * PI, SMALLEST);
    settle_number(verdict, "length_y", &s->length_y, plane ? s->length : 0, SMALLEST);
    settle_count(verdict, "nx", &s->nx, plane ? 12 : leaves ? 16 : 50, 1, LOMAC_MAX_NX, "NX");
    settle_count(verdict, "ny", &s->ny, plane ? s->nx : 0, plane, LOMAC_MAX_NX, "NX");
    settle_count(verdict, "degree", &s->degree, 2, 1, LOMAC_MAX_DEGREE,
                 s->degree <= 4 ? "DEGREE" : NULL);
    settle_count(verdict, "species_count", &s->species_count, 1, 1, LOMAC_MAX_SPECIES, "SPECIES");
    if (!s->species && s->species_count > 1)
        refuse(verdict, "species", "species is NULL, but species_count is above 1");
    if (!plane && (s->ny || s->length_y != 0 || s->external_field_2d))
        refuse(verdict, "x_dims", "ny, length_y and external_field_2d need x_dims = 2");
}

/* B_c turns the two other axes into each other. With one axis, B_x has nothing to turn. */
static void check_magnetic(const lomac_settings *s, Verdict *verdict)
{
    for (int c = 0; c < 3; c++) {
        if (s->magnetic[c] == 0 || (c == 0 && s->v_dims == 1))
            continue;
        if (!HAS_CROSS_TERMS) {
            refuse(verdict, "magnetic", "this build has no magnetic field");
            return;
        }
        check(verdict, "magnetic", s->magnetic[c], -LARGEST, LARGEST, NULL);
        if (s->v_dims < (c == 2 ? 2 : 3))
            refuse(verdict, "magnetic",
                   c == 2 ? "a magnetic field along z needs two velocity axes"
                          : "a magnetic field along x or y needs three velocity axes");
    }
}

static void settle_walls(lomac_settings *s, Verdict *verdict)
{
    const bool walls = s->boundary[0] || s->boundary[1],
               reflecting = s->boundary[0] == LOMAC_REFLECT || s->boundary[1] == LOMAC_REFLECT;
    s->wall_temperature[0] += s->wall_temperature[0] == 0;
    s->wall_temperature[1] += s->wall_temperature[1] == 0 ? s->wall_temperature[0] : 0;
    if (!LOMAC_WITH_WALLS) {
        if (walls || s->voltage || s->floating || s->background)
            refuse(verdict,
                   walls           ? "boundary"
                   : s->background ? "background"
                   : s->voltage    ? "voltage"
                                   : "floating",
                   "this needs LOMAC_WITH_WALLS");
        return;
    }
    for (int end = 0; end < 2; end++) {
        check(verdict, "boundary", s->boundary[end], 0, LOMAC_THERMAL, NULL);
        check(verdict, "wall_temperature", s->wall_temperature[end], SMALLEST, LARGEST, NULL);
    }
    check(verdict, "floating", s->floating, 0, 1, NULL);
    if (walls && !(s->boundary[0] && s->boundary[1]))
        refuse(verdict, "boundary", "one end cannot be periodic alone");
    if (walls && is_plane(s))
        refuse(verdict, "boundary", "walls are for one dimension of space");
    if (walls && s->nx < 2)
        refuse(verdict, "nx", "walls need two cells or more");
    if (s->voltage && (!walls || s->floating))
        refuse(verdict, "voltage",
               walls ? "a voltage cannot go with floating"
                     : "a voltage needs walls; in a periodic run, give an external field");
    if ((s->voltage || s->floating) && reflecting)
        refuse(verdict, s->voltage ? "voltage" : "floating",
               "cannot go with a reflecting end: E is zero there, and the other end floats");
    if (s->floating && s->no_self_field)
        refuse(verdict, "floating", "an open circuit needs the self-field");
    if (s->uniform && (walls || s->floating))
        refuse(verdict, "uniform", "a uniform plasma cannot have walls or an open circuit");
}

static void settle_feeds(lomac_species *own, const lomac_settings *s, Verdict *verdict)
{
    if (!LOMAC_WITH_WALLS) {
        if (own->sink || own->source.v_factor)
            refuse(verdict, own->sink ? "sink" : "source", "this needs LOMAC_WITH_WALLS");
        return;
    }
    for (int where = 0; where < FEEDS; where++) {
        lomac_feed *feed = where == INSIDE ? &own->source : &own->inflow[where];
        const char *name = where == INSIDE ? "source" : "inflow";
        feed->context = feed->context ? feed->context : own->context;
        feed->terms += feed->v_factor && !feed->terms;
        if (!feed->v_factor && (feed->terms || feed->x_factor))
            refuse(verdict, name,
                   where == INSIDE ? "the source needs its v_factor"
                                   : "the inflow needs its v_factor");
        if (feed->terms < 0 ||
            feed->terms >
                smaller(own->max_rank, axes_of(s) > 1 ? own->max_leaf_rank : own->max_rank))
            refuse(verdict, name, "a source or an inflow has more terms than the maximum rank");
        if (feed->terms && where != INSIDE && s->boundary[where] != LOMAC_INFLOW)
            refuse(verdict, name, "an inflow needs an end that is LOMAC_INFLOW");
    }
}

static void check_partners(const lomac_species *own, const lomac_settings *s, Verdict *verdict)
{
    if (!LOMAC_WITH_PARTNERS) {
        if (s->coulomb != 0 || own->bath_nu != 0 || own->varying_nu)
            refuse(verdict,
                   s->coulomb != 0   ? "coulomb"
                   : own->varying_nu ? "varying_nu"
                                     : "bath_nu",
                   "this needs LOMAC_WITH_PARTNERS");
        return;
    }
    check(verdict, "coulomb", s->coulomb, 0, LARGEST, NULL);
    check(verdict, "bath_nu", own->bath_nu, 0, LARGEST, NULL);
    check(verdict, "bath_temperature", own->bath_temperature, own->bath_nu > 0 ? SMALLEST : 0,
          LARGEST, NULL);
    for (int a = 0; a < 3; a++) {
        const double v_max = a < axes_of(s) ? own->v_max[a] : 0;
        check(verdict, "bath_velocity", own->bath_velocity[a], -v_max, v_max, NULL);
    }
}

lomac_status lomac_resolve_settings(lomac_settings *s, const lomac_settings *given,
                                    lomac_error *error)
{
    Verdict first = {error, LOMAC_OK};
    if (!given)
        return lomac_fail(error, LOMAC_BAD_SETTING, "the settings are NULL");
    *s = *given;
    settle_mesh(s, &first);
    settle_count(&first, "order", &s->order, 3, 2, 3, NULL);
    check(&first, "integrator", s->integrator, 0, LOMAC_INTEGRATOR_SPLIT, NULL);
    if (!LOMAC_WITH_SPLIT && s->integrator == LOMAC_INTEGRATOR_SPLIT)
        refuse(&first, "integrator", "this needs LOMAC_WITH_SPLIT");
    settle_number(&first, "dt", &s->dt, 0, 0);
    s->cfl = s->cfl != 0 ? s->cfl : 0.9;
    check(&first, "cfl", s->cfl, 1e-6, 1, NULL);
    s->relative_tolerance = s->relative_tolerance != 0 ? s->relative_tolerance
                            : axes_of(s) > 1           ? 5e-4
                                                       : 1e-4;
    check(&first, "relative_tolerance", s->relative_tolerance, SMALLEST, 1, NULL);
    check(&first, "svd", s->svd, 0, LOMAC_SVD_LAPACK, NULL);
    settle_count(&first, "max_sweeps", &s->max_sweeps, 40, 1, 1000, NULL);
    check(&first, "no_self_field", s->no_self_field, 0, 1, NULL);
    check(&first, "uniform", s->uniform, 0, 1, NULL);
    check(&first, "full_grid", s->full_grid, 0, LOMAC_FULL_GRID_ON, NULL);
    if (s->full_grid == LOMAC_FULL_GRID_ON && axes_of(s) > 1 &&
        s->integrator == LOMAC_INTEGRATOR_IMPLICIT)
        refuse(&first, "full_grid",
               "a full grid with several velocity axes needs the explicit or the split integrator");
    check_magnetic(s, &first);
    settle_walls(s, &first);
    if (s->text && strlen(s->text) > LOMAC_MAX_TEXT)
        refuse(&first, "text", "text is longer than LOMAC_MAX_TEXT");
    if (s->svd == LOMAC_SVD_LAPACK && !HAVE_LAPACK)
        refuse(&first, "svd", "svd asks for LAPACK: build with make LAPACK=netlib");
    return first.status;
}

/* The callbacks of lomac_settings, in the form that a species has. */
static double plain_x_factor(void *settings, int term, const double *x)
{
    const lomac_settings *s = settings;
    return s->x_factor(s->context, term, *x);
}

static double plain_v_factor(void *settings, int term, int axis, double v)
{
    const lomac_settings *s = settings;
    (void)axis;
    return s->v_factor(s->context, term, v);
}

static double plain_f0(void *settings, const double *x, const double *v)
{
    const lomac_settings *s = settings;
    return s->f0(s->context, *x, *v);
}

static bool takes_plain_data(const lomac_species *own, const lomac_settings *s)
{
    return !own->f0 && !own->x_factor && !own->v_factor && axes_of(s) == 1;
}

static double nothing(void *context, int term, const double *x)
{
    (void)context, (void)term, (void)x;
    return 0;
}

static double nothing_along(void *context, int term, int axis, double v)
{
    (void)axis;
    return nothing(context, term, &v);
}

Function lomac_initial_data(const lomac_species *own, const lomac_settings *s)
{
    Function data = {own->terms,    own->x_pieces, own->v_pieces, own->x_factor,
                     own->v_factor, own->f0,       own->context,  "the initial data are"};
    if (takes_plain_data(own, s)) {
        data.x_factor = s->x_factor ? plain_x_factor : NULL;
        data.v_factor = s->v_factor ? plain_v_factor : NULL;
        data.f0 = s->f0 ? plain_f0 : NULL;
        data.context = (void *)s;
    }
    /* Data in the settings that a species cannot take are a mistake, not an empty start. */
    if (is_fed(own) && !data.f0 && !data.x_factor && !data.v_factor && !s->f0 && !s->x_factor &&
        !s->v_factor) {
        data.x_factor = nothing;
        data.v_factor = nothing_along;
    }
    return data;
}

double lomac_grid_nodes(const lomac_species *own, const lomac_settings *s)
{
    double nodes = padded(s->nx * (s->degree + 1)) * (is_plane(s) ? s->ny * (s->degree + 1.0) : 1);
    for (int a = 0; a < axes_of(s); a++)
        nodes *= own->nv[a] * (s->degree + 1.0);
    return nodes;
}

/* Arrays are indexed by int, and so is the stack. */
static void check_size(const lomac_species *own, const lomac_settings *s, Verdict *verdict)
{
    const double n = s->degree + 1, leaf = own->max_leaf_rank + LANES;
    double rows = (s->nx * n + LANES) * (is_plane(s) ? s->ny * n : 1), core = 1;
    for (int a = 0; a < axes_of(s); a++) {
        rows = at_least(own->nv[a] * n + LANES, rows);
        core *= leaf;
    }
    rows = at_least(rows, axes_of(s) > 1 ? core : 0);
    if (rows * (larger(own->max_rank, own->max_leaf_rank) + 64) > 4e8)
        refuse(verdict, "max_rank", "max_rank + 64, times the nodes of a factor, is above 4e8");
    /* The Fourier transform along an axis is a square matrix. */
    if (is_plane(s) && larger(s->nx, s->ny) * n > 46000)
        refuse(verdict, s->nx >= s->ny ? "nx" : "ny",
               "in 2D, an axis may have at most 46000 nodes");
    if (s->full_grid == LOMAC_FULL_GRID_ON &&
        (LOMAC_MAX_GRID_NODES == 0 || lomac_grid_nodes(own, s) > LOMAC_MAX_GRID_NODES))
        refuse(verdict, "full_grid", "the full grid has more nodes than LOMAC_MAX_GRID_NODES");
}

/* Takes from the settings what they give and the species does not; or if they override it, all
 * that they give. */
static void inherit_settings(lomac_species *own, const lomac_settings *s)
{
    double *const numbers[] = {&own->nu, &own->tolerance, own->v_max, own->weight_temperature};
    const double shared[] = {s->nu, s->tolerance, s->v_max, s->weight_temperature};
    own->context = own->context ? own->context : s->context;
    own->terms = takes_plain_data(own, s) ? s->terms : own->terms;
    int *const counts[] = {own->nv, &own->max_rank, &own->x_pieces, &own->v_pieces};
    const int shared_counts[] = {s->nv, s->max_rank, s->x_pieces, s->v_pieces};
    for (int i = 0; i < 4; i++) {
        if (shared[i] != 0 && (s->overrides_species || *numbers[i] == 0))
            *numbers[i] = shared[i];
        if (shared_counts[i] && (s->overrides_species || !*counts[i]))
            *counts[i] = shared_counts[i];
    }
}

lomac_status lomac_resolve_species(lomac_species *own, const lomac_settings *s, int index,
                                   lomac_error *error)
{
    Verdict first = {error, LOMAC_OK};
    *own = s->species ? s->species[index] : (lomac_species){0};
    inherit_settings(own, s);
    own->charge = own->charge == LOMAC_ZERO            ? 0
                  : own->charge != 0 || own->mass != 0 ? own->charge
                                                       : 1;
    check(&first, "charge", own->charge, -LARGEST, LARGEST, NULL);
    settle_number(&first, "mass", &own->mass, 1, SMALLEST);
    settle_number(&first, "nu", &own->nu, 0, 0);
    settle_number(&first, "tolerance", &own->tolerance, 0, 0);
    settle_number(&first, "least_weight_temperature", &own->least_weight_temperature, 0, 0);
    settle_count(&first, "terms", &own->terms, 1, 1, 1000000000, NULL);
    /* In 1D1V, the paper's mesh has full rank 153. */
    settle_count(&first, "max_rank", &own->max_rank, axes_of(s) > 1 ? 48 : 160, axes_of(s) + 2,
                 LOMAC_MAX_RANK, "RANK");
    settle_count(&first, "max_leaf_rank", &own->max_leaf_rank, axes_of(s) > 2 ? 20 : 32, POWERS,
                 LOMAC_MAX_LEAF_RANK, "LEAF_RANK");
    for (int a = 0; a < axes_of(s); a++) {
        const double weight = a ? own->weight_temperature[a - 1] : 0;
        settle_number(&first, "v_max", &own->v_max[a], a ? own->v_max[a - 1] : 6, SMALLEST);
        settle_count(&first, "nv", &own->nv[a],
                     a                ? own->nv[a - 1]
                     : axes_of(s) > 1 ? 32
                                      : 100,
                     2, LOMAC_MAX_NV, "NV");
        settle_number(&first, "weight_temperature", &own->weight_temperature[a], weight, SMALLEST);
    }
    check(&first, "x_pieces", own->x_pieces, 0, LOMAC_MAX_PIECES, "PIECES");
    check(&first, "v_pieces", own->v_pieces, 0, LOMAC_MAX_PIECES, "PIECES");
    if (own->f0 && axes_of(s) > 1 && (own->x_pieces || own->v_pieces))
        refuse(&first, own->v_pieces ? "v_pieces" : "x_pieces",
               "beyond 1D1V, only sums of products can be projected");
    check_partners(own, s, &first);
    settle_feeds(own, s, &first);
    if (!first.status) /* a refused count could overflow there */
        check_size(own, s, &first);
    return first.status ? blame_species(error, index, s->species_count) : LOMAC_OK;
}
