/* Initial data from .npy arrays. */
#include "shell.h"

/* An array with this header, holding values of this size and byte order. */
static void write_npy(const char *name, const char *header, const double *values, int count,
                      int size, bool big_endian)
{
    unsigned char *bytes = memcpy(allocate(128 + 8 * (size_t)count), "\x93NUMPY\1\0\x76", 9);
    snprintf((char *)bytes + 10, 118, "%-116.116s\n", header);
    for (int i = 0; i < count; i++) {
        const float narrow = (float)values[i];
        uint64_t bits;
        uint32_t half;
        memcpy(&bits, &values[i], 8);
        memcpy(&half, &narrow, 4);
        for (int b = 0; b < size; b++)
            bytes[128 + size * i + (big_endian ? size - 1 - b : b)] =
                (unsigned char)((size == 8 ? bits : half) >> 8 * b);
    }
    write_scratch(name, bytes, 128 + (size_t)size * (size_t)count);
}

static void write_array(const char *name, const char *type, bool by_columns, const char *shape,
                        const double *values, int count)
{
    const uint16_t one = 1;
    char header[118];
    snprintf(header, sizeof header, "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", type,
             by_columns ? "True" : "False", shape);
    write_npy(name, header, values, count, strstr(type, "f4") ? 4 : 8,
              type[0] == '>' || (type[0] != '<' && !*(const char *)&one));
}

static double *snapshot_values(const char *name, bool by_columns)
{
    const Storage *file = read_scratch(name);
    double *values = allocate(sizeof(double) * 24 * 48);
    for (int i = 0; i < 24 * 48; i++)
        values[i] = npy_item(file, by_columns ? i % 24 * 48 + i / 24 : i);
    return values;
}

static void every_layout_that_numpy_loads_is_read(void)
{
    static const char *const types[] = {"<f8", ">f8", "<f4", ">f4", "=f8", "f8", "float64", "<d"};
    static const char *const shapes[] = {"(24, 48)", "(24L, 48L)", "( 24 , 48 )", "(24,48,)"};
    int rows;
    const double *whole = csv_column(
        shell("$LOMAC strong-landau " SMALL "--t-end 2 --every 1 --snapshot g.npy --snapshot-at 1")
            .out,
        1, &rows);
    for (int layout = 0; layout < 16; layout++) {
        write_array("h.npy", types[layout % 8], layout / 8, shapes[layout / 2 % 4],
                    snapshot_values("g.t1.npy", layout / 8), 24 * 48);
        const Outcome run = shell("$LOMAC custom --initial h.npy --v-max 6 --t-end 1 --every 1");
        const double *rest = csv_column(run.out, 1, &rows);
        CHECK(rows == 2 && fabs(rest[0] / whole[1] - 1) < 1e-6 &&
              fabs(rest[1] / whole[2] - 1) < 1e-4);
        CHECK(strstr(run.err, "assumed the Gauss nodes of 8 cells of degree 2 from 0 to 12.566") &&
              strstr(run.err, "from -6 to 6"));
    }
}

static void a_bad_array_gets_its_true_cause(void)
{
    static const char *const cases[][3] = {
        {"<c8", "(24, 48)", "float64"},       {"<f2", "(24, 48)", "float64"},
        {"<f8", "(1152,)", "two dimensions"}, {"<f8", "(2, 12, 48)", "two dimensions"},
        {"<f8", "(27, 48)", "cut short"},     {"<f8", "(24; 48)", "damaged"},
        {"<f8", "(0, 48)", "from 1 to"},      {"<f8", "(23, 48)", "needs (24, 48)"}};
    shell("$LOMAC weak-landau " SMALL "--t-end 0 --snapshot g.npy");
    double *values = snapshot_values("g.npy", false);
    for (int i = 0; i < COUNT(cases); i++) {
        write_array("h.npy", cases[i][0], false, cases[i][1], values, 24 * 48);
        check_bad_input("weak-landau --initial h.npy", cases[i][2]);
    }
    values[100] = NAN;
    write_array("h.npy", "<f8", false, "(24, 48)", values, 24 * 48);
    check_bad_input("weak-landau --initial h.npy", "nan at v =");
    check_bad_input("custom --initial h.npy", "needs --v-max");
    check_bad_input("weak-landau --initial h.npy --nx 9", "needs (27, 48)");
    check_bad_input("weak-landau --initial $BUILD/flags", "not a .npy");
    check_bad_input("weak-landau --initial .", "plain file");
}

static void a_snapshot_brings_its_own_nodes(void)
{
    for (int degree = 1; degree <= 4; degree++) {
        int rows;
        const double *saved = csv_column(shell("$LOMAC bump-on-tail --nx 6 --nv 30 --degree %d "
                                               "--t-end 0.1 --snapshot f.npy --snapshot-at 0.1",
                                               degree)
                                             .out,
                                         1, &rows);
        const Outcome run = shell("$LOMAC custom --initial f.t0.1.npy --t-end 0 --tol 1e-12");
        CHECK_NEAR(csv_column(run.out, 1, &rows)[0] / saved[1], 1, 1e-12);
        CHECK(!strstr(run.err, "note"));
    }
    CHECK(shell("$LOMAC weak-landau --initial f.t0.1.npy --k 0.3 --v-max 8 --nx 6 --t-end 0 "
                "--snapshot f.npy")
              .status == 0);
    check_bad_input("custom --initial f.npy --k 0.5", "--k 0.5: the nodes in f.x.npy need 0.3");
    check_bad_input("custom --initial f.npy --length 20", "the nodes in f.x.npy need 20.94");
    check_bad_input("custom --initial f.npy --v-max 6", "--v-max 6: the nodes in f.v.npy need 8");
    check_bad_input("custom --initial f.npy --degree 2", "need 4");
    check_bad_input("custom --initial f.npy --nv 50", "need 30");
    shell("cp f.x.npy f.v.npy");
    check_bad_input("custom --initial f.npy", "its axis f.v.npy has 30 values");
}

/* From the left ends or the centres of cells, or with the period's end repeated;
 * and from -L/2 on. */
static void an_even_grid_is_interpolated(void)
{
    enum { NX = 24, NV = 60 };
    static const double first[] = {0, 0.5, 0, -NX / 2.0};
    double x[NX], v[NV], f[NX * NV];
    int rows;
    const double *exact = csv_column(
        shell("$LOMAC weak-landau --k 0.4 --alpha 0.1 --nx 12 --nv 24 --v-max 7 --t-end 1").out, 1,
        &rows);
    for (int form = 0; form < COUNT(first); form++) {
        for (int i = 0; i < NX * NV; i++) {
            x[i / NV] = (first[form] + (i - i % NV) / (double)NV) * 5 * PI / (NX - (form == 2));
            v[i % NV] = -7 + 14.0 * (i % NV) / (NV - form % 2);
            f[i] = (1 + 0.1 * cos(0.4 * x[i / NV])) * maxwellian((Maxwellian){1, 0, 1}, v[i % NV]);
        }
        write_array("u.npy", "<f8", false, "(24, 60)", f, NX * NV);
        write_array("u.x.npy", "<f8", false, "(24,)", x, NX);
        write_array("u.v.npy", "<f8", false, "(60,)", v, NV);
        const Outcome run = shell("$LOMAC custom --initial u.npy --nx 12 --nv 24 --t-end 1");
        CHECK_NEAR(csv_column(run.out, 2, &rows)[0], 2.5 * PI, 2e-4);
        CHECK(rows == 11 && strstr(run.err, "interpolating"));
        CHECK_BELOW(largest_difference(csv_column(run.out, 1, &rows), exact, 11), 1e-4 * exact[0]);
    }
    check_bad_input("custom --initial u.npy --k 0.5", "the nodes in u.x.npy need 0.4");
    check_bad_input("custom --initial u.npy --snapshot u.npy --snapshot-at 1",
                    "would overwrite an axis of --initial");
}

/* A bump, a sine, a cosine, or a cosine that is symmetric about the middle of the rows. */
static void write_even_grid(int shape, int rows, double step, double width)
{
    enum { NV = 64 };
    double *x = allocate(8 * (size_t)rows), v[NV], *f = allocate(8 * NV * (size_t)rows);
    char text[2][20];
    for (int i = 0; i < rows * NV; i++) {
        const int row = i / NV;
        const double at = x[row] = row * step;
        const double ripple[] = {exp(-pow((at - 20) / width, 2)), sin(at / 2), cos(at / 2),
                                 cos((at + step / 2) / 2)};
        v[i % NV] = -8 + 16.0 * (i % NV) / (NV - 1);
        f[i] = (1 + 0.1 * ripple[shape]) * maxwellian((Maxwellian){1, 0, 1}, v[i % NV]);
    }
    snprintf(text[0], 20, "(%d, %d)", rows, NV);
    snprintf(text[1], 20, "(%d,)", rows);
    write_array("u.npy", "<f8", false, text[0], f, rows * NV);
    write_array("u.x.npy", "<f8", false, text[1], x, rows);
    write_array("u.v.npy", "<f8", false, "(64,)", v, NV);
}

static void the_period_is_inferred_or_asked_for(void)
{
    static const struct {
        int shape, rows;
        double step, width, period; /* 0 if the data cannot tell */
    } cases[] = {{0, 64, 0.625, 2, 0},        {0, 65, 0.625, 2, 0},
                 {0, 64, 0.625, 8, 40},       {1, 65, 12.566 / 64, 1, 12.566},
                 {1, 64, PI / 16, 1, 4 * PI}, {2, 65, 12.566 / 64, 1, 12.566},
                 {2, 64, PI / 16, 1, 4 * PI}, {2, 17, PI / 4, 1, 4 * PI},
                 {3, 64, PI / 16, 1, 4 * PI}};
    for (int i = 0; i < COUNT(cases); i++) {
        write_even_grid(cases[i].shape, cases[i].rows, cases[i].step, cases[i].width);
        const Outcome run = shell("$LOMAC --initial u.npy --t-end 0 --measure off --print-config");
        if (cases[i].period == 0) {
            CHECK(run.status == 2 && strstr(run.err, "--length 40 if"));
            CHECK(shell("$LOMAC --initial u.npy --t-end 0 --length 40").status == 0);
            continue;
        }
        CHECK_NEAR(2 * PI / number_after(run.out, "\nk = "), cases[i].period, 1e-9);
        CHECK_NEAR(number_after(run.err, "period is taken to be "), cases[i].period, 1e-7);
    }
    /* The interpolation's kinks are not the plasma's. */
    const char *mesh = shell("$LOMAC --initial u.npy --t-end 3 --print-config").out;
    CHECK(number_after(mesh, "nv = ") < 24 && number_after(mesh, "nx = ") < 9);
}

static void integers_are_numbers(void)
{
    unsigned char x[8 * 8] = {0}, v[2 * 9], f[8 * 9];
    for (int i = 0; i < 8 * 9; i++) {
        x[i / 9 * 8] = (unsigned char)(i / 9);
        v[i % 9 * 2] = i % 9 < 4 ? 0xff : 0;
        v[i % 9 * 2 + 1] = (unsigned char)(i % 9 - 4);
        f[i] = 200;
    }
    write_array("n.x.npy", "<i8", false, "(8,)", NULL, 0);
    write_array("n.v.npy", ">i2", false, "(9,)", NULL, 0);
    write_array("n.npy", "|u1", false, "(8, 9)", NULL, 0);
    write_scratch("x", x, sizeof x);
    write_scratch("v", v, sizeof v);
    write_scratch("f", f, sizeof f);
    int rows;
    const Outcome run = shell("cat x >> n.x.npy; cat v >> n.v.npy; cat f >> n.npy; $LOMAC "
                              "--initial n.npy --length 8 --t-end 0 " SMALL);
    CHECK_NEAR(csv_column(run.out, 3, &rows)[0], 200 * 8 * 8, 1e-8);
}

static void a_snapshot_is_read_by_the_axes_that_it_has(void)
{
    int rows;
    const double energy = csv_column(shell("$LOMAC bump-on-tail --nx 12 --nv 12 --t-end 0 "
                                           "--snapshot f.npy --slice v,x --snapshot-at 0")
                                         .out,
                                     1, &rows)[0];
    CHECK_NEAR(csv_column(shell("$LOMAC --initial f.t0.npy --t-end 0").out, 1, &rows)[0] / energy,
               1, 1e-12);
    check_bad_input("--initial f.t0.npy --snapshot f.npy", "would overwrite an axis of --initial");
    shell("$LOMAC weak-landau --dims 1d2v " SMALL "--t-end 0 --snapshot f.npy --slice x,vy");
    check_bad_input("--initial f.npy", "f.axes.txt says that it has 'x,vy'");
}

void test_arrays(void)
{
    RUN(the_period_is_inferred_or_asked_for);
    RUN(integers_are_numbers);
    RUN(a_snapshot_is_read_by_the_axes_that_it_has);
    RUN(every_layout_that_numpy_loads_is_read);
    RUN(a_bad_array_gets_its_true_cause);
    RUN(a_snapshot_brings_its_own_nodes);
    RUN(an_even_grid_is_interpolated);
}
