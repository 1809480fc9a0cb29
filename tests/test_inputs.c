/* The steps follow every input in time, and the nodes every part of one in space. */
#include "shell.h"

#define UNIT "exp(-v^2/2)/sqrt(2*pi)"

static double between(double low, double high)
{
    return low + (high - low) * (1 + random_number()) / 2;
}

/* A level, a wave and pulses, never negative. Returns the integral up to t = 1. */
static double random_signal(char *text, size_t room)
{
    const double level = 0.2 * random_below(2), omega = pow(10, between(1, 2.5)),
                 wave = 0.1 * random_below(2);
    double integral = level + wave * (1 + sin(omega) / omega);
    int used = snprintf(text, room, wave > 0 ? "%g+%g*(1+cos(%.17g*t))" : "%g", level, wave, omega);
    for (int count = 1 + random_below(2); count > 0; count--) {
        const double at = between(0.1, 0.8), width = pow(10, between(-7, -1.8)),
                     area = between(0.05, 0.2);
        const int shape = random_below(3);
        used += snprintf(text + used, room - (size_t)used,
                         shape == 0   ? "+%.17g*(abs(t-%.17g)<%.17g/2)"
                         : shape == 1 ? "+%.17g*exp(-((t-%.17g)/%.17g)^2)/sqrt(pi)"
                                      : "+%.17g*max(1-abs(t-%.17g)/%.17g,0)",
                         area / width, at, width);
        integral += area;
    }
    return integral;
}

static double integral_seen(Outcome run, int kind)
{
    int rows;
    const double first = named_column(run.out, "mass", &rows)[0], mass = last_in(run, "mass");
    switch (kind) {
    case 0: return -log(mass / first);
    case 1: return mass / first - 1;
    case 2: return mass * sqrt(2 * PI);
    case 3:
    case 4: return last_in(run, "momentum") / mass;
    default: {
        const char *profiles = (char *)read_scratch("p.csv")->bytes;
        return -log(2 * named_column(profiles, "pressure_xx", &rows)[0] - 2) / 2;
    }
    }
}

/* Between walls the box is so long that nothing leaves. Each input passes through a function, so
 * that its summands cannot be told apart. */
static void random_inputs_give_their_exact_integrals(void)
{
    static const char *const kinds[] = {
        "--maxwellian 1,0,1 --sink '%s(%s)'",
        "--maxwellian 1,0,1 --source '%s(%s)*" UNIT "'",
        "--boundary inflow,absorb --length 1e4 --self-field off --inflow '%s(%s)*" UNIT "'",
        "--maxwellian 1,0,1 --field '%s(%s)'",
        ("--maxwellian 1,0,1 --boundary absorb --length 1e5 --self-field off --voltage "
         "'-1e5*%s(%s)'"),
        "--dims 1d2v --maxwellian 1,0,1.5:0.5 --alpha 0 --self-field off --nu '%s(%s)'"};
    static const char *const methods[] = {"--integrator explicit",
                                          "--integrator implicit",
                                          "--integrator split",
                                          "--integrator explicit --order 2",
                                          "--integrator implicit --order 2",
                                          "--integrator split --dt 0.3",
                                          "--measure on --budget 0.3"};
    for (int trial = 0; trial < COUNT(kinds) * COUNT(methods); trial++) {
        const int kind = trial % COUNT(kinds);
        char signal[400], input[600];
        const double exact = random_signal(signal, sizeof signal);
        snprintf(input, sizeof input, kinds[kind], random_below(2) ? "abs" : "", signal);
        const Outcome run = shell("$LOMAC %s %s --nx %d --nv 8 --v-max 6 --degree 4 --t-end 1 "
                                  "--every %g --profiles p.csv %s",
                                  input, methods[trial % COUNT(methods)],
                                  kind == 2 || kind == 4 ? 4 : 1, random_below(2) ? 1 : 0.125,
                                  kind == 5 ? "--max-rank 8 --max-leaf-rank 8" : "--full-grid on");
        CHECK(run.status == 0 && !strstr(run.err, "brief"));
        CHECK_NEAR(integral_seen(run, kind) / exact, 1, 2e-3);
    }
}

static void a_slow_wave_is_not_aliased_by_long_steps(void)
{
    const Outcome run = shell(
        "$LOMAC --maxwellian 1,0,1 --alpha 0 --t-end 30 --every 2 --sink '0.01*(1+cos(3*t))'");
    CHECK_NEAR(last_in(run, "mass"), 4 * PI * exp(-0.3 - sin(90) / 300), 1e-4);
    CHECK(!strstr(run.err, "warning"));
}

/* Time is bound up with position or with velocity, so that no part depends on t alone. */
static void a_pulse_is_found_among_other_variables(void)
{
    static const struct {
        const char *source;
        double mass;
    } runs[] = {{"exp(-(x-5)^2-1e8*(t-0.33)^2)*1e4*" UNIT, PI},
                {"exp(-(v-1)^2-1e8*(t-0.33)^2*(1+0*v))*1e4/(4*pi)", PI},
                {"(1+sin(x/2-200*t))^2*" UNIT, 6 * PI}};
    for (int i = 0; i < COUNT(runs); i++) {
        const Outcome run =
            shell("$LOMAC --source '%s' --self-field off --nx 8 --nv 12 --v-max 6 --degree 4 "
                  "--integrator split --full-grid on --t-end 1 --every 1",
                  runs[i].source);
        CHECK_NEAR(last_in(run, "mass") / runs[i].mass, 1, 1e-3);
    }
}

/* Neither faint tails nor rounding may cost many steps. */
static void a_smooth_input_costs_few_steps(void)
{
    static const char *const sinks[] = {"exp(-(t-15)^2)",   "1+tanh(t-25)",
                                        "t*t/1000",         "(t>7.05)*(t<7.06)",
                                        "max(t-3.03,0)/20", "(abs(sin(t))+sin(t))/9"};
    for (int i = 0; i < COUNT(sinks); i++)
        CHECK_WITHIN(
            last_in(
                shell("$LOMAC weak-landau --nx 1 --nv 8 --self-field off --integrator split --dt 1 "
                      "--every 1 --sink '0.1*(%s)'",
                      sinks[i]),
                "steps"),
            30, 150);
}

#define PULSED                                                                                     \
    "--maxwellian 1,0,1 --every 0.5 --sink '0.1*(1+sin(40*t))+50*exp(-((t-1.503)/0.001)^2)' "

/* The periodic checkpoint falls between two landings. */
static void a_resumed_run_lands_on_the_same_times(void)
{
    for (int i = 0; i < 2; i++) {
        const char *method =
            i ? "--integrator split --input-tol 0.003" : "--nu 5 --integrator implicit";
        const Outcome whole = shell("$LOMAC " PULSED SMALL "%s --t-end 2", method);
        shell("$LOMAC " PULSED SMALL "%s --t-end 1 --checkpoint c", method);
        CHECK(strcmp(fingerprint_of(whole), fingerprint_of(shell("$LOMAC --resume c --t-end 2"))) ==
              0);
        const Outcome cut =
            shell("$LOMAC " PULSED SMALL "%s --t-end 2 --checkpoint c --checkpoint-every 0.71 "
                  "--field '0*log(1.4-t)'",
                  method);
        CHECK(cut.status == 1);
        CHECK(strcmp(fingerprint_of(shell(
                         "$LOMAC " PULSED SMALL "%s --t-end 1 --field '0*log(1.4-t)'", method)),
                     fingerprint_of(shell("$LOMAC --resume c --t-end 1"))) == 0);
    }
}

static void the_input_tolerance_is_refined_and_remembered(void)
{
    const double exact = 4 * PI * exp(-0.2 - (1 - cos(80)) / 400 - 0.05 * sqrt(PI));
    const Outcome run =
        shell("$LOMAC " PULSED "--alpha 0 --t-end 2 --accuracy 1e-6 --checkpoint c");
    const double tolerance = number_after(run.err, "--input-tol ");
    CHECK(run.status == 0 && tolerance < 0.01);
    CHECK_NEAR(last_in(run, "mass") / exact, 1, 1e-6);
    CHECK(number_after(shell("$LOMAC --resume c --print-config").out, "input-tol = ") == tolerance);
}

static void a_pulse_too_brief_for_any_step_is_named(void)
{
    const char *run = "$LOMAC --maxwellian 1,0,1 --t-end 1 --sink '1e13*(abs(t-0.55)<1e-14)'";
    CHECK(strstr(shell("%s " SMALL, run).err, "--sink has had a pulse too brief") != NULL);
    CHECK(shell("%s --accuracy 1e-3", run).status == 1);
}

/* The momentum of a uniform plasma is the integral of the field. */
static void a_given_step_is_shortened_for_a_quick_drive(void)
{
    const Outcome run =
        shell("$LOMAC weak-landau " SMALL "--alpha 0 --drive 1 --drive-mode 0 --drive-ramp 0 "
              "--drive-omega 900 --dt 0.005 --t-end 0.1");
    CHECK_NEAR(900 * last_in(run, "momentum") / last_in(run, "mass"), cos(90) - 1, 1e-3);
}

static void a_brief_beam_widens_the_velocity_domain(void)
{
    for (int square = 0; square < 2; square++) {
        const Outcome run = shell("$LOMAC --maxwellian 1,0,1 --alpha 0 --t-end 1 --source "
                                  "'1e7*%s*exp(-(v-15)^2/2)/sqrt(2*pi)'",
                                  square ? "(t>0.3)*(t<0.3+1e-7)" : "exp(-pi*(1e7*(t-0.3))^2)");
        CHECK_NEAR(last_in(run, "mass"), 8 * PI, 0.01);
    }
}

/* The second stays within one function, and the last is the far tail of a periodic image. */
static void no_level_or_wave_hides_a_bump(void)
{
    static const char *const sinks[] = {
        "0.5+0.5*exp(-((x-7)/0.02)^2)", "sqrt(0.3+exp(-((x-7)/0.02)^2))",
        "1+sin(x/2)+0.5*exp(-((x-7)/0.02)^2)", "0.5+1e6*(abs(x-7.1)<1e-7)",
        "exp(-(x-6)^2/4)+exp(-(x+9)^2)"};
    for (int i = 0; i < COUNT(sinks); i++) {
        const Outcome run =
            shell("$LOMAC weak-landau --nx 16 --nv 16 --degree 4 --t-end 0 --sink '%s'", sinks[i]);
        CHECK(run.status == 0 &&
              !strstr(run.err, "--sink is too narrow") == (i + 1 == COUNT(sinks)));
    }
}

void test_inputs(void)
{
    RUN(random_inputs_give_their_exact_integrals);
    RUN(a_slow_wave_is_not_aliased_by_long_steps);
    RUN(a_pulse_is_found_among_other_variables);
    RUN(a_smooth_input_costs_few_steps);
    RUN(a_resumed_run_lands_on_the_same_times);
    RUN(the_input_tolerance_is_refined_and_remembered);
    RUN(a_pulse_too_brief_for_any_step_is_named);
    RUN(a_given_step_is_shortened_for_a_quick_drive);
    RUN(a_brief_beam_widens_the_velocity_domain);
    RUN(no_level_or_wave_hides_a_bump);
}
