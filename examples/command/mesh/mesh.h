/* The first guess at a mesh: surveys of the input, and the rules that turn them into cells. */
#ifndef MESH_H
#define MESH_H

#include "problem/problem.h"

/* survey.c and spectrum.c */
double finite_or_zero(double value); /* the library reports the values that matter */
void survey_problem(Problem *problem);
void survey_member(Member *member);
void survey_ripples(Member *member, const double *x, const double *v, const double *speeds,
                    int count);
void merge_ripples(Survey *survey, const Survey *other); /* keeps the larger of each mode */
void survey_field(Problem *problem);

void survey_background(Problem *problem);

/* outlook.c: widens each survey for what baths, other species, B and walls make of the plasma. */
void allow_for_partners(Problem *problem);

/* mesh.c: the cells that the surveys call for, for an error of about `error`. */
double cells_for_x(const Problem *problem, int axis, double error);
double cells_for_v(const Member *member, int axis);

/* Fills in the options that are still unset, and writes problem->setup. In a measured run it is
 * only a start. */
void choose_mesh(Problem *problem);

/* fit.c. Completes a setup for its mesh, and returns the size of its arena; 0 if it is bad. */
size_t fit_setup(Setup *setup, const Problem *problem, lomac_error *error);

/* A solver at t = 0, or from the checkpoint behind `io`. The caller frees *arena. */
lomac_solver *make_solver(Setup *setup, const Problem *problem, const lomac_io *io, void **arena,
                          lomac_error *error);

/* advice.c: what the mesh warning says. */
typedef struct {
    double since; /* negative if the mesh holds */
    char options[600];
} Advice;

void add_option(Advice *advice, Option option, const double *values, int count, int species);

/* These return whether the run has too few cells. */
bool advise_on_x(Advice *advice, const Problem *problem, const lomac_diagnostics *now);
bool advise_on_v(Advice *advice, const Problem *problem, const lomac_solver *solver, int s);

#endif
