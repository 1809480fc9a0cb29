/* One plasma in which no two numbers are alike. Nothing may depend on its units, or on which axis
 * is called x; and what theory gives outright must come out. */
#include "shell.h"

/* The sizes of the units in which it is told; powers of two, so that rounding stays alike. */
typedef struct {
    double length, speed, density, mass;
    int first; /* the axis that is called x */
} Frame;

typedef struct {
    Frame frame;
    double charge, mass, density, ripple[2], velocity[2], spread[2];
} Part;

static const double box[] = {9, 5.5}, push[] = {0.3, -0.2};
static const Part parts[] = {{{.first = 0}, -1.5, 0.8, 1.2, {0.05, 0.25}, {0.4, -0.2}, {1.1, 0.8}},
                             {{.first = 0}, 2, 7, 0.6, {-0.2, 0.1}, {-0.1, 0.15}, {0.3, 0.45}}};
static const Frame plain = {1, 1, 1, 1, 0};

static double charge_unit(Frame frame)
{
    return frame.speed / frame.length * sqrt(frame.mass / frame.density);
}

static double field_unit(Frame frame)
{
    return frame.speed * sqrt(frame.mass * frame.density);
}

static double x_factor(void *context, int term, const double *x)
{
    const Part *part = context;
    double ripple = 1;
    (void)term;
    for (int a = 0; a < 2; a++)
        ripple += part->ripple[a] *
                  cos(2 * PI * x[a ^ part->frame.first] / (box[a] * part->frame.length));
    return part->density * part->frame.density * ripple;
}

static double v_factor(void *context, int term, int axis, double v)
{
    const Part *part = context;
    const int a = axis ^ part->frame.first;
    const double speed = part->frame.speed;
    (void)term;
    return maxwellian((Maxwellian){1, part->velocity[a] * speed, pow(part->spread[a] * speed, 2)},
                      v);
}

static double uniform_field(void *context, int axis, const double *x, double t)
{
    const Frame *frame = context;
    (void)x, (void)t;
    return push[axis ^ frame->first] * field_unit(*frame);
}

static lomac_settings told_in(Frame frame)
{
    Part *own = memcpy(allocate(sizeof parts), parts, sizeof parts);
    lomac_species *species = allocate(2 * sizeof *species);
    for (int s = 0; s < 2; s++) {
        own[s].frame = frame;
        species[s] = (lomac_species){.charge = parts[s].charge * charge_unit(frame),
                                     .mass = parts[s].mass * frame.mass,
                                     .nu = (0.2 + s) * frame.speed / frame.length,
                                     .x_factor = x_factor,
                                     .v_factor = v_factor,
                                     .context = &own[s]};
        for (int a = 0; a < 2; a++) {
            species[s].v_max[a ^ frame.first] = 6 * parts[s].spread[a] * frame.speed;
            species[s].nv[a ^ frame.first] = 9 - 2 * a + s;
        }
    }
    return (lomac_settings){.x_dims = 2,
                            .degree = 3,
                            .length = box[frame.first] * frame.length,
                            .length_y = box[!frame.first] * frame.length,
                            .nx = 3 - frame.first,
                            .ny = 2 + frame.first,
                            .external_field_2d = uniform_field,
                            .context = &own->frame,
                            .species = species,
                            .species_count = 2};
}

#define ALIKE(value, unit, expected) CHECK_NEAR((value) / (unit) / (expected), 1, error)

static void check_alike(const lomac_diagnostics *d, Frame frame, const lomac_diagnostics *plainly,
                        double error)
{
    const double mass = frame.mass * frame.density * frame.length * frame.length,
                 momentum = mass * frame.speed, energy = momentum * frame.speed;
    const int x = frame.first;
    ALIKE(d->mass, mass, plainly->mass);
    ALIKE(x ? d->momentum_y : d->momentum, momentum, plainly->momentum);
    ALIKE(x ? d->momentum : d->momentum_y, momentum, plainly->momentum_y);
    ALIKE(x ? d->external_momentum_y : d->external_momentum, momentum, plainly->external_momentum);
    ALIKE(d->kinetic_energy, energy, plainly->kinetic_energy);
    ALIKE(d->external_work, energy, plainly->external_work);
    ALIKE(x ? d->electric_energy - d->electric_energy_y : d->electric_energy_y, energy,
          plainly->electric_energy_y);
    ALIKE(d->dt, frame.length / frame.speed, plainly->dt);
    ALIKE(d->weight_temperatures[x], frame.speed * frame.speed, plainly->weight_temperature);
    error = 0.02;
    ALIKE(d->wall_fraction + 1e-4, 1, plainly->wall_fraction + 1e-4);
    ALIKE(d->mesh_strain[x ? LOMAC_Y : LOMAC_X], 1, plainly->mesh_strain[LOMAC_X]);
    ALIKE(d->mesh_strain[x ? LOMAC_X : LOMAC_Y], 1, plainly->mesh_strain[LOMAC_Y]);
    ALIKE(d->mesh_strain[x ? LOMAC_V : LOMAC_VY], 1, plainly->mesh_strain[LOMAC_VY]);
    CHECK(abs(d->rank - plainly->rank) <= 1 && abs(d->leaf_rank[x] - plainly->leaf_rank[0]) <= 1);
}

static void add_partners_and_magnet(lomac_settings *settings, Frame frame)
{
    lomac_species *heavy = (lomac_species *)&settings->species[1];
    const double rate = frame.speed / frame.length, charge = charge_unit(frame);
    settings->coulomb =
        0.05 * rate * pow(frame.speed, 3) * pow(frame.mass / (charge * charge), 2) / frame.density;
    settings->magnetic[2] = (frame.first ? -0.4 : 0.4) * rate * frame.mass / charge;
    heavy->bath_nu = 0.3 * rate;
    heavy->bath_velocity[frame.first] = 0.2 * frame.speed;
    heavy->bath_temperature = frame.mass * frame.speed * frame.speed;
}

static void neither_the_units_nor_the_axes_names_matter(void)
{
    static const Frame frames[] = {
        {1, 1, 1, 1, 0}, {8, 0.25, 0x1p-20, 16, 0}, {0.125, 32, 0x1p14, 0.25, 1}};
    for (int trial = 0; trial < 4; trial++) {
        lomac_diagnostics plainly[3], d;
        for (int i = 0; i < COUNT(frames); i++) {
            lomac_settings settings = told_in(frames[i]);
            settings.integrator = (lomac_integrator)(1 + trial % 2);
            if (trial > 1)
                add_partners_and_magnet(&settings, frames[i]);
            lomac_solver *solver = start(&settings);
            for (int s = 2; s >= 0; s--) {
                d = advance(solver, 0.15 * frames[i].length / frames[i].speed);
                lomac_diagnose_species(solver, s,
                                       &d); /* there is no third, which leaves the whole */
                describe("trial %d, frame %d, species %d", trial, i, s);
                plainly[s] = i ? plainly[s] : d;
                check_alike(&d, frames[i], &plainly[s], 2e-5);
            }
        }
    }
}

/* Without the self-field, a uniform field just accelerates each species. */
static void a_uniform_push_does_the_work_that_newton_says(void)
{
    lomac_settings settings = told_in(plain);
    double work = 0, impulse[2] = {0};
    settings.no_self_field = 1;
    lomac_solver *solver = start(&settings);
    const double t = 0.2;
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, t);
    for (int i = 0; i < 4; i++) {
        const Part *part = &parts[i / 2];
        const double kick = part->charge * push[i % 2] * t, count = part->density * box[0] * box[1];
        impulse[i % 2] += count * kick;
        work += count * kick * (part->velocity[i % 2] + kick / (2 * part->mass));
    }
    CHECK_NEAR(last.external_work / work, 1, 1e-3);
    CHECK_NEAR(last.external_momentum / impulse[0], 1, 1e-3);
    CHECK_NEAR(last.external_momentum_y / impulse[1], 1, 1e-3);
    CHECK_BELOW(drift(&first, &last), 1e-14);
    CHECK(last.mesh_strain[LOMAC_Y] > 2 * last.mesh_strain[LOMAC_X] &&
          last.mesh_strain[LOMAC_X] > 0.01);
}

/* The Courant number at degree 3 is 0.13, and the rates of the faster species add. */
static void the_step_is_the_courant_limit(void)
{
    lomac_settings settings = told_in(plain);
    lomac_species *light = (lomac_species *)settings.species;
    double rate = 0;
    settings.no_self_field = 1;
    light[0].nu = light[1].nu = 0;
    light->nv[0] = 400;
    for (int a = 0; a < 2; a++)
        rate += light->v_max[a] * (3 - a) / box[a] +
                fabs(light->charge / light->mass * push[a]) * light->nv[a] / (2 * light->v_max[a]);
    const lomac_diagnostics d = advance(start(&settings), 0);
    CHECK_NEAR(d.dt * rate, 0.9 * 0.13, 1e-12);
    CHECK(d.limit == LOMAC_LIMIT_ACCELERATION);
}

static void the_field_obeys_gauss_along_each_axis(void)
{
    lomac_settings settings = told_in(plain);
    double amplitude[2] = {0}, modes[2];
    settings.nx = 7;
    settings.ny = 5;
    lomac_solver *solver = start(&settings);
    for (int i = 0; i < 4; i++)
        amplitude[i % 2] += parts[i / 2].charge * parts[i / 2].density *
                            parts[i / 2].ripple[i % 2] * box[i % 2] / (2 * PI);
    lomac_field_modes(solver, 2, modes);
    CHECK_NEAR(modes[0], fabs(amplitude[0]), 1e-4);
    CHECK_BELOW(modes[1], 1e-6);
    CHECK_NEAR(advance(solver, 0).electric_energy_y / (box[0] * box[1] * pow(amplitude[1] / 2, 2)),
               1, 1e-3);
}

/* Drag and diffusion add a rate for each axis, whose cells differ. */
static void explicit_collisions_limit_the_step(void)
{
    lomac_settings settings = told_in(plain);
    lomac_species *light = (lomac_species *)settings.species;
    const double temperature = (pow(parts->spread[0], 2) + pow(parts->spread[1], 2)) / 2;
    double rate = 0;
    settings.integrator = LOMAC_INTEGRATOR_EXPLICIT;
    light->nu = 1e6;
    light->nv[0] = 20;
    light->v_max[1] = 4;
    for (int a = 0; a < 2; a++) {
        const double width = 2 * light->v_max[a] / light->nv[a];
        rate += (light->v_max[a] + fabs(parts->velocity[a])) / (0.13 * width) +
                438.9 * temperature / (2.5 * width * width);
    }
    const lomac_diagnostics d = advance(start(&settings), 0);
    CHECK_NEAR(d.dt * 1e6 * rate, 0.9, 1e-4);
    CHECK_WITHIN(d.wall_fraction, exp(-pow(3.8 / 0.8, 2) / 2), 1e-4); /* that is along vy */
}

static void bins_hold_exact_means(void)
{
    lomac_settings settings = told_in(plain);
    const int bins[] = {3, 5};
    double means[15];
    settings.nx = settings.ny = 8;
    CHECK(!lomac_binned_profile(start(&settings), 1, LOMAC_DENSITY, bins, means));
    for (int i = 0; i < 15; i++) {
        double ripple = 1;
        for (int a = 0; a < 2; a++) {
            const double width = 2 * PI / bins[a], left = (a ? i % 5 : i / 5) * width;
            ripple += parts[1].ripple[a] * (sin(left + width) - sin(left)) / width;
        }
        CHECK_NEAR(means[i], parts[1].density * ripple, 1e-4);
    }
}

#define PLANE                                                                                      \
    "$LOMAC weak-landau --dims 2d2v --k 0.4:0.7 --degree 4 --nx 5:3 --nv 10 --species -2,9 "       \
    "--t-end 0.1 "

static void the_command_keeps_each_axis_and_the_mass_apart(void)
{
    const double area = 4 * PI * PI / (0.4 * 0.7), t = 0.1;
    const Outcome rippled = shell(PLANE "--alpha 0.1 --t-end 0");
    CHECK_NEAR(last_in(rippled, "mass") / (9 * area), 1, 1e-5);
    CHECK_NEAR(last_in(rippled, "kinetic_energy") / area, 1, 1e-5);
    CHECK_NEAR(last_in(rippled, "electric_energy_y") / (area * pow(0.1 / 0.7, 2)), 1, 1e-4);
    /* In so short a time, an external field E sin(k x) raises the field q^2 t^2 E / (2 m). */
    const Outcome driven = shell(PLANE "--alpha 0 --modes 2 --field-y '0.01*sin(0.7*y)' --drive "
                                       "0.02 --drive-mode 2 --drive-ramp 0 --drive-omega 0");
    CHECK_NEAR(last_in(driven, "mode_2") / (0.02 * 2 * t * t / 9), 1, 0.01);
    CHECK_NEAR(sqrt(4 * last_in(driven, "electric_energy_y") / area) / (0.01 * 2 * t * t / 9), 1,
               0.01);
}

void test_lopsided(void)
{
    RUN(explicit_collisions_limit_the_step);
    RUN(bins_hold_exact_means);
    RUN(the_command_keeps_each_axis_and_the_mass_apart);
    RUN(neither_the_units_nor_the_axes_names_matter);
    RUN(a_uniform_push_does_the_work_that_newton_says);
    RUN(the_step_is_the_courant_limit);
    RUN(the_field_obeys_gauss_along_each_axis);
}
