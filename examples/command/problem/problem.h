/* From options to the library's settings. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include "input/npy.h"
#include "input/options.h"

/* ---- array.c: --initial ---- */

typedef struct {
    double *position; /* rising */
    int count;
    int cell_nodes; /* if they are a mesh's Gauss nodes; else 0, to interpolate */
    double start, length;
    Path path; /* empty if the nodes were assumed */
} TableAxis;

typedef struct {
    Array f;
    TableAxis axis[2];
} Table;

/* ---- survey.c: what the initial data and the external field look like, before any mesh ---- */

enum { SURVEY_MODES = 1024, FIELD_PROBES = 31 };

typedef struct {
    Maxwellian part[MAX_MAXWELLIANS]; /* its humps, with temperatures per unit mass */
    int parts;                        /* 0 if nothing is known */
    double density;
    double extent[3]; /* of a formula: beyond this speed it is negligible */
    double finest[3]; /* the thermal speed of its narrowest feature */
    bool jumps_in_v;
    double ripple[2][SURVEY_MODES]; /* by axis and mode: f's amplitude over its mean */
    double field;                   /* about the largest |E| that its density makes */
} Survey;

typedef struct {
    double amplitude[2][SURVEY_MODES]; /* the largest of each mode over the run */
    double push;                       /* the largest |integral over time| of its mean */
} FieldSurvey;

/* ---- The whole ---- */

typedef struct Problem Problem;

/* One species' initial data, and the context of its callbacks. */
typedef struct {
    const Problem *problem;
    Group *group;
    double charge, mass;
    Formula f0;
    Product products[MAX_FORMULA_TERMS];
    int terms; /* 0 unless f0 separates */
    Table table;
    Survey survey;
    /* What forecast.c expects of the run. */
    double quiver, push, heating;
} Source;

struct Problem {
    Options options; /* with the defaults filled in */
    int x_dims, v_dims;
    double length[2], k[2];
    Formula field[2];
    FieldSurvey field_survey;
    Source source[LOMAC_MAX_SPECIES];
    /* What forecast.c expects: by axis, the mode with most of the field, the last that matters, and
     * the wave number of any instability; and how strong the waves are, from 0 to 1. */
    int main_mode[2], last_mode[2];
    double unstable_k[2], nonlinearity;
    bool resumed, mesh_raised;
    bool proven; /* by --accuracy */
    lomac_settings settings;
    lomac_species species[LOMAC_MAX_SPECIES];
    char *text; /* what a checkpoint remembers beyond the settings */
};

static inline bool has_named_species(const Problem *problem)
{
    return problem->options.species->of[OPT_SPECIES].count > 0;
}

typedef struct {
    double alpha, k, v_max, tolerance;
} Preset;

extern const Preset presets[]; /* by Case */

/* array.c. The first sets or checks the options that the array's axes determine. The second, once
 * the defaults are in, places the nodes of any axis that had no file. */
void open_table(Table *table, Group *own, Group *all);
void assume_table_nodes(Table *table, Group *own, Group *all);
double table_value(const Table *table, double x, double v);

/* plasma.c: the callbacks. Those of f0 take a Source, and the others a Problem. */
bool is_driven(const Problem *problem);
int count_terms(const Source *source); /* 0 if f0 is not a sum of products */
double plasma_x_factor(void *context, int term, const double *x);
double plasma_v_factor(void *context, int term, int axis, double v);
double plasma_f0(void *context, const double *x, const double *v);
double plasma_field(void *context, double x, double t);
double plasma_field_2d(void *context, int axis, const double *x, double t);

/* survey.c and spectrum.c */
double finite_or_zero(double value); /* the library reports the values that matter */
void survey_source(Source *source);
void survey_ripples(Source *source, const double *x, const double *v, const double *speeds,
                    int count);
void survey_field(Problem *problem);

/* One component of E_ext at a few places spread over the box, and at how many times to ask. */
void sample_field(double values[FIELD_PROBES], Problem *problem, int axis, double t);
int field_samples(const Problem *problem);

/* forecast.c: what the run will need. `fineness` is 1 for an error of about 1e-4, and more for
 * less. */
void make_forecast(Problem *problem);
double needed_v_max(const Source *source, int axis, double thermal_speeds);
double needed_nv(const Source *source, int axis, double fineness, const char **cause);
double needed_nx(const Problem *problem, int axis, double fineness);
double nx_for_modes(const Problem *problem); /* the fewest cells that hold --modes */
double needed_weight(const Source *source);

/* mesh.c */
void choose_default_mesh(Problem *problem);
void choose_projection(Problem *problem);

/* problem.c */
void define_problem(Problem *problem);

/* The time of a row: a multiple of --every. */
double row_time(const Problem *problem, int64_t row);

/* settings.c. Makes problem->settings from its options, as often as those change. */
void write_settings(Problem *problem);

/* Puts a library error in terms of the option behind it. */
NO_RETURN void refuse_error(const Problem *problem, const lomac_error *error);

/* A solver at t = 0, or from the checkpoint behind `io`. The caller frees *arena. */
lomac_solver *make_solver(Problem *problem, const lomac_io *io, void **arena, lomac_error *error);

/* resume.c */
void recall_checkpoint(Problem *problem, const lomac_io *io);
void check_unchanged(const Problem *problem);
void write_memory(Problem *problem);

/* accuracy.c. Sets the options that it finds. False, after saying how far it got, if
 * it fell short. */
bool find_accurate_settings(Problem *problem);

#endif
