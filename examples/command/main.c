/* The lomac command. It uses the library through the public header alone, and each folder uses
 * only those below it:
 *
 *     refine/    pairs of runs, their comparison, and the search for a mesh
 *     run/       one run: its time loop, signals and checkpoints
 *     output/    rows, profiles, snapshots, warnings and the summary
 *     mesh/      the first guess: surveys of the input, and the rules that turn them into cells
 *     problem/   from options to the library's settings, and back
 *     input/     options, config files, formulas and arrays */
#define _POSIX_C_SOURCE 200809L
#include "hosted.h"
#include "refine/refine.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* If a standard stream is closed, the next file opened would take its place and its output. */
static void hold_standard_streams(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            open("/dev/null", O_RDONLY);
}

static void gather_options(Problem *problem, hosted_file *checkpoint)
{
    static Options from_file;
    const Group *all = &problem->options.all;
    if (given(all, OPT_CONFIG)) {
        read_config(&from_file, read_text_file(text_of(all, OPT_CONFIG)), text_of(all, OPT_CONFIG));
        underlay_options(&problem->options, &from_file);
    }
    if (number(all, OPT_CASE) == SHEATH) {
        static char sheath[] =
            "length = 20\nboundary = reflect,absorb\ncoulomb = 0.1\nalpha = 0\n"
            "species = -1,1\nmaxwellian = 1,0,1\nspecies = 1,100\nmaxwellian = 1,0,1\n";
        static Options from_case;
        read_config(&from_case, sheath, "the case sheath");
        underlay_options(&problem->options, &from_case);
        put(&problem->options.all, OPT_CASE, CUSTOM);
    }
    if (!given(all, OPT_RESUME))
        return;
    const int code = hosted_open(checkpoint, text_of(all, OPT_RESUME));
    if (code)
        refuse_option(all, OPT_RESUME, "cannot open the checkpoint: %s", strerror(code));
    recall_checkpoint(problem, &checkpoint->io);
}

/* What repeats a run is refused, or warned of, as the run would be. */
static void check_start(const Problem *problem)
{
    static Run run;
    if (open_audited_run(&run, problem, &problem->setup, NULL, HELD))
        print_first_warnings(&run);
    else if (run.error.status != LOMAC_ARENA_TOO_SMALL)
        refuse_error(problem, &run.error);
    close_run(&run);
}

static int print_instead_of_running(Problem *problem)
{
    const Group *all = &problem->options.all;
    lomac_error error;
    const size_t size = fit_setup(&problem->setup, problem, &error);
    if (size == 0)
        refuse_error(problem, &error);
    if (!given(all, OPT_MEMORY) && !problem->resumed)
        check_start(problem);
    drop_idle_options(problem);
    if (given(all, OPT_MEMORY)) {
        printf("%zu\n", size);
    } else if (given(all, OPT_PRINT_C)) {
        print_c_program(problem);
    } else {
        char *text = config_text(&problem->options, NULL);
        printf("# lomac %s\n%s", LOMAC_VERSION, text);
        free(text);
    }
    return flush_output() ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}

/* A checkpoint that was dumped from flash is followed by the rest of its slot. */
static bool rest_is_erased(FILE *file)
{
    int byte = fgetc(file);
    while (byte == 0xff || byte == 0)
        byte = fgetc(file);
    return byte == EOF;
}

static int run_unmeasured(const Problem *problem, hosted_file *checkpoint)
{
    static Run run;
    if (!open_audited_run(&run, problem, &problem->setup, problem->resumed ? &checkpoint->io : NULL,
                          HELD))
        refuse_error(problem, &run.error);
    if (problem->resumed && !rest_is_erased(checkpoint->stream))
        refuse_option(&problem->options.all, OPT_RESUME,
                      "the checkpoint is damaged: other data follow its end");
    hosted_close(checkpoint);
    catch_signals();
    go_live(&run);
    while (can_go_on(&run) && reach_stop(&run))
        leave_stop(&run);
    return finish_run(&run);
}

int main(int argc, char **argv)
{
    static Problem problem;
    static hosted_file checkpoint;
    const Group *all = &problem.options.all;
    hold_standard_streams();
    read_arguments(&problem.options, argc, argv);
    if (given(all, OPT_HELP) || given(all, OPT_VERSION)) {
        given(all, OPT_HELP) ? print_help() : (void)puts("lomac " LOMAC_VERSION);
        return flush_output() ? EXIT_SUCCESS : EXIT_RUN_FAILED;
    }
    if (given(all, OPT_SELF_TEST))
        return run_self_test();
    gather_options(&problem, &checkpoint);
    define_problem(&problem);
    survey_problem(&problem);
    note_idle_options(&problem);
    choose_mesh(&problem);

    const bool runs =
        !given(all, OPT_PRINT_CONFIG) && !given(all, OPT_PRINT_C) && !given(all, OPT_MEMORY);
    const Slice slice = read_slice(&problem);
    if (!runs) {
        const int status = problem.measured ? measure(&problem, false) : EXIT_SUCCESS;
        return print_instead_of_running(&problem) ? EXIT_RUN_FAILED : status;
    }
    check_files(&problem, &slice);
    if (lomac_self_test())
        fprintf(stderr, "lomac: warning: results will differ from other builds': %s\n",
                lomac_self_test());
    const int status =
        problem.measured ? measure(&problem, true) : run_unmeasured(&problem, &checkpoint);
    pass_on_signal();
    return status;
}
