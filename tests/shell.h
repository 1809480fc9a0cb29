/* Running the built programs as a user does, in a scratch directory. */
#ifndef SHELL_H
#define SHELL_H

#include "harness.h"

#define SMALL "--nx 8 --nv 16 "

typedef struct {
    int status;
    char *out, *err;
} Outcome;

/* A shell command, in which $LOMAC is the command and $BUILD the build directory. */
Outcome shell(const char *format, ...);

const char *scratch_path(const char *name);
void write_scratch(const char *name, const void *bytes, size_t size);
Storage *read_scratch(const char *name);

/* One column of CSV text with a header; sets *rows. */
double *csv_column(const char *text, int column, int *rows);

/* The same by its name. If there is none, that is a fault, and it has one row of NaN. */
double *named_column(const char *text, const char *name, int *rows);
double last_in(Outcome run, const char *name);

/* The usual error, between two histories; NaN unless they have as many rows. */
double field_error(const char *history, const char *exact);

int occurrences(const char *text, const char *words);

/* The number after a label, or NaN. */
double number_after(const char *text, const char *label);

/* A value of an array that the command wrote. */
double npy_item(const Storage *file, int index);

/* The line of the summary; it is a fault if there is none. */
const char *fingerprint_of(Outcome outcome);

/* Exit 2, nothing on standard output, and these words in the message. */
void check_bad_input(const char *arguments, const char *words);

/* mixtures.c: a small problem with a random choice of every feature, as options for the shell. */
const char *random_options(bool measured);

#endif
