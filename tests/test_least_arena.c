/* The least arena is enough for anything, gives the same bits, and is close to what a run uses. */
#include "clouds.h"
#include "shell.h"

enum { TRIALS = 150, GUARD = 1 << 12, PAINT = 0xff }; /* bytes of 0xff read as NaN */

static const Cloud cloud = {
    0.5, {0.2, 0.1}, 0.1, {{1, {0.3, 0.1}, {1, 1, 1}}, {0.5, {-1, 1, 1}, {1, 2, 1}}}, 0};

static bool one_in(int count)
{
    return random_below(count) == 0;
}

/* Mostly near the low end. */
static int random_count(int low, int high)
{
    return low + (int)((high - low + 1) * pow((1 + random_number()) / 2, 2));
}

static double slow_rate(void *context, const double *x, double t)
{
    (void)context;
    return 0.01 * (t + x[0]);
}

static double drive(void *context, double x, double t)
{
    return slow_rate(context, &x, t);
}

static double fixed_charge(void *context, const double *x)
{
    return slow_rate(context, x, 1);
}

static double voltage(void *context, double t)
{
    return drive(context, 1, t);
}

static double bell(void *context, int term, int axis, double v, double t)
{
    (void)context;
    return exp(-pow(v - 0.1 * (term + axis) - t, 2));
}

static lomac_feed random_feed(int rank)
{
    return (lomac_feed){.terms = one_in(3) ? rank : 1 + random_below(3), .v_factor = bell};
}

static lomac_species random_species(const lomac_settings *s)
{
    lomac_species own = *species_of(&cloud, s->v_dims);
    const bool general = s->x_dims + s->v_dims < 5 && one_in(5);
    if (general)
        own = (lomac_species){.f0 = cloud_f0, .context = own.context};
    own.max_rank = random_count(s->v_dims + 2, s->v_dims > 2 ? 20 : 40);
    own.max_leaf_rank = random_count(3, s->v_dims > 2 ? 10 : 18);
    for (int a = 0; a < s->v_dims; a++)
        own.nv[a] = random_count(2, s->v_dims == 1 ? 130 : s->v_dims == 2 ? 9 : 4);
    own.x_pieces = own.v_pieces = (s->v_dims == 1 || !general) && one_in(6);
    own.nu = one_in(2) ? 0.01 : 0;
    own.bath_nu = own.bath_temperature = one_in(6) ? 0.01 : 0;
    own.varying_nu = one_in(6) ? slow_rate : NULL;
    own.sink = one_in(6) ? slow_rate : NULL;
    const int most =
        s->v_dims > 1 && own.max_leaf_rank < own.max_rank ? own.max_leaf_rank : own.max_rank;
    if (one_in(4))
        own.source = random_feed(most);
    for (int end = 0; end < 2; end++)
        if (s->boundary[end] == LOMAC_INFLOW)
            own.inflow[end] = random_feed(most);
    return own;
}

/* With no tolerance, every column and leaf fills up. */
static lomac_settings random_settings(void)
{
    static const int dims[][2] = {{1, 1}, {1, 1}, {1, 1}, {1, 2}, {1, 3}, {2, 2}, {2, 3}};
    const int *d = dims[random_below(COUNT(dims))];
    lomac_settings s = cloud_settings(&cloud, d[0], d[1],
                                      random_count(2, d[0] > 1   ? 3
                                                      : d[1] > 1 ? 12
                                                                 : 130),
                                      2);
    s.ny = d[0] > 1 ? random_count(1, 4) : 0;
    s.degree = random_count(1, d[0] + d[1] > 3 ? 3 : 4);
    s.v_max = 4;
    s.dt = 1e-5;
    s.tolerance = 1e-300;
    s.integrator = (lomac_integrator)random_below(4);
    s.order = 2 + random_below(2);
    s.full_grid = (lomac_full_grid)random_below(3);
    if (d[1] > 1 && s.integrator == LOMAC_INTEGRATOR_IMPLICIT)
        s.full_grid = LOMAC_FULL_GRID_OFF;
    s.external_field = one_in(3) ? drive : NULL;
    s.coulomb = one_in(5) ? 0.01 : 0;
    s.floating = one_in(8);
    for (int c = d[1] > 2 ? 0 : 2, on = d[1] > 1 && one_in(3); c < 3 && on; c++)
        s.magnetic[c] = 1;
    for (int end = 0, on = d[0] == 1 && !s.floating && one_in(3); end < 2 && on; end++) {
        s.boundary[end] = (lomac_boundary)(1 + random_below(4));
        s.wall_temperature[end] = s.boundary[end] == LOMAC_THERMAL;
    }
    const bool holds_voltage =
        s.boundary[0] && s.boundary[0] != LOMAC_REFLECT && s.boundary[1] != LOMAC_REFLECT;
    s.voltage = holds_voltage && one_in(2) ? voltage : NULL;
    s.background = one_in(8) ? fixed_charge : NULL;
    s.uniform = !s.boundary[0] && !s.floating && one_in(16);
    s.no_self_field = !s.floating && one_in(16);
    s.species_count = one_in(4) ? random_count(2, LOMAC_MAX_SPECIES) : 1;
    lomac_species *species = allocate(LOMAC_MAX_SPECIES * sizeof *species);
    for (int i = 0; i < s.species_count; i++)
        species[i] = random_species(&s);
    s.species = species;
    return s;
}

static void read_everything(const lomac_solver *solver, int species_count)
{
    const double at[LOMAC_AXES] = {1, 1, 1, 1, 1};
    double *values = allocate(1 << 16);
    lomac_diagnostics d;
    lomac_diagnose(solver, &d);
    lomac_field_modes(solver, 1, values);
    for (int s = 0; s < species_count; s++) {
        for (int axis = 0; axis < LOMAC_AXES; axis++)
            lomac_line(solver, s, (lomac_axis)axis, ~0U, at, values);
        CHECK(lomac_binned_profile(solver, s, LOMAC_HEAT_FLUX, (int[]){2, 2}, values) == LOMAC_OK);
        CHECK(isfinite(values[0] + d.total_energy));
    }
}

/* Returns the fingerprint, and leaves in `used` where the last byte that was written lies. */
static uint64_t run_in(const lomac_settings *settings, size_t size, double t_end, size_t *used)
{
    const size_t start = GUARD + (size_t)random_below(64), total = start + size + GUARD;
    unsigned char *memory = memset(allocate(total), PAINT, total);
    lomac_error error = {0};
    lomac_solver *solver = lomac_create(settings, memory + start, size, &error);
    if (!check_that(solver != NULL, error.message, __FILE__, __LINE__))
        return 0;
    advance(solver, t_end);
    read_everything(solver, settings->species_count);
    size_t first = 0, end = total;
    while (memory[first] == PAINT)
        first++;
    while (memory[end - 1] == PAINT)
        end--;
    CHECK(first >= start && end <= start + size);
    *used = end - start;
    return lomac_fingerprint(solver);
}

static size_t macro_bound(const lomac_settings *s)
{
    size_t bound = 0;
    for (const lomac_species *own = s->species; own < s->species + s->species_count; own++) {
        const int nv = (int)fmax(own->nv[0], fmax(own->nv[1], own->nv[2])), n = s->degree + 1;
        const int terms = own->source.terms + own->inflow[0].terms + own->inflow[1].terms +
                          (s->boundary[0] == LOMAC_THERMAL) + (s->boundary[1] == LOMAC_THERMAL);
        bound += s->v_dims > 1 ? LOMAC_ARENA_SIZE_2D(s->v_dims, s->nx, s->ny, nv, s->degree,
                                                     own->max_rank, own->max_leaf_rank)
                               : LOMAC_ARENA_SIZE(s->nx, nv, s->degree, own->max_rank);
        if (s->full_grid)
            bound += LOMAC_GRID_SIZE_2D(s->v_dims, s->nx, s->ny, nv, s->degree);
        if (terms || s->boundary[0] || s->floating || s->background || s->coulomb > 0 ||
            s->magnetic[2] != 0 || own->sink || own->varying_nu || own->bath_nu > 0)
            bound +=
                LOMAC_EXTRA_SIZE(s->nx * n * (s->ny ? s->ny * n : 1), nv * n, own->max_rank, terms);
    }
    return bound;
}

/* A breach would stop the tests. TRIALS in the environment asks for a longer search. */
static void any_problem_has_the_same_bits_in_any_arena(void)
{
    const char *asked = getenv("TRIALS");
    const int trials = asked ? (int)strtol(asked, NULL, 10) : TRIALS;
    for (int trial = 0; trial < trials; trial++) {
        const lomac_settings s = random_settings();
        size_t least = lomac_least_arena_size(&s, NULL), quickest = lomac_arena_size(&s, NULL),
               used;
        describe("trial %d: %dd%dv, integrator %d, grid %d", trial, s.x_dims, s.v_dims,
                 s.integrator, s.full_grid);
        CHECK(least > 0 && least <= quickest);
        const uint64_t bits = run_in(&s, least, 6 * s.dt, &used);
        CHECK(run_in(&s, quickest - (trial % 2 && quickest > least), 6 * s.dt, &used) == bits);
    }
}

static void the_macros_bound_every_size(void)
{
    for (int trial = 0; trial < 20000; trial++) {
        const lomac_settings s = random_settings();
        describe("trial %d: %dd%dv, integrator %d, grid %d", trial, s.x_dims, s.v_dims,
                 s.integrator, s.full_grid);
        CHECK_WITHIN((double)lomac_arena_size(&s, NULL), 1, (double)macro_bound(&s));
    }
}

static void the_least_arena_is_within_a_quarter_of_what_is_used(void)
{
    enum {
        EXPLICIT = LOMAC_INTEGRATOR_EXPLICIT,
        IMPLICIT = LOMAC_INTEGRATOR_IMPLICIT,
        SPLIT = LOMAC_INTEGRATOR_SPLIT
    };
    static const struct {
        int x_dims, v_dims, nx, nv, degree, integrator, collides, rank, leaves,
            kibibytes; /* no rank: a grid */
    } runs[] = {
        {1, 1, 3, 15, 4, SPLIT, 0, 0, 0, 60},        {1, 1, 4, 10, 4, SPLIT, 1, 0, 0, 64},
        {1, 1, 4, 10, 4, SPLIT, 1, 12, 0, 100},      {1, 1, 16, 32, 2, EXPLICIT, 1, 12, 0, 90},
        {1, 1, 50, 100, 2, EXPLICIT, 0, 16, 0, 280}, {1, 1, 50, 100, 2, IMPLICIT, 1, 16, 0, 416},
        {1, 1, 50, 100, 2, SPLIT, 1, 0, 0, 840},     {1, 1, 50, 100, 2, EXPLICIT, 0, 0, 0, 1200},
        {2, 2, 3, 14, 4, EXPLICIT, 0, 24, 12, 540},  {2, 2, 3, 14, 4, SPLIT, 0, 0, 0, 19200},
        {1, 3, 4, 8, 4, IMPLICIT, 1, 12, 8, 540}};
    for (int i = 0; i < COUNT(runs); i++) {
        lomac_settings s =
            cloud_settings(&cloud, runs[i].x_dims, runs[i].v_dims, runs[i].nx, runs[i].nv);
        lomac_species own = *s.species;
        own.max_leaf_rank = runs[i].leaves;
        s.species = &own;
        s.degree = runs[i].degree;
        s.integrator = (lomac_integrator)runs[i].integrator;
        s.nu = 0.1 * runs[i].collides;
        s.max_rank = runs[i].rank;
        s.full_grid = runs[i].rank ? LOMAC_FULL_GRID_OFF : LOMAC_FULL_GRID_ON;
        s.tolerance = 1e-300;
        s.dt = runs[i].integrator == SPLIT ? 0.1 : 1e-4;
        size_t least = lomac_least_arena_size(&s, NULL), used = 0;
        describe("run %d", i);
        run_in(&s, least, 6 * s.dt, &used);
        CHECK_BELOW((double)least, fmin(1.25 * (double)used, 1024.0 * runs[i].kibibytes));
    }
}

static void a_grid_pays_nothing_for_the_ranks(void)
{
    for (int v_dims = 1; v_dims <= 3; v_dims++) {
        lomac_species own = {.max_rank = 5, .max_leaf_rank = 3};
        const lomac_settings s = {
            .v_dims = v_dims, .nx = 6, .nv = 8, .full_grid = LOMAC_FULL_GRID_ON, .species = &own};
        const size_t size = lomac_arena_size(&s, NULL);
        own = (lomac_species){.max_rank = 200, .max_leaf_rank = 24};
        CHECK(size > 0 && lomac_arena_size(&s, NULL) == size);
    }
}

static void the_command_keeps_to_its_limit_or_says_what_it_needs(void)
{
    const char *run = "$LOMAC strong-landau --nx 50 --nv 100 --max-rank 16 --t-end 0.05";
    const Outcome refused = shell("%s --max-arena 64K", run);
    const double least = number_after(refused.err, "needs ");
    CHECK(refused.status == 2 && strstr(refused.err, "--max-rank") && !*refused.out);
    CHECK(shell("%s --max-arena %.0f", run, least - 1).status == 2);
    CHECK(strcmp(shell("%s --max-arena %.0f", run, least).out, shell("%s", run).out) == 0);
    CHECK(strtod(shell("%s --max-arena 0.28M --memory", run).out, NULL) ==
          floor(0.28 * 1024 * 1024));
    CHECK(strcmp(shell("%s --max-arena 1G --memory", run).out, shell("%s --memory", run).out) == 0);
    CHECK(number_after(shell("%s --print-c", run).out, "char arena[") == least);
    static const char *const bad[] = {"0", "K", "-1K", "12Q", "''", "1e30"};
    for (int i = 0; i < COUNT(bad); i++)
        CHECK(strstr(shell("%s --max-arena %s", run, bad[i]).err, "as in 60000, 64K") != NULL);
}

/* Three levels of factors go to a grid, or to fewer levels, with no room to spare for them. */
static void a_checkpoint_goes_to_any_integrator_and_to_a_grid(void)
{
    for (int trial = 0; trial < 36; trial++) {
        const int v_dims = 1 + trial % 3;
        lomac_settings s = cloud_settings(&cloud, v_dims == 2 ? 1 + trial % 2 : 1, v_dims, 3, 4);
        lomac_species own = *s.species;
        for (int a = 0; a < v_dims; a++)
            own.nv[a] = 3 + (trial + a) % 3;
        own.max_rank = 9;
        own.max_leaf_rank = 7;
        s.species = &own;
        s.v_max = 4;
        s.nu = 0.1;
        s.dt = 1e-3;
        s.integrator = LOMAC_INTEGRATOR_IMPLICIT;
        lomac_solver *first = start(&s);
        Storage *saved = new_storage();
        advance(first, 3 * s.dt);
        CHECK(lomac_save(first, &saved->io, NULL) == LOMAC_OK);
        s.integrator = (lomac_integrator)(trial / 3 % 4);
        if (trial >= 12 && (v_dims == 1 || s.integrator != LOMAC_INTEGRATOR_IMPLICIT))
            s.full_grid = LOMAC_FULL_GRID_ON;
        const size_t size = lomac_least_arena_size(&s, NULL);
        lomac_solver *second =
            lomac_load(&s, &saved->io, memset(allocate(size), PAINT, size), size, NULL);
        describe("trial %d", trial);
        for (int step = 0; CHECK(second != NULL) && step < 2; step++) {
            const PhaseSpace before = phase_space_of(first, 0), after = phase_space_of(second, 0);
            double gap = 0;
            for (int i = 0; i < before.places * before.speeds; i++)
                gap = worst(gap, after.f[i] - before.f[i]);
            CHECK_BELOW(gap, step ? 2e-3 : 1e-14);
            advance(first, (6 + 3 * step) * s.dt);
            advance(second, (6 + 3 * step) * s.dt);
        }
    }
}

/* The program borrows so many doubles of 8, and lists so many terms of 2. */
static void a_breach_calls_the_ports_macro(void)
{
    const Outcome built = shell(
        "echo '#include \"factors/terms.h\"\n"
        "int main(int count, char **words) { double room[16]; Term terms[2];\n"
        "Stack stack = {.end = room + 8}; Work work = {&stack.kernels, room};\n"
        "Sum sum = {.term = terms, .room = 2}; (void)count; lomac_borrow(&work, atoi(words[1]));\n"
        "for (int t = atoi(words[2]); t > 0; t--)\n"
        "lomac_add_term(&sum, 1, NULL, scaling(NULL), scaling(NULL)); return 0; }' > breach.c && "
        "H=$LOMAC_HEADERS && $LOMAC_CC -I\"$H\" -include stdlib.h '-DLOMAC_BREACH()=exit(7)' "
        "breach.c "
        "\"$H/base/breach.c\" \"$H/linalg/work.c\" \"$H/factors/terms.c\" -o breach");
    CHECK(built.status == 0 && shell("./breach 8 2").status == 0);
    CHECK(shell("./breach 9 2").status == 7 && shell("./breach -1 2").status == 7);
    CHECK(shell("./breach 8 3").status == 7);
}

static void a_measured_run_names_the_limit_that_stopped_it(void)
{
    const Outcome run = shell("$LOMAC --maxwellian 1,0,1 --alpha 0.5 --t-end 15 --max-arena 200K");
    CHECK(run.status == 0 && strstr(run.err, "in doubt") && strstr(run.err, "larger --max-arena"));
}

void test_least_arena(void)
{
    RUN(any_problem_has_the_same_bits_in_any_arena);
    RUN(the_macros_bound_every_size);
    RUN(the_least_arena_is_within_a_quarter_of_what_is_used);
    RUN(a_grid_pays_nothing_for_the_ranks);
    RUN(the_command_keeps_to_its_limit_or_says_what_it_needs);
    RUN(a_checkpoint_goes_to_any_integrator_and_to_a_grid);
    RUN(a_breach_calls_the_ports_macro);
    RUN(a_measured_run_names_the_limit_that_stopped_it);
}
