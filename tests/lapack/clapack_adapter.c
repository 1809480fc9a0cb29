/* CLAPACK's calling convention (long integers, no string lengths, an int result) in front of
 * Netlib's dgesvd, renamed. It lets the glue for CLAPACK run where CLAPACK is not installed. */
#include <stddef.h>
#include <stdlib.h>

void netlib_dgesvd(const char *, const char *, const int *, const int *, double *, const int *,
                   double *, double *, const int *, double *, const int *, double *, const int *,
                   int *, size_t, size_t);

/* An int passed in the place of a long shows in its upper half. */
static int narrowed(const long *value)
{
    if (*value < 1 || *value > 1000000)
        abort();
    return (int)*value;
}

int dgesvd_(const char *job_u, const char *job_vt, const long *rows, const long *columns, double *a,
            const long *lda, double *sigma, double *u, const long *ldu, double *vt,
            const long *ldvt, double *work, const long *work_size, long *info)
{
    const int n[] = {narrowed(rows), narrowed(columns), narrowed(lda),
                     narrowed(ldu),  narrowed(ldvt),    narrowed(work_size)};
    int result = 0;
    netlib_dgesvd(job_u, job_vt, n, n + 1, a, n + 2, sigma, u, n + 3, vt, n + 4, work, n + 5,
                  &result, 1, 1);
    *info = result;
    return 0;
}
