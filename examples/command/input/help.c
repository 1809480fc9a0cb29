#include "options.h"

#include <string.h>

enum { INDENT = 29, WIDTH = 90 };

static const char *heading_before(Option option)
{
    switch (option) {
    case OPT_DIMS: return "The plasma";
    case OPT_BOUNDARY: return "Walls and sources";
    case OPT_FIELD: return "An external field";
    case OPT_MEASURE: return "The error";
    case OPT_V_MAX: return "The mesh and the rank (with --measure on, what is not given is found)";
    case OPT_T_END: return "Time";
    case OPT_MODES: return "Output and files";
    case OPT_PRINT_CONFIG: return "Instead of a run";
    default: return NULL;
    }
}

static void print_wrapped(const char *text)
{
    while (strlen(text) > WIDTH - INDENT) {
        int length = WIDTH - INDENT;
        while (text[length] != ' ')
            length--;
        printf("%.*s\n%*s", length, text, INDENT, "");
        text += length + 1;
    }
    puts(text);
}

void print_help(void)
{
    static const char *const placeholder[] = {
        [FLAG] = "",           [NUMBER] = "X",    [POSITIVE] = "X",   [POSITIVE_OR_AUTO] = "X|auto",
        [WHOLE] = "N",         [CHOICE] = "NAME", [PATH] = "FILE",    [MAXWELLIAN] = "n,u,T",
        [FORMULA] = "FORMULA", [WORDS] = "AXES",  [TIMES] = "T,T,..."};
    printf("Usage: lomac [CASE] [options]\n"
           "       lomac --config FILE [options]\n"
           "       lomac --resume FILE [options]\n\n"
           "Solves the Vlasov-Poisson equation with Dougherty collisions, and prints its history\n"
           "as CSV. Defaults are in brackets. A number may be a formula, as in --k '2*pi/10'.\n"
           "Values for each axis go between colons, as in --nv 64:16.\n\n"
           "CASE: %s\n"
           "The first four are the paper's, and by default use its mesh. With --maxwellian, --f0 "
           "or\n--initial, the case is custom and may be left out.\n",
           option_info[OPT_CASE].detail);
    for (Option option = OPT_DIMS; option < OPTION_COUNT; option++) {
        const OptionInfo *info = &option_info[option];
        if (heading_before(option))
            printf("\n%s:\n", heading_before(option));
        const int width =
            printf("  --%s %s", info->name, info->form ? info->form : placeholder[info->kind]);
        printf("%*s", INDENT - width, has_trait(option, OWN) && option != OPT_SPECIES ? "* " : "");
        print_wrapped(info->help);
    }
    puts("\nExit status: 0 done, 1 the run or a write failed, 2 bad input.\n"
         "Example: lomac strong-landau --nu 0.1 --t-end 10 > history.csv");
}
