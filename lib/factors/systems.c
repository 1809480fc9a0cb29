/* The linear systems that I - gamma C makes at an x node: banded along one axis, or dense in a
 * basis. */
#include "low_rank.h"

/* Terms with the same stencil add up: to a profile along v, and a shift that depends on x. */
void lomac_list_systems(BandedSystems *systems, int count, int axis, double gamma, const Sum *c,
                        const int *nodes, int node_step, Work *work)
{
    const VelocityAxis *v = &c->space->v[axis];
    const int n = v->mesh.cell_nodes;
    const double *to_next = stencil_block(&v->mesh.from_right, INNER_CELL, 1);
    *systems = (BandedSystems){.stencil = {&v->diffusion, &v->mesh.from_right, &v->mesh.from_left},
                               .shift = lomac_borrow_zeros(work, count, BANDED_TERMS),
                               .factor = gamma,
                               .in_rows = !nodes};
    if (c->scale) {
        double *scale = lomac_borrow_zeros(work, count, 1).values;
        for (int j = 0; j < count; j++)
            scale[j] = c->scale[nodes ? nodes[j * node_step] : j];
        systems->scale = scale;
    }
    for (int a = 0; a < n; a++)
        systems->lift[a] = to_next[a] / to_next[n - 1];
    for (const Term *term = c->term; term < c->term + c->count; term++)
        for (int t = 0; t < BANDED_TERMS; t++) {
            if (term->on_v->stencil != systems->stencil[t])
                continue;
            if (term->on_v->scale)
                systems->profile[t] = term->on_v->scale;
            for (int j = 0; term->on_x.scale && j < systems->shift.rows; j++) {
                const int last = smaller(j, count - 1); /* the padding repeats it */
                column(systems->shift, t)[j] +=
                    term->coefficient * term->on_x.scale[nodes ? nodes[last * node_step] : last];
            }
        }
}

void lomac_solve_along(Matrix y, int axis, double gamma, const Sum *c, const int *nodes,
                       int node_step, Work work)
{
    BandedSystems systems;
    lomac_list_systems(&systems, nodes ? y.columns : c->space->box->nodes, axis, gamma, c, nodes,
                       node_step, &work);
    work.kernels->solve_banded(
        &y, &systems,
        lomac_borrow(&work, banded_work_size(width_of(work), c->space->v[axis].mesh.rows)));
}

/* Terms with the same coefficient in x make one part of the Galerkin systems. */
static void add_part(DenseSystems *systems, Matrix core, const double *coefficient)
{
    int t = 0;
    while (t < systems->parts && systems->coefficient[t] != coefficient)
        t++;
    if (t == systems->parts) {
        systems->part[systems->parts] = core;
        systems->coefficient[systems->parts++] = coefficient;
        return;
    }
    for (int j = 0; j < core.columns; j++)
        for (int i = 0; i < core.rows; i++)
            column(systems->part[t], j)[i] += column(core, j)[i];
}

/* f1 is known already: were it solved for, a stiff C would magnify the small error in C's own
 * moments. */
void lomac_solve_nodes(Factors *draft, double gamma, const Sum *c, Work work)
{
    DenseSystems systems = {.known = moment_count(c->space), .factor = gamma, .scale = c->scale};
    const Matrix cores = lomac_borrow_cores(c, draft->v.columns - systems.known, &work);
    lomac_contract_on_v(cores, c, draft, work);
    for (int t = 0; t < c->count; t++)
        add_part(&systems, core_of(cores, c, t), c->term[t].on_x.scale);
    work.kernels->solve_dense(
        &draft->x, &systems,
        lomac_borrow(&work, dense_work_size(width_of(work), draft->x.columns)));
}

Need lomac_systems_size(int systems)
{
    return (BANDED_TERMS + 1) * (Need)padded(systems);
}

Need lomac_banded_need(const Bounds *b, int systems)
{
    return lomac_systems_size(systems) + banded_work_size(b->width, b->v);
}

/* The terms are on the draft, and so have its rank. */
Need lomac_dense_need(const Bounds *b)
{
    const int terms = 5 * v_dims(b->space), n = remainder_bound(b);
    Bounds on_draft = *b;
    on_draft.rank = b->draft;
    return greater(lomac_products_need(&on_draft, terms, n),
                   padded(terms * b->draft * n) + padded(dense_work_size(b->width, b->draft)));
}
