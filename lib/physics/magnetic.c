/* A uniform magnetic field. It turns each velocity axis a into the others b, at a speed that
 * depends on v_b. With its rate omega,
 *
 *     f_t = - omega v_b (Dl_a + Dr_a) f / 2 - alpha (Dl_a - Dr_a) f / 2
 *
 * Upwinding has alpha = |omega v_b|. A constant alpha takes half the terms, since that part joins
 * the other motion along a. With none, the run blows up. The moments gain (charge / mass) J x B,
 * and no energy. */
#include "physics.h"

double lomac_turning_rate(const Plasma *plasma, int s, int a, int b)
{
    const Species *species = &plasma->species[s];
    if (a == b)
        return 0;
    return (b == (a + 1) % 3 ? 1 : -1) * species->charge / species->mass *
           plasma->magnetic[3 - a - b];
}

double lomac_gyrofrequency(const Plasma *plasma, int s)
{
    const Species *species = &plasma->species[s];
    return is_magnetised(plasma) ? fabs(species->charge / species->mass) *
                                       sqrt(dot(plasma->magnetic, plasma->magnetic, 3))
                                 : 0;
}

/* alpha is a quarter of the largest speed: about that of a thermal particle. */
static double damping_speed(const Plasma *plasma, int s, int a)
{
    const Space *space = &plasma->species[s].space;
    double largest = 0;
    for (int b = 0; b < v_dims(space); b++)
        largest += fabs(lomac_turning_rate(plasma, s, a, b) * space->v[b].mesh.start);
    return largest / 4;
}

void lomac_add_gyration(Sum *sum, Motion *motion, double weight, const Factors *f,
                        const Plasma *plasma, int s, Work *work)
{
    const Space *space = sum->space;
    for (int a = 0; a < v_dims(space); a++) {
        for (int b = 0; b < v_dims(space); b++) {
            const double omega = lomac_turning_rate(plasma, s, a, b);
            if (omega == 0)
                continue;
            lomac_add_term(sum, -weight * omega, f, scaling(NULL),
                           derivative(a, &space->v[a].central));
            sum->term[sum->count - 1].on_v[HAS_CROSS_TERMS] =
                (Operator){.scale = space->v[b].mesh.position, .axis = b};
        }
        if (damping_speed(plasma, s, a) > 0)
            lomac_add_damping(motion, a, damping_speed(plasma, s, a), space->box, work);
    }
}

void lomac_add_lorentz_force(Fluid *loss, const Plasma *plasma, int s, const Level *level)
{
    const int dims = v_dims(&plasma->species->space);
    for (int a = 0; a < dims; a++)
        for (int b = 0; b < dims; b++)
            lomac_add_gain(loss, &plasma->box, CURRENT + a, lomac_turning_rate(plasma, s, a, b),
                           column(level->fluid[s].moments, CURRENT + b));
}

/* The speeds are largest at a corner of the mesh. The fastest wave is the upper hybrid one. */
void lomac_rate_gyration(Rates *rates, const Plasma *plasma, int s)
{
    const Space *space = &plasma->species[s].space;
    const double response = plasma->species[s].charge / plasma->species[s].mass;
    for (int corner = 0; corner < 4; corner++) {
        double rate = 0;
        for (int a = 0; a < v_dims(space); a++) {
            double speed = 0;
            for (int b = 0; b < v_dims(space); b++)
                speed += lomac_turning_rate(plasma, s, a, b) * space->v[b].mesh.start *
                         (corner >> b & 1 ? -1 : 1);
            rate += at_least(fabs(speed), damping_speed(plasma, s, a)) / space->v[a].mesh.width;
        }
        rates->gyration = at_least(rate, rates->gyration);
    }
    rates->turning = LOMAC_WITH_SPLIT ? lomac_gyrofrequency(plasma, s) : 0;
    rates->frequency = sqrt(rates->frequency * rates->frequency +
                            response * response * dot(plasma->magnetic, plasma->magnetic, 3));
}
