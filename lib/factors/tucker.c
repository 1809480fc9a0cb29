/* The projection with leaves. Testing the x factors leaves a sum of small Tucker tensors. One
 * subspace iteration on each axis finds leaves for it, and the sum in them is the new core. */
#include "tucker.h"

/* Leaves meet fewer new directions in a step than the rank does. */
enum { MOST_LEAF_RANDOM_COLUMNS = 6 };

/* Cores are taken in panels of about this many values, so that no whole one is copied. */
enum { CORE_PANEL = 2048 };

static int panel_width(const Space *space, const Factors *a, const Factors *b)
{
    Shape shape = shape_of(a, space);
    for (int axis = 0; axis < v_dims(space); axis++)
        shape.n[axis] = larger(shape.n[axis], b->leaf[axis].columns);
    return larger(CORE_PANEL / (padded(shape.n[0]) * lomac_fibre_rows(shape, 0)), 1);
}

Map lomac_map(const Space *space, int axis, Matrix to, const Operator *op, Matrix from, Work *work)
{
    const Operator identity = {0};
    const Matrix forth = lomac_borrow_zeros(work, to.columns, from.columns);
    Work spare = *work;
    int first;
    const Matrix applied = lomac_apply(&first, op ? op : &identity, from, 0, from.rows, &spare);
    const Matrix tests = row_range(to, first, applied.rows);
    const Matrix weighted = lomac_borrow_matrix(&spare, tests.rows, tests.columns);
    work->kernels->scale_rows(&weighted, space->v[axis].metric + first, &tests);
    work->kernels->inner(&forth, 1, &weighted, &applied, false);
    return (Map){forth, lomac_transpose(forth, to.columns, work)};
}

/* The maps from terms' leaves to a target's. Neighbouring terms mostly share a level, and with it
 * the maps along the axes that they do not act on. */
typedef struct {
    const Factors *target, *level;
    int skipped; /* an axis that is left as it is, or -1 */
    Map plain[LOMAC_MAX_V_DIMS];
    Work before, after; /* the stack without and with them */
} Mapper;

static Work map_term(Map *maps, Mapper *mapper, const Space *space, const Term *term)
{
    const Matrix *to = mapper->target->leaf, *from = term->f->leaf;
    if (!mapper->level || mapper->level != term->f) {
        mapper->level = term->f;
        mapper->after = mapper->before;
        for (int a = 0; a < v_dims(space); a++)
            mapper->plain[a] = a == mapper->skipped || to[a].values == from[a].values
                                   ? (Map){{0}, {0}}
                                   : lomac_map(space, a, to[a], NULL, from[a], &mapper->after);
    }
    Work work = mapper->after;
    for (int a = 0; a < v_dims(space); a++) {
        const Operator *op = a == mapper->skipped ? NULL : operator_on(term, a);
        maps[a] = op ? lomac_map(space, a, to[a], op, from[a], &work) : mapper->plain[a];
    }
    return work;
}

static Matrix combine(const Factors *f, Matrix coefficients, int first, int width, Work *work)
{
    const Matrix part =
        column_range(coefficients, first, smaller(width, coefficients.columns - first));
    const Matrix result = lomac_borrow_matrix(work, f->v.rows, part.columns);
    work->kernels->product(&result, &f->v, &part, false);
    return result;
}

/* Adds f's core times the coefficients, mapped. */
static void add_mapped(const Factors *target, const Factors *f, const Space *space,
                       Matrix coefficients, const Map *maps, Work work)
{
    const Matrix result = remainder_of(target->v, space);
    const int width = panel_width(space, f, target);
    for (int first = 0; first < result.columns; first += width) {
        Work for_panel = work;
        const Matrix panel = combine(f, coefficients, first, width, &for_panel);
        lomac_transform(column_range(result, first, panel.columns), true, panel, shape_of(f, space),
                        maps, v_dims(space), for_panel);
    }
}

void lomac_borrow_tucker(Factors *f, const Space *space, int random_columns, int rank, Work *work)
{
    const Shape old = shape_of(f, space);
    for (int a = 0; a < v_dims(space); a++) {
        const Matrix fixed = column_range(f->leaf[a], 0, POWERS);
        const int most = smaller(space->max_leaf_rank + 1, space->v[a].mesh.nodes);
        const int count =
            smaller(old.n[a] + smaller(random_columns, MOST_LEAF_RANDOM_COLUMNS), most);
        f->leaf[a] = lomac_borrow_matrix(work, fixed.rows, count);
        copy_columns(f->leaf[a], fixed);
    }
    const Shape shape = shape_of(f, space);
    rank = smaller(rank, entries_of(shape));
    f->v = matrix(lomac_borrow(work, core_room(old, shape) * rank), rows_of(shape), rank);
}

/* The density needs the first fixed column of every leaf, and a current the second of one. Of the
 * third columns, the energy needs just one combination. */
void lomac_write_core_basis(Factors *f, const Space *space)
{
    const Shape shape = shape_of(f, space);
    clear(f->v.values, f->v.rows * moment_count(space));
    column(f->v, DENSITY)[0] = 1;
    for (int a = 0, gap = 1; a < v_dims(space); a++) {
        column(f->v, CURRENT + a)[gap] = 1;
        column(f->v, energy_index(space))[2 * gap] = space->v[a].energy_share;
        gap *= a == 0 ? padded(shape.n[0]) : shape.n[a];
    }
}

/* What the fibres along one axis are tested against: the first level's own, and noise. */
static Matrix write_fibre_tests(Factors *result, const Sum *sum, Matrix cores, int axis, Work work)
{
    const Factors *now = sum->term->f;
    const Shape shape = shape_of(now, sum->space);
    const int rows = lomac_fibre_rows(shape, axis), width = panel_width(sum->space, now, now);
    const Matrix tests =
        matrix(result->v.values, rows * cores.columns, result->leaf[axis].columns - POWERS);
    for (int first = 0; first < cores.columns; first += width) {
        Work for_panel = work;
        const Matrix panel = combine(now, core_of(cores, sum, 0), first, width, &for_panel);
        lomac_unfold(row_range(tests, first * rows, 0), panel, shape, axis, POWERS);
    }
    for (int j = shape.n[axis] - POWERS; j < tests.columns; j++)
        lomac_noise(column(tests, j), tests.rows, (uint64_t)j);
    return tests;
}

/* Adds one term's fibres along an axis, times the tests. Its other axes are in the first level's
 * leaves. */
static void add_fibres(Matrix leaf, const Sum *sum, int t, Matrix core, int axis, const Map *maps,
                       Matrix tests, Work work)
{
    const Factors *f = sum->term[t].f, *now = sum->term->f;
    const Shape from = shape_of(f, sum->space);
    Shape shape = shape_of(now, sum->space);
    shape.n[axis] = from.n[axis];
    const int rows = lomac_fibre_rows(shape, axis), width = panel_width(sum->space, f, now);
    const Matrix mixture = lomac_borrow_zeros(&work, shape.n[axis], tests.columns);
    for (int first = 0; first < core.columns; first += width) {
        Work for_panel = work;
        const Matrix panel = combine(f, core, first, width, &for_panel);
        const Matrix mapped = lomac_borrow_matrix(&for_panel, rows_of(shape), panel.columns);
        lomac_transform(mapped, false, panel, from, maps, v_dims(sum->space), for_panel);
        const Matrix fibres = lomac_borrow_matrix(&for_panel, rows * panel.columns, shape.n[axis]);
        const Matrix part = row_range(tests, first * rows, fibres.rows);
        lomac_unfold(fibres, mapped, shape, axis, 0);
        work.kernels->inner(&mixture, 1, &fibres, &part, true);
    }
    const Operator identity = {0}, *op = operator_on(&sum->term[t], axis);
    int first;
    const Matrix applied =
        lomac_apply(&first, op ? op : &identity, f->leaf[axis], 0, leaf.rows, &work);
    const Matrix part = row_range(leaf, first, applied.rows);
    work.kernels->product(&part, &applied, &mixture, true);
}

void lomac_find_leaves(Factors *result, const Sum *sum, Matrix cores, Work work)
{
    for (int a = 0; a < v_dims(sum->space); a++) {
        const Matrix tests = write_fibre_tests(result, sum, cores, a, work);
        const Matrix leaf = column_range(result->leaf[a], POWERS, tests.columns);
        Mapper mapper = {.target = sum->term->f, .skipped = a, .before = work};
        clear(leaf.values, leaf.rows * leaf.columns);
        for (int t = 0; t < sum->count; t++) {
            Map maps[LOMAC_MAX_V_DIMS];
            const Work rest = map_term(maps, &mapper, sum->space, &sum->term[t]);
            add_fibres(leaf, sum, t, core_of(cores, sum, t), a, maps, tests, rest);
        }
        lomac_extend_basis(result->leaf[a], POWERS, sum->space->v[a].metric, work);
    }
}

void lomac_expand_on_core(Factors *result, const Sum *sum, Matrix cores, Work work)
{
    const Matrix core = remainder_of(result->v, sum->space);
    Mapper mapper = {.target = result, .skipped = -1, .before = work};
    lomac_write_core_basis(result, sum->space);
    clear(core.values, core.rows * core.columns);
    for (int t = 0; t < sum->count; t++) {
        Map maps[LOMAC_MAX_V_DIMS];
        const Work rest = map_term(maps, &mapper, sum->space, &sum->term[t]);
        add_mapped(result, sum->term[t].f, sum->space, core_of(cores, sum, t), maps, rest);
    }
}

void lomac_contract_on_core(Matrix cores, const Sum *sum, const Factors *basis, Work work)
{
    const Space *space = sum->space;
    const int first = basis->v.columns - cores.columns;
    Mapper mapper = {.target = basis, .skipped = -1, .before = work};
    for (int t = 0; t < sum->count; t++) {
        const Term *term = &sum->term[t];
        const int width = panel_width(space, term->f, basis);
        Map maps[LOMAC_MAX_V_DIMS];
        Work rest = map_term(maps, &mapper, space, term);
        double *room = lomac_borrow(&rest, term->f->v.rows * smaller(width, cores.columns));
        for (int a = 0; a < v_dims(space); a++)
            maps[a] = reversed(maps[a]);
        for (int j = 0; j < cores.columns; j += width) {
            const Matrix core =
                column_range(core_of(cores, sum, t), j, smaller(width, cores.columns - j));
            const Matrix tests = matrix(room, term->f->v.rows, core.columns);
            lomac_transform(tests, false, column_range(basis->v, first + j, core.columns),
                            shape_of(basis, space), maps, v_dims(space), rest);
            work.kernels->inner(&core, term->coefficient, &term->f->v, &tests, false);
        }
    }
}

Need lomac_tucker_draft_size(const Bounds *b)
{
    const Shape shape = largest_shape(b->space, 1), old = largest_shape(b->space, 0);
    Need size = (Need)core_room(old, shape) * b->draft;
    for (int a = 0; a < v_dims(b->space); a++)
        size += b->space->v[a].mesh.rows * shape.n[a];
    return size;
}

/* A map for each axis and for two operators; then the making of one, or three panels. */
Need lomac_tucker_need(const Bounds *b)
{
    const Need panel =
        greater(b->core, (Need)b->core * b->draft < CORE_PANEL ? b->core * b->draft : CORE_PANEL);
    return (2 * v_dims(b->space) + 5) * map_size(b) +
           greater(greater(3 * panel, (Need)2 * b->v * b->leaf), lomac_basis_need(b->v, b->leaf));
}
