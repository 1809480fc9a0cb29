/* What collision partners do to the moments. With K = m_s n_s nu_sr, species s gains from r
 *
 *     momentum   R = K (u_r - u_s)
 *     energy     R . (m_s u_s + m_r u_r) / (m_s + m_r) + d K (T_r - T_s) / (m_s + m_r)
 *
 * and r loses as much. Here T has the mass in it. A bath gives m n nu (U - u), and the energy
 * u . that + d n nu (T_bath - T), which both count as coming from outside. */
#include "physics.h"

enum { MOST = LOMAC_MAX_SPECIES };

/* All species at one x node. One that is absent there has a density of zero. */
typedef struct {
    const Plasma *plasma;
    bool implicit; /* then only K comes from the flows, which a stiff start can overshoot */
    int dims, row;
    double density[MOST], velocity[LOMAC_MAX_V_DIMS][MOST], temperature[MOST];
    double friction[MOST][MOST], bath[MOST]; /* K and m n nu, times the step */
} Place;

/* Where the density is only noise, no velocity near the mesh would give its current. */
static double density_if_sound(const Species *species, Matrix moments, int i)
{
    const double density = column(moments, DENSITY)[i];
    for (int a = 0; a < v_dims(&species->space); a++)
        if (!(fabs(column(moments, CURRENT + a)[i]) <
              -4 * species->space.v[a].mesh.start * density))
            return 0;
    return density;
}

static void read_place(Place *p, const Level *level, const Matrix *flows, double step)
{
    for (int s = 0; s < species_count(p->plasma); s++) {
        const Species *species = &p->plasma->species[s];
        const double heat = column(flows[s], p->dims)[p->row];
        p->density[s] = p->implicit || heat > 0
                            ? density_if_sound(species, level->fluid[s].moments, p->row)
                            : 0;
        p->temperature[s] = species->mass * heat;
        p->bath[s] = step * species->mass * p->density[s] * species->bath.nu;
        for (int a = 0; a < p->dims; a++)
            p->velocity[a][s] = column(flows[s], a)[p->row];
        for (int r = 0; r < s; r++)
            p->friction[s][r] = p->friction[r][s] =
                step * p->density[s] * p->density[r] *
                lomac_coulomb_friction(p->plasma, s, r, heat + column(flows[r], p->dims)[p->row]);
    }
}

static Place start_places(Matrix *flows, const Plasma *plasma, const Level *level, Work *work)
{
    for (int s = 0; s < species_count(plasma); s++)
        flows[s] = lomac_find_flow(plasma, s, level, work);
    return (Place){.plasma = plasma, .dims = v_dims(&plasma->species->space)};
}

static double mass_of(const Place *p, int s)
{
    return p->plasma->species[s].mass;
}

/* K times this is the work of the friction on s. */
static double rubbing(const Place *p, int s, int r)
{
    double sum = 0;
    for (int a = 0; a < p->dims; a++) {
        const double own = p->velocity[a][s], other = p->velocity[a][r];
        sum += (other - own) * (mass_of(p, s) * own + mass_of(p, r) * other);
    }
    return sum / (mass_of(p, s) + mass_of(p, r));
}

static double conductance(const Place *p, int s, int r)
{
    return p->dims * p->friction[s][r] / (mass_of(p, s) + mass_of(p, r));
}

/* Along an axis, or for a = dims the energy. */
static double from_bath(const Place *p, int s, int a)
{
    const Bath *bath = &p->plasma->species[s].bath;
    if (a < p->dims)
        return p->bath[s] * (bath->velocity[a] - p->velocity[a][s]);
    double sum = p->dims * (bath->temperature - p->temperature[s] / mass_of(p, s));
    for (int b = 0; b < p->dims; b++)
        sum += p->velocity[b][s] * (bath->velocity[b] - p->velocity[b][s]);
    return p->bath[s] * sum;
}

static double from_species(const Place *p, int s, int r, int a)
{
    if (a < p->dims)
        return p->friction[s][r] * (p->velocity[a][r] - p->velocity[a][s]);
    return p->friction[s][r] * rubbing(p, s, r) +
           conductance(p, s, r) * (p->temperature[r] - p->temperature[s]);
}

void lomac_add_exchange(Fluid *losses, const Plasma *plasma, const Level *level, Work work)
{
    Matrix flows[MOST];
    Place p = start_places(flows, plasma, level, &work);
    EACH_NODE (i, &plasma->box) {
        p.row = i;
        read_place(&p, level, flows, 1);
        for (int s = 0; s < species_count(plasma); s++)
            for (int a = 0; a <= p.dims; a++) {
                const double outside = from_bath(&p, s, a);
                double gain = outside;
                for (int r = 0; r < species_count(plasma); r++)
                    gain += from_species(&p, s, r, a);
                column(losses[s].moments, CURRENT + a)[i] -= gain / mass_of(&p, s);
                losses[s].added[CURRENT + a] += plasma->box.weight[i] * outside / mass_of(&p, s);
            }
    }
}

/* ---- Implicitly: K is known, and a network gives the velocities, then the temperatures ---- */

/* anchor_s x_s + sum_r link_sr (x_s - x_r) = load_s */
typedef struct {
    double anchor[MOST], link[MOST][MOST], load[MOST];
} Network;

/* With the anchors kept apart nothing is subtracted, so links of any strength lose no digits. */
static void solve_network(double *x, Network *net, int count)
{
    double pivot[MOST] = {0};
    for (int k = 0; k < count; k++) {
        pivot[k] = net->anchor[k] > 0 ? net->anchor[k] : 1;
        for (int r = k + 1; r < count; r++)
            pivot[k] += net->link[k][r];
        for (int s = k + 1; s < count; s++) {
            const double share = net->link[k][s] / pivot[k];
            net->anchor[s] += share * net->anchor[k];
            net->load[s] += share * net->load[k];
            for (int r = s + 1; r < count; r++)
                net->link[s][r] += share * net->link[k][r];
        }
    }
    for (int k = count; k-- > 0;) {
        x[k] = net->load[k] / pivot[k];
        for (int r = k + 1; r < count; r++)
            x[k] += net->link[k][r] / pivot[k] * x[r];
    }
}

/* Adds each species' change of one moment. Those add up to what the baths gave, but for round-off.
 * That goes to the strongest bath's account, or with none to the species that feels it least. */
static void hand_out(Level *next, const Place *p, int a, double *change)
{
    const Box *box = &p->plasma->box;
    double outside[MOST] = {0}, rest = 0;
    int largest = 0, strongest = 0;
    for (int s = 0; s < species_count(p->plasma); s++) {
        const double inertia = a < p->dims ? mass_of(p, s) / mass_of(p, largest) : 1;
        outside[s] = from_bath(p, s, a);
        change[s] = p->density[s] > 0 ? change[s] : 0;
        rest += change[s] - outside[s];
        largest = inertia * p->density[s] > p->density[largest] ? s : largest;
        strongest = p->bath[s] > p->bath[strongest] ? s : strongest;
    }
    if (p->bath[strongest] > 0)
        outside[strongest] += rest;
    else
        change[largest] -= rest;
    for (int s = 0; s < species_count(p->plasma); s++) {
        Fluid *fluid = &next->fluid[s];
        double *value = &column(fluid->moments, CURRENT + a)[p->row];
        const double before = *value, gain = change[s] / mass_of(p, s),
                     weight = box->weight[p->row];
        *value += gain;
        fluid->owed[CURRENT + a] += weight * (gain - (*value - before)) / box->volume;
        book_gain(fluid, box, CURRENT + a, weight * outside[s] / mass_of(p, s));
    }
}

static void solve_momentum(Level *next, Place *p, int a)
{
    Network net;
    double change[MOST] = {0};
    for (int s = 0; s < species_count(p->plasma); s++) {
        change[s] = -mass_of(p, s) * column(next->fluid[s].moments, CURRENT + a)[p->row];
        net.anchor[s] = mass_of(p, s) * p->density[s] + p->bath[s];
        net.load[s] = p->bath[s] * p->plasma->species[s].bath.velocity[a] - change[s];
        copy(net.link[s], p->friction[s], species_count(p->plasma));
    }
    solve_network(p->velocity[a], &net, species_count(p->plasma));
    for (int s = 0; s < species_count(p->plasma); s++)
        change[s] += mass_of(p, s) * p->density[s] * p->velocity[a][s];
    hand_out(next, p, a, change);
}

static void solve_energy(Level *next, Place *p, const double *kinetic)
{
    Network net;
    double change[MOST] = {0};
    clear(p->temperature, species_count(p->plasma));
    for (int s = 0; s < species_count(p->plasma); s++) {
        change[s] = -mass_of(p, s) * kinetic[s];
        for (int a = 0; a < p->dims; a++)
            change[s] += mass_of(p, s) * p->density[s] * p->velocity[a][s] * p->velocity[a][s] / 2;
        net.anchor[s] = p->dims * (p->density[s] / 2 + p->bath[s] / mass_of(p, s));
        net.load[s] = from_bath(p, s, p->dims) - change[s];
        for (int r = 0; r < species_count(p->plasma); r++) {
            net.link[s][r] = conductance(p, s, r);
            net.load[s] += p->friction[s][r] * rubbing(p, s, r);
        }
    }
    solve_network(p->temperature, &net, species_count(p->plasma));
    for (int s = 0; s < species_count(p->plasma); s++)
        change[s] += p->dims * p->density[s] * p->temperature[s] / 2;
    hand_out(next, p, p->dims, change);
}

void lomac_solve_exchange(Level *next, const Plasma *plasma, const Level *ahead, double gamma,
                          Work work)
{
    Matrix flows[MOST];
    const double *kinetic[MOST];
    double here[MOST] = {0};
    Place p = start_places(flows, plasma, ahead, &work);
    p.implicit = true;
    const int count = species_count(plasma);
    for (int s = 0; s < count; s++)
        kinetic[s] = lomac_kinetic_energy(plasma, s, next, &work);
    EACH_NODE (i, &plasma->box) {
        p.row = i;
        read_place(&p, next, flows, gamma);
        for (int a = 0; a < p.dims; a++)
            solve_momentum(next, &p, a);
        for (int s = 0; s < count; s++)
            here[s] = kinetic[s][i];
        solve_energy(next, &p, here);
    }
}
