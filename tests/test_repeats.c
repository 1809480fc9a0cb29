/* Any mixture of features survives a stop, and repeats from what the command prints. */
#include "clouds.h"
#include "shell.h"

static void check_resumes(const char *options, double stop, double end)
{
    const Outcome whole = shell("$LOMAC %s --t-end %g", options, end);
    const Outcome rest = shell("$LOMAC %s --t-end %g --checkpoint c > first 2>&1 && "
                               "$LOMAC --resume c --t-end %g",
                               options, stop, end);
    CHECK(strcmp(fingerprint_of(whole), fingerprint_of(rest)) == 0 &&
          strstr(whole.out, strchr(rest.out, '\n')));
    CHECK(!strstr(rest.err, "might choose") || strstr(options, "t*exp")); /* a changing source */
}

static void any_run_resumes_to_a_later_end(void)
{
    check_resumes("weak-landau --field 0.5 --nx 8 --nv 48 --v-max 12", 0.2, 8);
    check_resumes("--nx 8 --nv 8 --maxwellian 1,0,1 --boundary thermal", 1, 2);
    for (int trial = 0; trial < 20; trial++)
        check_resumes(random_options(false), 0.2, 0.5);
    CHECK(strstr(shell("$LOMAC weak-landau --field 0.5 " SMALL
                       "--t-end 1 --checkpoint c && $LOMAC --resume c --t-end 2")
                     .err,
                 "chosen for a run to t = 1;") != NULL);
}

static double ramp(void *context, const double *x, double t)
{
    (void)context;
    return 0.02 * (1 + t) * (1 + x[0] + (x[0] > 3));
}

static double fixed_charge(void *context, const double *x)
{
    return ramp(context, x, 0);
}

static double voltage(void *context, double t)
{
    (void)context;
    return 1 + t;
}

static double push(void *context, double x, double t)
{
    return ramp(context, &x, t);
}

static double push_2d(void *context, int axis, const double *x, double t)
{
    return ramp(context, &x[axis], 2 * t);
}

static double in_place(void *context, int term, const double *x, double t)
{
    return ramp(context, x, t + term);
}

static double in_speed(void *context, int term, int axis, double v, double t)
{
    (void)context;
    return exp(-pow(v - 0.4 * term + 0.1 * axis - t, 2));
}

static lomac_feed random_feed(void)
{
    return (lomac_feed){.terms = random_below(4),
                        .x_factor = random_below(2) ? in_place : NULL,
                        .v_factor = in_speed};
}

static void vary_species(lomac_species *own, const lomac_settings *s)
{
    own->charge = random_below(3) - 1;
    own->mass = 1 + random_below(3);
    own->nu = 0.3 * random_below(2);
    own->nv[0] = 4 + random_below(3);
    own->v_max[0] = 4 + random_below(2);
    own->tolerance = 1e-4 * random_below(2);
    own->max_rank = 7 + random_below(3);
    own->max_leaf_rank = 5 + random_below(2);
    own->x_pieces = s->x_dims == 1 && random_below(2);
    own->v_pieces = random_below(3);
    own->varying_nu = random_below(4) ? NULL : ramp;
    own->sink = random_below(4) ? NULL : ramp;
    own->bath_temperature = 1.3;
    own->bath_nu = own->bath_velocity[0] = random_below(4) ? 0 : 0.2;
    own->source = random_below(3) ? (lomac_feed){0} : random_feed();
    for (int end = 0; end < 2; end++)
        own->inflow[end] = s->boundary[end] == LOMAC_INFLOW ? random_feed() : (lomac_feed){0};
}

static lomac_settings random_settings(lomac_species species[2])
{
    const Cloud cloud = {0.5, {0.2, 0.1}, 0, {{1, {0.3, 0.1}, {1, 0.8, 1}}}, 0};
    const int x_dims = random_below(6) ? 1 : 2, v_dims = x_dims + (random_below(3) == 0);
    lomac_settings s = cloud_settings(&cloud, x_dims, v_dims, 2 + random_below(2), 0);
    const bool walls = x_dims == 1 && random_below(3);
    s.degree = 1 + random_below(v_dims > 1 ? 1 : 3);
    s.order = 2 + random_below(2);
    s.cfl = 0.5 * random_below(2);
    s.dt = random_below(4) ? 0 : 0.004;
    s.relative_tolerance = 1e-3 * random_below(2);
    s.integrator = (lomac_integrator)random_below(4);
    s.full_grid = (lomac_full_grid)random_below(v_dims > 1 ? 2 : 3);
    s.coulomb = random_below(4) ? 0 : 0.3;
    s.magnetic[2] = v_dims > 1 ? 0.4 * random_below(2) : 0;
    s.external_field = random_below(3) ? NULL : push;
    s.external_field_2d = x_dims > 1 && random_below(2) ? push_2d : NULL;
    s.background = random_below(4) ? NULL : fixed_charge;
    for (int end = 0; walls && end < 2; end++) {
        s.boundary[end] = (lomac_boundary)(1 + random_below(4));
        s.wall_temperature[end] = 1.5 * random_below(3);
    }
    const int circuit =
        s.boundary[0] == LOMAC_REFLECT || s.boundary[1] == LOMAC_REFLECT ? 0 : random_below(3);
    s.voltage = circuit == 1 && walls ? voltage : NULL;
    s.floating = circuit == 2;
    s.no_self_field = !s.floating && random_below(5) == 0;
    s.species_count = 1 + random_below(2);
    species[0] = species[1] = *s.species;
    s.species = species;
    for (int i = 0; i < s.species_count; i++)
        vary_species(&species[i], &s);
    return s;
}

/* Only what the manual says: the callbacks. */
static void put_back(lomac_settings *saved, lomac_species *own, const lomac_settings *s)
{
    saved->external_field = s->external_field;
    saved->external_field_2d = s->external_field_2d;
    saved->voltage = s->voltage;
    saved->background = s->background;
    for (int i = 0; i < s->species_count; i++) {
        const lomac_species *from = &s->species[i];
        own[i].varying_nu = from->varying_nu;
        own[i].sink = from->sink;
        for (int where = 0; where < 3; where++) {
            lomac_feed *feed = where < 2 ? &own[i].inflow[where] : &own[i].source;
            feed->x_factor = (where < 2 ? from->inflow[where] : from->source).x_factor;
            feed->v_factor = (where < 2 ? from->inflow[where] : from->source).v_factor;
        }
    }
}

static void any_solver_resumes_from_its_callbacks_alone(void)
{
    for (int trial = 0; trial < 150; trial++) {
        lomac_species species[2], own[LOMAC_MAX_SPECIES];
        lomac_settings settings = random_settings(species), saved;
        lomac_error error;
        Storage *storage = new_storage();
        describe("trial %d", trial);
        lomac_solver *whole = start(&settings);
        advance(whole, 0.03 * random_below(3));
        if (lomac_save(whole, &storage->io, &error) ||
            lomac_saved_problem(&storage->io, &saved, own, NULL, &error)) {
            describe("trial %d: %s", trial, error.message);
            CHECK(false);
            return;
        }
        put_back(&saved, own, &settings);
        lomac_solver *rest = load(&saved, storage, NULL);
        if (!CHECK(rest != NULL))
            return;
        const lomac_diagnostics a = advance(whole, 0.1), b = advance(rest, 0.1);
        CHECK(lomac_fingerprint(whole) == lomac_fingerprint(rest) && a.dt == b.dt &&
              a.operations == b.operations && a.external_work == b.external_work);
        if (own->source.x_factor || (saved.external_field && saved.external_field_2d)) {
            own->source.x_factor = NULL;
            saved.external_field_2d = NULL;
            CHECK(!load(&saved, storage, &error) && strstr(error.message, "give it again"));
        }
    }
}

static bool same_run(Outcome a, Outcome b)
{
    const char *first = strstr(a.err, "fingerprint"), *second = strstr(b.err, "fingerprint");
    return a.status == b.status && a.status < 2 && strcmp(a.out, b.out) == 0 && first && second &&
           strncmp(first, second, strcspn(first, "\n")) == 0 &&
           occurrences(b.err, "no effect") <= occurrences(a.err, "no effect");
}

static void check_repeats(const char *options)
{
    const Outcome direct = shell("$LOMAC %s", options);
    CHECK(shell("$LOMAC %s --print-config > a.cfg", options).status <= direct.status);
    CHECK(same_run(direct, shell("$LOMAC --config a.cfg")));
    const char *line = strstr(direct.err, "repeat with ");
    if (!line)
        return;
    write_scratch("repeat.sh", line + strlen("repeat with "),
                  strcspn(line, "\n") - strlen("repeat with "));
    CHECK(same_run(direct, shell("sh repeat.sh")));
    const Outcome alone = shell("$LOMAC --config a.cfg --measure off --checkpoint c");
    CHECK(strstr(direct.err, fingerprint_of(alone)) && !strstr(alone.out, "estimated"));
    CHECK(strstr(direct.err, fingerprint_of(shell("$LOMAC --config a.cfg --resume c"))) != NULL);
}

static void what_is_printed_repeats_any_run(void)
{
    for (int trial = 0; trial < 24; trial++) {
        char options[2000];
        snprintf(options, sizeof options, "%s --t-end 0.2", random_options(trial % 3 == 0));
        check_repeats(options);
    }
    check_bad_input("weak-landau --dt 10 --print-config", "stability limit");
}

static void what_is_printed_repeats_the_awkward_runs(void)
{
    check_repeats("weak-landau --species -1,1 --species 1,25 --t-end 1 --profiles \"it's #1.csv\"");
    check_repeats("sheath --t-end 0.5 --budget 0.3");
    check_repeats("sheath --nx 8 --nv 12 --t-end 1");
    const Outcome measured = shell("$LOMAC --config a.cfg --measure on");
    CHECK(measured.status == 0 && strstr(measured.err, "in doubt"));
    CHECK(strstr(shell("$LOMAC --config a.cfg --accuracy 0.5").out, "estimated_error") != NULL);
    check_repeats("--maxwellian 1,0,1 --alpha 0.5 --nx 2 --t-end 3 --accuracy 1e-3");
    check_repeats("--resume c --t-end 3.5");
}

void test_repeats(void)
{
    RUN(any_run_resumes_to_a_later_end);
    RUN(any_solver_resumes_from_its_callbacks_alone);
    RUN(what_is_printed_repeats_any_run);
    RUN(what_is_printed_repeats_the_awkward_runs);
}
