/* The lomac command. It uses the library through the public header alone.
 *
 *     input/     options, config files, formulas and arrays, as they are typed or stored
 *     problem/   from those to the library's settings: presets, the mesh, --accuracy, --resume
 *     output/    the run, and all that it writes */
#define _POSIX_C_SOURCE 200809L
#include "hosted.h"
#include "output/output.h"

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
    if (!given(all, OPT_RESUME))
        return;
    const int code = hosted_open(checkpoint, text_of(all, OPT_RESUME));
    if (code)
        refuse_option(all, OPT_RESUME, "cannot open the checkpoint: %s", strerror(code));
    recall_checkpoint(problem, &checkpoint->io);
}

static bool any_option(Option option)
{
    return option != OPTION_COUNT;
}

static int print_instead_of_running(const Problem *problem)
{
    lomac_error error;
    const size_t size = lomac_arena_size(&problem->settings, &error);
    if (size == 0)
        refuse_error(problem, &error);
    if (given(&problem->options.all, OPT_MEMORY)) {
        printf("%zu\n", size);
    } else {
        char *text = config_text(&problem->options, any_option);
        printf("# lomac %s\n%s", LOMAC_VERSION, text);
        free(text);
    }
    return flush_output() ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}

static int start_and_run(Problem *problem, hosted_file *checkpoint, const Slice *slice)
{
    static void *arena;
    lomac_error error;
    lomac_solver *solver =
        make_solver(problem, problem->resumed ? &checkpoint->io : NULL, &arena, &error);
    if (!solver)
        refuse_error(problem, &error);
    if (problem->resumed && fgetc(checkpoint->stream) != EOF)
        refuse_option(&problem->options.all, OPT_RESUME,
                      "the checkpoint is damaged: other data follow its end");
    hosted_close(checkpoint);
    if (lomac_self_test())
        fprintf(stderr, "lomac: warning: results will differ from other builds': %s\n",
                lomac_self_test());
    return run(problem, solver, slice);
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

    const bool runs = !given(all, OPT_PRINT_CONFIG) && !given(all, OPT_MEMORY);
    const Slice slice = read_slice(&problem);
    if (runs)
        check_files(&problem, &slice);
    const bool accurate = !given(all, OPT_ACCURACY) || find_accurate_settings(&problem);
    write_settings(&problem);
    const int status =
        runs ? start_and_run(&problem, &checkpoint, &slice) : print_instead_of_running(&problem);
    return accurate ? status : EXIT_RUN_FAILED;
}
