/* The state ahead of a multistep formula's levels, on which its transport acts. */
#include "../scheme/scheme.h"

static void add_difference(Matrix sum, double weight, Matrix old, Matrix now)
{
    for (int i = 0; i < sum.rows * sum.columns; i++)
        sum.values[i] += weight * (old.values[i] - now.values[i]);
}

Level lomac_extrapolate_fluid(Fluid *fluids, const Plasma *plasma, const Stage *stage, Work *work)
{
    const Level *now = stage->past[0];
    if (!looks_ahead(stage))
        return *now;
    Level ahead = lomac_borrow_fluid(fluids, plasma, work);
    lomac_copy_fluid(&ahead, now, plasma);
    for (int i = 1; i < stage->levels; i++) {
        const Level *old = stage->past[i];
        add_difference(ahead.field, stage->ahead[i], old->field, now->field);
        for (int s = 0; s < species_count(plasma); s++)
            add_difference(fluids[s].moments, stage->ahead[i], old->fluid[s].moments,
                           now->fluid[s].moments);
    }
    return ahead;
}

/* f1 is linear in its x columns, since its v columns never change. */
static void extrapolate_f1(Matrix x, int s, const Stage *stage)
{
    const Matrix now = stage->past[0]->f[s].x;
    copy_columns(x, column_range(now, 0, x.columns));
    for (int i = 1; i < stage->levels; i++)
        add_difference(x, stage->ahead[i], stage->past[i]->f[s].x, now);
}

static void list_levels(Sum *sum, int s, const Stage *stage, int first)
{
    sum->count = 0;
    for (int i = first; i < first + stage->levels; i++)
        lomac_add_level(sum, share_of(stage, stage->ahead, i % stage->levels),
                        &stage->past[i % stage->levels]->f[s]);
}

/* The sum's last level is the basis itself, so its core is known without the products. */
static void test_on_last(Matrix cores, Sum *sum, Work work)
{
    const int fixed = moment_count(sum->species), each = cores.rows / larger(sum->count, 1);
    const Term *last = &sum->term[--sum->count];
    const Matrix own = row_range(cores, cores.rows - each, each);
    lomac_test_on_v(row_range(cores, 0, cores.rows - each), sum, last->f, fixed, work);
    sum->count++;
    for (int j = 0; j < own.columns; j++) {
        clear(column(own, j), each);
        column(own, j)[fixed + j] = last->coefficient;
    }
}

/* The levels' sum F is brought to the rank of `now`, so that transport costs one set of terms and
 * not one for each level: with Q an orthonormal basis of F V, f2 becomes Q (F^T Q)^T. That is a
 * projection, and cannot magnify. Extrapolating each factor alone would be cheaper, but is unstable
 * at order 3. */
Factors lomac_extrapolate(Sum *sum, int s, const Stage *stage, Work *work)
{
    const Species *species = sum->species;
    const Factors *now = &stage->past[0]->f[s];
    const int fixed = moment_count(species);
    if (!looks_ahead(stage))
        return *now;
    Factors ahead = lomac_borrow_factors(now, species, 0, now->x.columns, work);
    const Matrix q = remainder_of(ahead.x, species);
    Work spare = *work;
    list_levels(sum, s, stage, 1);
    const Matrix cores = lomac_borrow_cores(sum, q.columns, &spare);
    test_on_last(cores, sum, spare);
    lomac_expand_on_x(q, sum, cores, spare);
    lomac_extend_basis(q, 0, sum->box->weight, spare);
    list_levels(sum, s, stage, 0);
    lomac_test_on_x(cores, sum, q, spare);
    for (int t = 0; t < sum->count; t++)
        for (int j = 0; j < q.columns; j++)
            clear(column(core_of(cores, sum, t), j), fixed);
    lomac_expand_on_v(&ahead, sum, cores, spare);
    extrapolate_f1(column_range(ahead.x, 0, fixed), s, stage);
    return ahead;
}
