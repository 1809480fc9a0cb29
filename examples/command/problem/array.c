/* Initial data from an array, placed by the axes beside it. */
#define _POSIX_C_SOURCE 200809L
#include "problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Axes in float32, and options typed to seven digits, agree this well. */
#define AGREEMENT 1e-6
enum { X, V, STENCIL = 6 };

/* Node a of n in a cell from 0 to 1, by Newton's method on the Legendre polynomial. */
static double gauss_node(int n, int a)
{
    double z = -lomac_cos(PI * (a + 0.75) / (n + 0.5));
    for (int iteration = 0; iteration < 6; iteration++) {
        double p = 1, before = 0;
        for (int m = 1; m <= n; m++) {
            const double next = ((2 * m - 1) * z * p - (m - 1) * before) / m;
            before = p;
            p = next;
        }
        z -= p * (z * z - 1) / (n * (z * p - before));
    }
    return (z + 1) / 2;
}

static double mesh_node(const TableAxis *axis, int n, int i)
{
    const int cell = i / n, cells = axis->count / n;
    return axis->start + (cell + gauss_node(n, i % n)) * axis->length / cells;
}

/* Finds the degree and the interval whose Gauss nodes these are, if there are any. */
static void recognise_mesh(TableAxis *axis, int which)
{
    const double first = axis->position[0], last = axis->position[axis->count - 1];
    for (int n = 2; n <= 5 && !axis->cell_nodes; n++) {
        bool fits = axis->count % n == 0;
        axis->length = (last - first) / (1 - 2 * gauss_node(n, 0) * n / axis->count);
        axis->start = which == X ? 0 : -axis->length / 2;
        for (int i = 0; fits && i < axis->count; i++)
            fits = fabs(axis->position[i] - mesh_node(axis, n, i)) < AGREEMENT * axis->length;
        axis->cell_nodes = fits ? n : 0;
    }
}

/* NAME.x.npy, or with no tag NAME.axes.txt. For NAME.tT.npy, which is one of a series, it may be
 * that of the series. */
static bool find_axis_file(Path *path, const char *array, const char *tag)
{
    Path series = npy_beside(array, "", "");
    series.text[strlen(series.text) - strlen("..npy")] = '\0';
    char *time = strrchr(series.text, 't');
    if (time && time > series.text && time[-1] == '.' && time[1] &&
        !time[1 + strspn(time + 1, "0123456789.e+-")])
        time[-1] = '\0';
    for (int i = 0; i < 2; i++) {
        const char *stem = i ? series.text : array;
        *path = tag ? npy_beside(stem, tag, "") : npy_axes_list(stem);
        if (access(path->text, F_OK) == 0)
            return true;
    }
    path->text[0] = '\0';
    return false;
}

/* A snapshot made with --slice says which axes it has. */
static void read_order(Table *table, const Group *own)
{
    char axes[200] = "";
    Array *f = &table->f;
    FILE *file = find_axis_file(&table->order, text_of(own, OPT_INITIAL), NULL)
                     ? fopen(table->order.text, "r")
                     : NULL;
    if (file && fgets(axes, sizeof axes, file))
        axes[strcspn(axes, "\r\n")] = '\0';
    if (file)
        fclose(file);
    if (!table->order.text[0] || strncmp(axes, "x,vx", 4) == 0) {
        table->order.text[0] = '\0';
        return;
    }
    if (strncmp(axes, "vx,x", 4) != 0)
        refuse_option(own, OPT_INITIAL, "needs the axes x and vx, but %s says that it has '%s'",
                      table->order.text, axes);
    const long rows = f->shape[V];
    f->shape[V] = f->shape[X];
    f->shape[X] = rows;
    f->by_columns = !f->by_columns;
}

static void read_axis(Table *table, int which, const Group *own)
{
    TableAxis *axis = &table->axis[which];
    Array file;
    axis->count = (int)table->f.shape[which];
    axis->position = zeroed((size_t)axis->count, sizeof(double));
    if (!find_axis_file(&axis->path, text_of(own, OPT_INITIAL), which == X ? "x" : "v"))
        return;
    const char *fault = npy_open(&file, axis->path.text, 1);
    if (fault)
        refuse_option(own, OPT_INITIAL, "its axis %s: %s", axis->path.text, fault);
    if (file.shape[0] != axis->count)
        refuse_option(own, OPT_INITIAL,
                      "the shape is (%ld, %ld), indexed [x, v], but its axis %s has %ld values",
                      table->f.shape[X], table->f.shape[V], axis->path.text, file.shape[0]);
    for (int i = 0; i < axis->count; i++) {
        axis->position[i] = npy_value(&file, i, 0);
        if (axis->count < 2 || !(fabs(axis->position[i]) < 1e12) ||
            (i > 0 && !(axis->position[i] > axis->position[i - 1])))
            refuse_option(own, OPT_INITIAL,
                          "its axis %s must hold two or more finite, rising values",
                          axis->path.text);
    }
    recognise_mesh(axis, which);
}

/* Sets an option to what an axis says, or refuses it for saying otherwise. */
static void require_value(Group *group, Option option, double value, const TableAxis *axis)
{
    if (!group->of[option].count)
        put(group, option, value);
    if (fabs(number(group, option) - value) > AGREEMENT * value)
        refuse_option(group, option, "the nodes in %s need %s", axis->path.text,
                      number_text(value).text);
    group->of[option].given = true;
}

static void require_length(Group *all, const TableAxis *axis)
{
    if (all->of[OPT_LENGTH].count)
        require_value(all, OPT_LENGTH, axis->length, axis);
    else
        require_value(all, OPT_K, round_to_digits(2 * PI / axis->length, 14), axis);
}

/* An even grid in x may or may not repeat its first point at the end of the period. */
static void place_even_grid(Table *table, const Group *own, Group *all)
{
    TableAxis *x = &table->axis[X];
    const double span = x->position[x->count - 1] - x->position[0], step = span / (x->count - 1);
    const bool told = given(all, OPT_K) || given(all, OPT_LENGTH);
    const double length = given(all, OPT_K) ? 2 * PI / number(all, OPT_K) : number(all, OPT_LENGTH);
    for (int i = 0; i < x->count; i++)
        if (fabs(x->position[i] - x->position[0] - i * step) > AGREEMENT * span)
            refuse_option(own, OPT_INITIAL, "its axis %s must be evenly spaced, or a mesh's nodes",
                          x->path.text);
    const bool centres = fabs(x->position[0] - step / 2) < AGREEMENT * span;
    const int repeats = told           ? fabs(length - span) < step / 2
                        : centres      ? 0
                        : !x->periodic ? 1
                                       : last_row_repeats(&table->f);
    if (repeats < 0)
        refuse_option(own, OPT_INITIAL,
                      "the data cannot tell whether the last row repeats the first. Give --length "
                      "%.10g if it does, or --length %.10g if not",
                      span, span + step);
    if (!x->periodic && x->position[0] != 0 && !centres)
        refuse_option(own, OPT_INITIAL,
                      "between walls, its axis %s must start at 0, or half a step from it",
                      x->path.text);
    if (!told && !x->periodic)
        note("the walls are taken to be at 0 and %.10g", repeats ? span : span + step);
    if (!told && x->periodic)
        note("the period is taken to be %.10g, with the last row of %s %s the first",
             repeats ? span : span + step, text_of(own, OPT_INITIAL),
             repeats ? "repeating" : "one step short of");
    x->start = x->position[0];
    x->length = step * (x->count - repeats);
    x->count -= repeats && x->periodic;
    require_length(all, x);
}

static void assume_mesh(Table *table, int which, Group *group, Group *all)
{
    TableAxis *axis = &table->axis[which];
    const Option cells = which == X ? OPT_NX : OPT_NV;
    const int n = axis->cell_nodes = (int)number(all, OPT_DEGREE) + 1,
              fitting = (axis->count + n - 1) / n;
    suggest(group, cells, fitting);
    group->of[cells].given = all->of[OPT_DEGREE].given = true;
    if (which == V && !group->of[OPT_V_MAX].count)
        refuse_option(group, OPT_INITIAL,
                      "needs --v-max to place its nodes, or their file beside it as NAME.v.npy");
    group->of[OPT_V_MAX].given |= which == V;
    axis->length = which == V                  ? 2 * number(group, OPT_V_MAX)
                   : all->of[OPT_LENGTH].count ? number(all, OPT_LENGTH)
                                               : 2 * PI / number(all, OPT_K);
    axis->start = which == V ? -axis->length / 2 : 0;
    for (int i = 0; axis->count % n == 0 && i < axis->count; i++)
        axis->position[i] = mesh_node(axis, n, i);
}

void open_table(Table *table, Group *own, Group *all)
{
    TableAxis *x = &table->axis[X], *v = &table->axis[V];
    const char *fault = npy_open(&table->f, text_of(own, OPT_INITIAL), 2);
    if (fault)
        refuse_option(own, OPT_INITIAL, "%s", fault);
    x->periodic = boundary_at(all, LEFT) == LOMAC_PERIODIC;
    read_order(table, own);
    read_axis(table, X, own);
    read_axis(table, V, own);
    for (int which = X; which <= V; which++) {
        const TableAxis *axis = &table->axis[which];
        const int cells = axis->cell_nodes ? axis->count / axis->cell_nodes : 0;
        if (cells) {
            require_value(all, OPT_DEGREE, axis->cell_nodes - 1, axis);
            require_value(which == X ? all : own, which == X ? OPT_NX : OPT_NV, cells, axis);
        }
    }
    if (x->cell_nodes)
        require_length(all, x);
    else if (x->path.text[0])
        place_even_grid(table, own, all);
    if (v->cell_nodes)
        require_value(own, OPT_V_MAX, round_to_digits(v->length / 2, 14), v);
    else if (v->path.text[0])
        suggest(own, OPT_V_MAX, fmax(-v->position[0], v->position[v->count - 1]));
}

void assume_table_nodes(Table *table, Group *own, Group *all)
{
    if (presets[(int)number(all, OPT_CASE)].v_max > 0)
        suggest(own, OPT_V_MAX, presets[(int)number(all, OPT_CASE)].v_max);
    const TableAxis *x = &table->axis[X], *v = &table->axis[V];
    if (!x->path.text[0])
        assume_mesh(table, X, all, all);
    if (!v->path.text[0])
        assume_mesh(table, V, own, all);
    const int n = (int)number(all, OPT_DEGREE) + 1;
    const int rows = x->cell_nodes ? n * (int)number(all, OPT_NX) : x->count;
    const int columns = v->cell_nodes ? n * (int)number(own, OPT_NV) : v->count;
    if (rows != x->count || columns != v->count)
        refuse_option(own, OPT_INITIAL,
                      "the shape is (%ld, %ld), but a mesh of degree %d needs (%d, %d); for "
                      "another grid, put its axes "
                      "beside it as NAME.x.npy and NAME.v.npy",
                      table->f.shape[X], table->f.shape[V], n - 1, rows, columns);
    for (int which = X; which <= V; which++) {
        const TableAxis *axis = &table->axis[which];
        if (!axis->path.text[0])
            note("found no %s, so assumed the Gauss nodes of %d cells of degree %d from %g to %g. "
                 "For an even grid, "
                 "save its axis there",
                 npy_beside(text_of(own, OPT_INITIAL), which == X ? "x" : "v", "").text,
                 axis->count / n, n - 1, axis->start, axis->start + axis->length);
        else if (!axis->cell_nodes)
            note("interpolating between the %d points of %s", axis->count, axis->path.text);
    }
}

/* The polynomial through a cell's nodes, or through the nearest points of another grid. Returns how
 * many there are, with their indices and weights; none beyond the ends in v. */
static int find_stencil(int *index, double *weight, const TableAxis *axis, double at)
{
    const bool periodic = axis->periodic;
    const double *position = axis->position;
    const int count = axis->count, size = axis->cell_nodes  ? axis->cell_nodes
                                          : count < STENCIL ? count
                                                            : STENCIL;
    double place[STENCIL];
    int below = 0;
    if (periodic)
        at -= axis->length * floor((at - axis->start) / axis->length);
    else if (!axis->cell_nodes && (at < 2.001 * position[0] - 1.001 * position[1] ||
                                   at > 2.001 * position[count - 1] - 1.001 * position[count - 2]))
        return 0;
    for (int above = axis->cell_nodes ? 0 : count; above - below > 1;) {
        const int middle = (below + above) / 2;
        if (position[middle] <= at)
            below = middle;
        else
            above = middle;
    }
    int first = axis->cell_nodes ? (int)((at - axis->start) / axis->length * count / size) * size
                                 : below - (size - 1) / 2;
    if (!periodic || axis->cell_nodes)
        first = first < 0 ? 0 : first > count - size ? count - size : first;
    for (int a = 0; a < size; a++) {
        const int i = first + a, turns = i < 0 ? -1 : i >= count;
        index[a] = i - turns * count;
        place[a] = position[index[a]] + turns * axis->length;
        if (fabs(place[a] - at) <
            (axis->cell_nodes ? 1e-9 : 1e-13) * (position[count - 1] - position[0])) {
            index[0] = index[a];
            weight[0] = 1;
            return 1;
        }
    }
    for (int a = 0; a < size; a++) {
        weight[a] = 1;
        for (int b = 0; b < size; b++)
            weight[a] *= a == b ? 1 : (at - place[b]) / (place[a] - place[b]);
    }
    return size;
}

double table_value(const Table *table, double x, double v)
{
    int row[STENCIL], column[STENCIL];
    double along_x[STENCIL], along_v[STENCIL], sum = 0;
    const int rows = find_stencil(row, along_x, &table->axis[X], x);
    const int columns = find_stencil(column, along_v, &table->axis[V], v);
    for (int a = 0; a < rows; a++)
        for (int b = 0; b < columns; b++)
            sum += along_x[a] * along_v[b] * npy_value(&table->f, row[a], column[b]);
    return sum;
}
