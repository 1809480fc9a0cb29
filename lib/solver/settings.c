/* Defaults and allowed ranges. */
#include "solver.h"

/* Scales beyond these would overflow or underflow in the squares of norms. */
#define SMALLEST 1e-30
#define LARGEST 1e30
enum { DEFAULT_MAX_RANK = 160 }; /* the paper's mesh has full rank 153 */

lomac_status lomac_blame(lomac_error *error, const char *setting, double value, double limit)
{
    error->setting = setting;
    error->value = value;
    error->limit = limit;
    return error->status;
}

/* `macro` names the compile-time maximum that `high` comes from, if any. */
static bool in_range(lomac_error *error, const char *name, double value, double low, double high,
                     const char *macro)
{
    if (value >= low && value <= high)
        return true;
    lomac_fail(error, LOMAC_BAD_SETTING,
               macro && value > high
                   ? "%s is %g, but must be from %g to %g (to allow more, raise %s)"
                   : "%s is %g, but must be from %g to %g",
               name, value, low, high, macro);
    lomac_blame(error, name, value, value > high ? high : low);
    return false;
}

static void fill_defaults(lomac_settings *s)
{
    s->length = s->length != 0 ? s->length : 4 * PI;
    s->v_max = s->v_max != 0 ? s->v_max : 6;
    s->nx = s->nx ? s->nx : smaller(50, LOMAC_MAX_NX);
    s->nv = s->nv ? s->nv : smaller(100, LOMAC_MAX_NV);
    s->degree = s->degree ? s->degree : smaller(2, LOMAC_MAX_DEGREE);
    s->terms = s->terms ? s->terms : 1;
    s->max_rank = s->max_rank ? s->max_rank : smaller(DEFAULT_MAX_RANK, LOMAC_MAX_RANK);
    s->cfl = s->cfl != 0 ? s->cfl : 0.9;
    s->max_sweeps = s->max_sweeps ? s->max_sweeps : 40;
}

lomac_status lomac_resolve_settings(const lomac_settings *given, lomac_settings *s,
                                    lomac_error *error)
{
    if (!given)
        return lomac_fail(error, LOMAC_BAD_SETTING, "the settings are NULL");
    *s = *given;
    fill_defaults(s);
    const double weight = s->weight_temperature != 0 ? s->weight_temperature : 1;
    if (!(in_range(error, "length", s->length, SMALLEST, LARGEST, NULL) &&
          in_range(error, "v_max", s->v_max, SMALLEST, LARGEST, NULL) &&
          in_range(error, "nx", s->nx, 1, LOMAC_MAX_NX, "LOMAC_MAX_NX") &&
          in_range(error, "nv", s->nv, 2, LOMAC_MAX_NV, "LOMAC_MAX_NV") &&
          in_range(error, "degree", s->degree, 1, LOMAC_MAX_DEGREE,
                   s->degree <= 4 ? "LOMAC_MAX_DEGREE" : NULL) &&
          in_range(error, "nu", s->nu, 0, LARGEST, NULL) &&
          in_range(error, "terms", s->terms, 1, 1e9, NULL) &&
          in_range(error, "tolerance", s->tolerance, 0, LARGEST, NULL) &&
          in_range(error, "weight_temperature", weight, SMALLEST, LARGEST, NULL) &&
          in_range(error, "max_rank", s->max_rank, POWERS, LOMAC_MAX_RANK, "LOMAC_MAX_RANK") &&
          in_range(error, "integrator", s->integrator, 0, LOMAC_INTEGRATOR_IMPLICIT, NULL) &&
          in_range(error, "dt", s->dt, 0, LARGEST, NULL) &&
          in_range(error, "cfl", s->cfl, 1e-6, 1, NULL) &&
          in_range(error, "svd", s->svd, 0, LOMAC_SVD_LAPACK, NULL) &&
          in_range(error, "max_sweeps", s->max_sweeps, 1, 1000, NULL)))
        return error->status;
    if (s->svd == LOMAC_SVD_LAPACK && !HAVE_LAPACK) {
        lomac_fail(error, LOMAC_BAD_SETTING, "svd asks for LAPACK: build with make LAPACK=netlib");
        return lomac_blame(error, "svd", LOMAC_SVD_LAPACK, LOMAC_SVD_JACOBI);
    }
    /* Arrays are indexed by int, which only greatly raised maxima can overflow. */
    const double entries = (larger(s->nx, s->nv) * (s->degree + 1.0) + LANES) * (s->max_rank + 64);
    return in_range(error, "max_rank times the nodes", entries, 0, 5e8, NULL) ? LOMAC_OK
                                                                              : error->status;
}
