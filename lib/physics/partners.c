/* Collisions with other species and with a bath. Each partner pulls towards a velocity and a
 * temperature, so together they are one Dougherty operator: the frequencies add, and u and T are
 * the means weighted by them. For species s and r, with T per unit mass and d velocity axes,
 *
 *     nu = C n_r q_s^2 q_r^2 (1 / m_s + 1 / m_r) / m_s / (T_s + T_r)^(3/2)
 *     u = u_r,    T = m_r / (m_s + m_r) (T_s + T_r + |u_s - u_r|^2 / d)
 *
 * That is the form of Dougherty and Watson. exchange.c has what it does to the moments. */
#include "physics.h"

/* No temperature is known below a fraction of the nodes' spacing. */
static double coldest(const Species *species)
{
    const Axis *v = &species->space.v->mesh;
    const double speed = v->width / (4 * v->cell_nodes);
    return speed * speed;
}

double lomac_coulomb_friction(const Plasma *plasma, int s, int r, double heat)
{
    const Species *a = &plasma->species[s], *b = &plasma->species[r];
    const double charges = a->charge * b->charge;
    heat = at_least(heat, coldest(a) + coldest(b));
    return plasma->coulomb * charges * charges * (1 / a->mass + 1 / b->mass) / (heat * sqrt(heat));
}

/* Moves the mean at one node towards one more partner. */
static void add_partner(Collisions *c, int i, double nu, const double *velocity, double temperature)
{
    if (!(nu > 0))
        return;
    c->scale[i] += nu;
    for (int a = 0; a < c->flow.columns; a++) {
        double *mean = &column(c->flow, a)[i];
        *mean += nu / c->scale[i] * ((a + 1 < c->flow.columns ? velocity[a] : temperature) - *mean);
    }
}

static void add_species_as_partner(Collisions *c, Matrix own, const Plasma *plasma, int s, int r,
                                   const Level *level, Work work)
{
    const Matrix other = r == s ? own : lomac_find_flow(plasma, r, level, &work);
    const double *density = column(level->fluid[r].moments, DENSITY);
    const double mass = plasma->species[s].mass,
                 share = plasma->species[r].mass / (mass + plasma->species[r].mass);
    const int dims = own.columns - 1;
    EACH_NODE (i, &plasma->box) {
        const double heat = column(own, dims)[i] + column(other, dims)[i];
        double velocity[LOMAC_MAX_V_DIMS] = {0}, slip = 0;
        if (column(own, dims)[i] == 0 || column(other, dims)[i] == 0) /* a vacuum */
            continue;
        for (int a = 0; a < dims; a++) {
            velocity[a] = column(other, a)[i];
            slip += (velocity[a] - column(own, a)[i]) * (velocity[a] - column(own, a)[i]);
        }
        add_partner(c, i, density[i] * lomac_coulomb_friction(plasma, s, r, heat) / mass, velocity,
                    share * (heat + slip / dims));
    }
}

void lomac_add_partners(Collisions *c, const Plasma *plasma, int s, const Level *level, Work work)
{
    const Species *species = &plasma->species[s];
    c->nu = 1;
    const Matrix own = lomac_borrow_matrix(&work, c->flow.rows, c->flow.columns);
    copy_columns(own, c->flow);
    EACH_NODE (i, &plasma->box) {
        c->scale[i] *= species->nu + (species->varying_nu ? species->varying_nu[i] : 0);
        add_partner(c, i, species->bath.nu, species->bath.velocity, species->bath.temperature);
    }
    for (int r = 0; plasma->coulomb > 0 && r < species_count(plasma); r++)
        add_species_as_partner(c, own, plasma, s, r, level, work);
}
