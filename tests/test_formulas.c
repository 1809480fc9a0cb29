/* Formulas: their values, their mistakes, their separation, and their way through the command. */
#include "input/formula.h"

#include "shell.h"

static bool parse(Formula *formula, Mistake *mistake, const char *text)
{
    describe("%.300s", text);
    return parse_formula(formula, mistake, text, strlen(text), ~0U);
}

static void formulas_have_the_usual_meaning(void)
{
    const double x = 0.7, v = -1.3, t = 2, at[VARIABLES] = {x, 0.2, v, 0.4, 0.5, t};
    const struct {
        const char *text;
        double value;
    } cases[] = {{"1 + 2 * 3 - 4 / 8", 6.5},
                 {"8 / 4 / 2", 1},
                 {"5 - 2 - 1", 2},
                 {"-2^2", -4},
                 {"2**3**2", 512},
                 {"2^-1 * 4", 2},
                 {"- -+3", 3},
                 {"2 * -x", -2 * x},
                 {"10^5", 1e5},
                 {"(-2)^3", -8},
                 {"1d-3 + .5E1 + 2.", 7.001},
                 {"1 + 1 < 3", 1},
                 {"(x <= 0.7) + (x < 0.7) + (v >= 0) + (v > -2) + (t == 2) + (t != 2)", 3},
                 {"min(3, x, 2) + max(v, -t)", x + v},
                 {"max(min(1, 2), (3))", 3},
                 {"vx - v + y + vy + vz", 1.1},
                 {"exp(-v^2/2) / sqrt(2*pi)", exp(-v * v / 2) / sqrt(2 * PI)},
                 {"log(abs(v)) * tanh(x) + sin(t)^2 + cos (t)^2", log(-v) * tanh(x) + 1},
                 {"e + e^x + np.e**2 + math.pi", exp(1) + exp(x) + exp(2) + PI},
                 {"np.exp(x) * math.cos(v) + numpy.maximum(x, v)", exp(x) * cos(v) + x},
                 {"v.^2 .* x ./ t + 2.^t + 1./t", v * v * x / t + 4.5},
                 {"−v²/2 × π·x³ – 10⁻¹² + √(t)", -v * v / 2 * PI * x * x * x - 1e-12 + sqrt(t)},
                 {"ln(t) + pow(t, 3) + sign(v) + log10(100)", log(t) + 9},
                 {"where(v > 0, sqrt(v), 3) + np.where(x < 1, t, log(v))", 5},
                 {"(1 + v^2/3)^-3 * x^1.5", pow(1 + v * v / 3, -3) * pow(x, 1.5)}};
    for (int i = 0; i < COUNT(cases); i++) {
        Formula formula;
        Mistake mistake;
        CHECK(parse(&formula, &mistake, cases[i].text));
        CHECK_NEAR(evaluate(&formula, at), cases[i].value, 1e-15 * fabs(cases[i].value));
        free_formula(&formula);
    }
}

static void the_other_functions_agree_with_libm(void)
{
    static const char *const names[] = {"tan(x)",  "atan(x)", "sinh(x)", "cosh(x)",
                                        "sech(x)", "erf(x)",  "erfc(x)"};
    for (int i = 0; i < COUNT(names); i++) {
        Formula formula;
        Mistake mistake;
        CHECK(parse(&formula, &mistake, names[i]));
        for (int trial = 0; trial < 2000; trial++) {
            const double x = random_number() * pow(10, 1 - trial % 5 * (trial % 2));
            const double exact[] = {tan(x),      atan(x), sinh(x), cosh(x),
                                    1 / cosh(x), erf(x),  erfc(x)};
            CHECK_NEAR(evaluate(&formula, (double[VARIABLES]){x}) / exact[i], 1, 2e-14);
        }
        CHECK(isnan(evaluate(&formula, (double[VARIABLES]){NAN})));
        free_formula(&formula);
    }
}

static void a_mistake_has_its_position_and_cause(void)
{
    static const struct {
        const char *text;
        int position;
        const char *cause;
    } cases[] = {{"", 0, "expected a number"},
                 {"1 +", 3, "expected a number"},
                 {"1+2x", 3, "'2x' lacks an operator"},
                 {"2π", 1, "'2π' lacks"},
                 {"1 if x else 0", 2, "'if' is not known here; write where("},
                 {"(x<1) & (x>0)", 6, "'&'"},
                 {"pow(1,2,3)", 7, "needs two arg"},
                 {"where(1,2)", 9, "needs three"},
                 {"α*x", 0, "'α' is not known"},
                 {"1 \xff", 2, "byte 0xff"},
                 {"2 (x)", 2, "needs its *"},
                 {"(1 + (2)", 0, "never closed"},
                 {"1)", 1, "closes nothing"},
                 {"exp 1", 4, "expected ("},
                 {"np.cot(x)", 3, "'cot' is not known"},
                 {"min(1)", 5, "two or more"},
                 {"sin(1, 2)", 5, "comma"},
                 {"0,5", 1, "decimal point"},
                 {"0 < x < 1", 6, "do not chain"},
                 {"x = 1", 2, "unexpected '='"},
                 {"1e", 1, "operator"},
                 {"1 ± 2", 2, "unexpected '±'"},
                 {"()", 1, "expected a number"}};
    char *long_text = allocate(2 * MAX_FORMULA_LENGTH);
    Formula formula;
    Mistake mistake;
    for (int i = 0; i < COUNT(cases); i++) {
        CHECK(!parse(&formula, &mistake, cases[i].text));
        CHECK(mistake.position == cases[i].position && strstr(mistake.cause, cases[i].cause));
    }
    memset(long_text, '(', MAX_FORMULA_DEPTH + 1);
    CHECK(!parse(&formula, &mistake, long_text) && strstr(mistake.cause, "at most 100 deep"));
    for (int i = 0; i < MAX_FORMULA_LENGTH - 1; i++)
        long_text[i] = "t+"[i % 2];
    CHECK(parse(&formula, &mistake, long_text) &&
          evaluate(&formula, (double[VARIABLES]){[VAR_T] = 1}) == 2000);
    free_formula(&formula);
    memset(long_text + MAX_FORMULA_LENGTH - 1, ' ', 2);
    CHECK(!parse(&formula, &mistake, long_text) &&
          strstr(mistake.cause, "at most 4000 characters"));
}

/* Grows a formula by wrapping what there is in one more operation. */
static void grow(char *text, size_t room)
{
    static const char *const leaves[] = {"x",  "y",   "vx",         "vy",
                                         "vz", "0.5", "cos(x + y)", "(vx - 1)^2"};
    static const char *const forms[] = {"(%s) + %s",
                                        "(%s) - %s",
                                        "(%s) * %s",
                                        "(%s) / (2 + %s^2)",
                                        "-(%s) * (1 + %s)",
                                        "e^((%s) / 9) * %s",
                                        "(%s) / (3 + vz + %s^2)",
                                        "where(x < 0, %s, %s)"};
    char *old = memcpy(allocate(room), text, room);
    snprintf(text, room, forms[(int)(4 + 4 * random_number())], old,
             leaves[(int)(4 + 4 * random_number())]);
}

static void a_separated_formula_has_the_same_values(void)
{
    int separated = 0;
    for (int trial = 0; trial < 400; trial++) {
        static Product products[MAX_FORMULA_TERMS];
        char text[400] = "vy";
        double at[VARIABLES] = {0}, sum = 0, size = 0;
        Formula formula;
        Mistake mistake;
        for (int i = 0; i <= trial % 6; i++)
            grow(text, sizeof text);
        for (int i = 0; i < VAR_T; i++)
            at[i] = random_number();
        CHECK(parse(&formula, &mistake, text));
        const int terms = separate(products, &formula);
        for (int t = 0; t < terms; t++) {
            double product = evaluate(products[t].factor, (double[VARIABLES]){at[0], at[1]});
            for (int f = 1; f < FACTORS; f++)
                product *= evaluate(&products[t].factor[f],
                                    (double[VARIABLES]){0, 0, at[1 + f], at[1 + f], at[1 + f]});
            for (int f = 0; f < FACTORS; f++)
                free_formula(&products[t].factor[f]);
            sum += product;
            size += fabs(product);
        }
        CHECK(terms > 0 || strstr(text, "e^") || strstr(text, "3 + vz"));
        if (terms > 0)
            CHECK_NEAR(sum, evaluate(&formula, at), 1e-14 * size);
        separated += terms > 0;
        free_formula(&formula);
    }
    CHECK_WITHIN(separated, 150, 399);
}

#define RIPPLE "(1 + 0.1*cos(x/2)) / sqrt(2*pi)"
#define MESH SMALL "--v-max 6 --t-end 1 "

static void formulas_give_the_runs_that_they_describe(void)
{
    static const char *const same[] = {
        "--f0 '" RIPPLE " * exp(-v**2/2)' --k '2*pi/(4*pi)' --field '0.05*sin(0.5*x - t)'",
        "--f0 '" RIPPLE " * exp(-(v + 0*x*v)^2/2)' --length 4*pi --drive 0.02 --drive-ramp 0 "
        "--field '0.03*sin(x/2 - t)'"};
    int rows;
    const double *expected = csv_column(
        shell("$LOMAC custom --maxwellian 1,0,1 --alpha 1/10 --drive 0.05 --drive-ramp 0 " MESH)
            .out,
        1, &rows);
    for (int i = 0; i < COUNT(same); i++) {
        const double *energy = csv_column(shell("set -f; $LOMAC %s " MESH, same[i]).out, 1, &rows);
        CHECK(rows == 11);
        CHECK_BELOW(largest_difference(energy, expected, rows), 1e-6 * expected[0]);
    }
    check_bad_input("--f0 'exp(-v^2) * t'",
                    "at position 13: 't' is not known here; the names are x, v, vx, pi");
    check_bad_input("weak-landau --field 'sin(x) * v'", "    sin(x) * v\n             ^");
    check_bad_input("--f0 'exp(−v²) $'", "    exp(−v²) $\n             ^");
    check_bad_input("custom --maxwellian 1,2*,1", "at position 5");
    check_bad_input("--f0 'sqrt(x - 1) * exp(-v^2)'", "nan at x");
    check_bad_input("--f0 '1 + cos(x/2)'", "needs --v-max");
    check_bad_input("--f0 'exp(-v^2)' --alpha 0.1", "has no effect");
    CHECK(strstr(shell("$LOMAC --f0 '(2 + cos(0.3*x)) * exp(-v^2)' --t-end 0").err,
                 "jumps at the ends of the box") != NULL);
}

static void each_species_is_projected_if_it_can_be(void)
{
    int rows;
    const Outcome run =
        shell("$LOMAC --dims 1d2v --nx 2 --nv 7 --v-max 5 --t-end 0 --species 1,1 --f0 'exp(-vx^2 "
              "- vy^2 - vx*vy)' --species -1,3 --f0 '(abs(vx) < 1.3) * (abs(vy) < 0.9)'");
    CHECK_NEAR(csv_column(run.out, 23, &rows)[0] / (3 * 4 * PI * 2.6 * 1.8), 1, 1e-6);
}

static void a_cold_equilibrium_does_not_overflow(void)
{
    static const char *const forms[] = {"exp(-(v^2/2+1-cos(x/2))/0.003)",
                                        "exp((cos(x/2) - v^2/2 - 1)/0.003)",
                                        "exp(cos(x/2)/0.003) * exp(-(v^2/2+1)/0.003)",
                                        "exp(-v^2/0.006) * exp((cos(x/2) - 1)/0.003)"};
    for (int i = 0; i < COUNT(forms); i++) {
        int rows;
        const Outcome run = shell("$LOMAC --f0 '%s' --t-end 0 --nx 100 --nv 20", forms[i]);
        CHECK_NEAR(csv_column(run.out, 3, &rows)[0] / (4 * PI * 0.003 * (1 + 0.003 / 8)), 1, 1e-4);
    }
}

/* Mode m of the density has amplitude 2 A, and so that of the field 2 A / (m k). */
static void noise_has_its_modes_on_any_mesh(void)
{
    static const char *const runs[] = {
        "--maxwellian 2,0,1 --nx 24 --degree 4", "--maxwellian 2,0,1 --nx 61",
        "--f0 '2*exp(-(v + 0*x*v)^2/2)/sqrt(2*pi)' --nx 40 --degree 3"};
    double field[COUNT(runs)];
    for (int i = 0, rows; i < COUNT(runs); i++) {
        const Outcome run = shell("$LOMAC %s --nv 24 --k 0.3 --noise 0.002,5 --modes 6 --t-end 0.5 "
                                  "--field '0.01*sin(0.6*x)'",
                                  runs[i]);
        for (int m = 1; m <= 6; m++)
            CHECK_NEAR(csv_column(run.out, 10 + m, &rows)[0], m < 6 ? 0.004 / (0.3 * m) : 0, 1e-7);
        field[i] = csv_column(run.out, 12, &rows)[5]; /* this shows the phase */
        CHECK_NEAR(field[i] / field[0], 1, 1e-4);
    }
    const Outcome pair =
        shell("$LOMAC weak-landau --noise 0.01,3 --species 1,1 --species -1,1 --t-end 0");
    CHECK(number_after(pair.err, "electric energy ") > 1e-4);
    check_bad_input("weak-landau --noise 0.3,40", "makes the density negative");
    check_bad_input("weak-landau --noise 0.1", "must be A,N");
}

#define FORMULAS                                                                                   \
    "--f0 '" RIPPLE                                                                                \
    " * exp(-max(v, -v)^2/2)' --field '0.05 * (t < 0.73) * sin(x/2)' --modes 2 " SMALL

static void formulas_survive_a_config_and_a_checkpoint(void)
{
    const Outcome whole = shell("$LOMAC " FORMULAS "--t-end 1");
    const Outcome again =
        shell("$LOMAC " FORMULAS "--t-end 1 --print-config > a.cfg && $LOMAC --config a.cfg");
    CHECK(strcmp(fingerprint_of(whole), fingerprint_of(again)) == 0 &&
          strcmp(whole.out, again.out) == 0);
    shell("$LOMAC " FORMULAS
          "--t-end 0.3 --checkpoint a && $LOMAC --resume a --t-end 0.5 --checkpoint a");
    const Outcome rest = shell("$LOMAC --resume a --t-end 1");
    CHECK(strcmp(fingerprint_of(whole), fingerprint_of(rest)) == 0 &&
          strstr(whole.out, strchr(rest.out, '\n')));
    const Outcome printed = shell("$LOMAC --resume a --t-end 1 --print-config | tee b.cfg");
    CHECK(strstr(printed.out, "(t < 0.73)") && strstr(printed.out, "max(v, -v)"));
    CHECK(strcmp(fingerprint_of(whole), fingerprint_of(shell("$LOMAC --config b.cfg"))) == 0);
    CHECK(strcmp(fingerprint_of(whole),
                 fingerprint_of(shell("$LOMAC --config a.cfg --resume a"))) == 0);
    check_bad_input("--resume a --field 0", "the checkpoint has 0.05 * (t < 0.73)");
}

void test_formulas(void)
{
    RUN(formulas_have_the_usual_meaning);
    RUN(the_other_functions_agree_with_libm);
    RUN(a_mistake_has_its_position_and_cause);
    RUN(a_separated_formula_has_the_same_values);
    RUN(formulas_give_the_runs_that_they_describe);
    RUN(each_species_is_projected_if_it_can_be);
    RUN(a_cold_equilibrium_does_not_overflow);
    RUN(noise_has_its_modes_on_any_mesh);
    RUN(formulas_survive_a_config_and_a_checkpoint);
}
