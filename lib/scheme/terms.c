/* The kinetic equation as a sum of (x operator) (v operator) terms. With Dl and Dr taking face
 * values from the left and the right, upwinding gives
 *
 *     f_t = - v+ Dl_x f - v- Dr_x f - (E+ + nu u+) Dl_v f - (E- + nu u-) Dr_v f
 *           + nu (T Dr_v G f + Dr_v (v+ f) + Dl_v (v- f)) */
#include "scheme.h"

static void add_term(Scheme *scheme, double coefficient, const Factors *f, Operator x, Operator v)
{
    scheme->sum.term[scheme->sum.count++] = (Term){coefficient, f, {x, v}};
}

static Operator scaling(const double *scale)
{
    return (Operator){.scale = scale};
}

static Operator derivative(const Stencil *stencil)
{
    return (Operator){.stencil = stencil};
}

/* Multiplies by v+ or v-, which vanish on half the nodes. A stencil then reaches one cell further,
 * and works on whole cells. */
static Operator half_of_v(const Scheme *scheme, int sign, const Stencil *stencil)
{
    const Axis *v = &scheme->v;
    const int unit = stencil ? LANES * v->cell_nodes : LANES,
              reach = stencil ? 2 * v->cell_nodes : 0;
    const int first = larger(v->nodes / 2 - reach, 0) / unit * unit;
    const int end = smaller((v->nodes / 2 + reach) / unit * unit + unit, v->rows);
    return sign > 0 ? (Operator){stencil, scheme->v_plus, first, v->rows}
                    : (Operator){stencil, scheme->v_minus, 0, end};
}

void lomac_sample_external_field(Scheme *scheme, double t)
{
    if (!scheme->external_field || t == scheme->external_time)
        return;
    for (int i = 0; i < scheme->x.nodes; i++)
        scheme->external[i] = scheme->external_field(scheme->context, scheme->x.position[i], t);
    scheme->external_time = t;
}

void lomac_start_sum(Scheme *scheme, const Stage *stage)
{
    const Operator identity = scaling(NULL);
    scheme->sum.count = 0;
    add_term(scheme, 1 - stage->old_weight, &stage->now->f, identity, identity);
    if (stage->old_weight != 0)
        add_term(scheme, stage->old_weight, &stage->old->f, identity, identity);
}

/* Motion along v, by the field if there is one, and towards u at the rate drift_weight. The two
 * share their v operators, and so their terms. */
static void add_acceleration(Scheme *scheme, double weight, const Factors *f, const double *field,
                             double drift_weight)
{
    for (int i = 0; i < scheme->x.nodes; i++) {
        const double force = field ? field[i] + scheme->external[i] : 0;
        const double drift = drift_weight > 0 ? drift_weight * scheme->velocity[i] : 0;
        scheme->rising[i] = positive_part(force) + positive_part(drift);
        scheme->falling[i] = negative_part(force) + negative_part(drift);
    }
    add_term(scheme, -weight, f, scaling(scheme->rising), derivative(&scheme->v.from_left));
    add_term(scheme, -weight, f, scaling(scheme->falling), derivative(&scheme->v.from_right));
}

/* With drift_weight = nu, this takes along the part of the collisions that lomac_add_collisions
 * leaves. */
void lomac_add_transport(Scheme *scheme, double weight, const Level *level, double drift_weight)
{
    const Factors *f = &level->f;
    lomac_sample_external_field(scheme, level->t);
    add_term(scheme, -weight, f, derivative(&scheme->x.from_left), half_of_v(scheme, +1, NULL));
    add_term(scheme, -weight, f, derivative(&scheme->x.from_right), half_of_v(scheme, -1, NULL));
    add_acceleration(scheme, weight, f, column(level->fluid.columns, FIELD), drift_weight);
}

/* Drag and diffusion, at the flow last found. Drag moves with velocity -v, hence Dr on v+. */
void lomac_add_collisions(Scheme *scheme, double weight, const Factors *f)
{
    add_term(scheme, weight, f, scaling(NULL), half_of_v(scheme, +1, &scheme->v.from_right));
    add_term(scheme, weight, f, scaling(NULL), half_of_v(scheme, -1, &scheme->v.from_left));
    add_term(scheme, weight, f, scaling(scheme->temperature), derivative(&scheme->diffusion));
}

/* Makes the sum C f, whole. */
void lomac_list_collisions(Scheme *scheme, const Factors *f)
{
    scheme->sum.count = 0;
    lomac_add_collisions(scheme, 1, f);
    add_acceleration(scheme, 1, f, NULL, 1);
}
