/* From the arguments to a solver. */
#include "command.h"
#include "hosted.h"

#include <stdlib.h>
#include <string.h>

/* Puts a library error in terms of the option behind it. */
NO_RETURN static void refuse_error(const Options *options, const lomac_error *error)
{
    for (int option = 0; error->setting && option < OPTION_COUNT; option++)
        if (option_info[option].setting && strcmp(option_info[option].setting, error->setting) == 0)
            refuse_option(options, (Option)option, "%s", error->message);
    if (error->status == LOMAC_IO_FAILED)
        refuse_option(options, OPT_RESUME, "cannot read the checkpoint: %s",
                      strerror(error->hook_code));
    if (options->given[OPT_RESUME] || options->given[OPT_INITIAL])
        refuse_option(options, options->given[OPT_RESUME] ? OPT_RESUME : OPT_INITIAL, "%s",
                      error->message);
    refuse((Origin){NULL, 0}, "cannot start: %s; check that --v-max and --nv suit the plasma",
           error->message);
}

static void open_checkpoint(const Options *options, hosted_file *file, lomac_settings *saved)
{
    lomac_error error;
    const int code = hosted_open(file, options->text[OPT_RESUME]);
    if (code)
        refuse_option(options, OPT_RESUME, "cannot open the checkpoint: %s", strerror(code));
    if (lomac_saved_settings(&file->io, saved, &error))
        refuse_error(options, &error);
}

int main(int argc, char **argv)
{
    static Problem problem;
    static void *arena;
    Options *options = &problem.options;
    hosted_file checkpoint = {0};
    lomac_settings saved;
    lomac_error error;

    read_arguments(options, argc, argv);
    if (options->given[OPT_HELP] || options->given[OPT_VERSION]) {
        options->given[OPT_HELP] ? print_help() : (void)puts("lomac " LOMAC_VERSION);
        return flush_output() ? EXIT_SUCCESS : EXIT_RUN_FAILED;
    }
    if (options->given[OPT_CONFIG])
        read_config(options, options->text[OPT_CONFIG]);
    const bool resuming = options->given[OPT_RESUME];
    if (resuming)
        open_checkpoint(options, &checkpoint, &saved);
    define_problem(&problem, resuming ? &saved : NULL);

    const size_t size = lomac_arena_size(&problem.settings, &error);
    if (size == 0)
        refuse_error(options, &error);
    if (options->given[OPT_PRINT_CONFIG] || options->given[OPT_MEMORY]) {
        options->given[OPT_MEMORY] ? (void)printf("%zu\n", size) : print_config(options);
        return flush_output() ? EXIT_SUCCESS : EXIT_RUN_FAILED;
    }
    arena = malloc(size);
    if (!arena)
        refuse((Origin){NULL, 0}, "cannot get %zu bytes of memory; lower --max-rank, --nx or --nv",
               size);
    lomac_solver *solver = resuming
                               ? lomac_load(&problem.settings, &checkpoint.io, arena, size, &error)
                               : lomac_create(&problem.settings, arena, size, &error);
    if (solver && resuming && fgetc(checkpoint.stream) != EOF)
        refuse_option(options, OPT_RESUME, "the checkpoint is damaged: other data follow its end");
    hosted_close(&checkpoint);
    npy_close(&problem.initial);
    if (!solver)
        refuse_error(options, &error);
    if (lomac_self_test())
        fprintf(stderr, "lomac: warning: results will differ from other builds': %s\n",
                lomac_self_test());

    const int status = run(&problem, solver);
    free(arena);
    return status;
}
