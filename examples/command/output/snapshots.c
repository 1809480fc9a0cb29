/* Snapshots: f on two of its axes, as .npy arrays. */
#define _POSIX_C_SOURCE 200809L
#include "output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static lomac_axis read_axis_name(const Problem *problem, const char *text, size_t length)
{
    const Group *all = &problem->options.all;
    const bool present[] = {true, true, problem->x_dims > 1, problem->v_dims > 1,
                            problem->v_dims > 2};
    char name[8];
    text += strspn(text, " ");
    snprintf(name, sizeof name, "%.*s", (int)fmin((double)length, (double)strcspn(text, " =,")),
             text);
    for (int axis = 0; axis < LOMAC_AXES; axis++)
        if (strcmp(strcmp(name, "v") ? name : "vx", axis_names[axis]) == 0 && present[axis])
            return (lomac_axis)axis;
    refuse_option(all, OPT_SLICE, "'%s' is not an axis of --dims %s", name,
                  value_text(all, OPT_DIMS).text);
}

Slice read_slice(const Problem *problem)
{
    const Group *all = &problem->options.all;
    const char *whole = given(all, OPT_SLICE) ? text_of(all, OPT_SLICE) : "x,vx";
    Slice slice = {{LOMAC_X, LOMAC_V}, 0, {0}};
    unsigned named = 0;
    int free_axes = 0;
    for (size_t at = 0, length; at <= strlen(whole); at += length + 1) {
        length = part_length(whole + at, strlen(whole + at), ",");
        const size_t name_length = part_length(whole + at, length, "=");
        const lomac_axis axis = read_axis_name(problem, whole + at, name_length);
        if (named >> axis & 1)
            refuse_option(all, OPT_SLICE, "names %s twice", axis_names[axis]);
        named |= 1U << axis;
        if (name_length == length) {
            slice.axis[free_axes++ % 2] = axis;
            continue;
        }
        read_list(&slice.at[axis], 1, all, OPT_SLICE, at + name_length + 1,
                  length - name_length - 1, "");
        if (!isfinite(slice.at[axis]))
            refuse_option(all, OPT_SLICE, "%s must be held at a finite value", axis_names[axis]);
        slice.held |= 1U << axis;
    }
    if (free_axes != 2)
        refuse_option(all, OPT_SLICE,
                      "must name two axes, and may hold others at a value, as in x,vy,vx=1");
    return slice;
}

static Path species_path(const Problem *problem, int s)
{
    const char *name = text_of(&problem->options.all, OPT_SNAPSHOT);
    Path path;
    snprintf(path.text, sizeof path.text, "%s", name);
    return problem->options.species_count > 1 ? npy_beside(name, "s", number_text(s + 1).text)
                                              : path;
}

Path snapshot_path(const Problem *problem, int s, double t)
{
    const Path path = species_path(problem, s);
    return given(&problem->options.all, OPT_SNAPSHOT_AT)
               ? npy_beside(path.text, "t", number_text(t).text)
               : path;
}

Path nodes_path(const Problem *problem, int s, lomac_axis axis)
{
    return npy_beside(species_path(problem, s).text, axis == LOMAC_V ? "v" : axis_names[axis], "");
}

Path slice_path(const Problem *problem, int s)
{
    return npy_axes_list(species_path(problem, s).text);
}

static bool write_nodes(Spool *spool, const char *path, const double *nodes, int count)
{
    FILE *file = open_output(spool, path, "wb");
    if (file) {
        npy_write_header(file, count, 0);
        npy_write_values(file, nodes, count);
    }
    return close_output(spool, file, path);
}

/* Says which axes the arrays have. The usual ones in 1D1V need no saying, unless an old file
 * differs. */
static bool write_slice(Spool *spool, const Problem *problem, int s, const Slice *slice)
{
    const Path path = slice_path(problem, s);
    if (problem->v_dims == 1 && slice->axis[0] == LOMAC_X && access(path.text, F_OK) != 0)
        return true;
    FILE *file = open_output(spool, path.text, "w");
    if (file)
        fprintf(file, "%s,%s", axis_names[slice->axis[0]], axis_names[slice->axis[1]]);
    for (int axis = 0; file && axis < LOMAC_AXES; axis++)
        if (slice->held >> axis & 1)
            fprintf(file, ",%s=%s", axis_names[axis], number_text(slice->at[axis]).text);
    if (file)
        fputc('\n', file);
    return close_output(spool, file, path.text);
}

static bool write_snapshot(Spool *spool, const Problem *problem, const lomac_solver *solver, int s,
                           Slice slice)
{
    const lomac_axis first = slice.axis[0], second = slice.axis[1];
    const int rows = lomac_species_nodes(solver, s, first, NULL, NULL);
    const int columns = lomac_species_nodes(solver, s, second, NULL, NULL);
    const Path path = snapshot_path(problem, s, lomac_time(solver));
    double *nodes = zeroed((size_t)rows + (size_t)columns, sizeof *nodes), *line = nodes + rows;
    lomac_species_nodes(solver, s, first, nodes, NULL);
    lomac_species_nodes(solver, s, second, line, NULL);
    bool written = write_nodes(spool, nodes_path(problem, s, first).text, nodes, rows) &&
                   write_nodes(spool, nodes_path(problem, s, second).text, line, columns) &&
                   write_slice(spool, problem, s, &slice);
    FILE *file = open_output(spool, path.text, "wb");
    if (file)
        npy_write_header(file, rows, columns);
    for (int i = 0; file && i < rows && !ferror(file); i++) {
        slice.at[first] = nodes[i];
        lomac_line(solver, s, second, slice.held | 1U << first, slice.at, line);
        npy_write_values(file, line, columns);
    }
    written &= close_output(spool, file, path.text);
    free(nodes);
    return written;
}

bool write_snapshots(Spool *spool, const Problem *problem, const lomac_solver *solver)
{
    const Slice slice = read_slice(problem);
    bool written = true;
    for (int s = 0; s < problem->options.species_count; s++)
        written &= write_snapshot(spool, problem, solver, s, slice);
    return written;
}
