#include "command.h"

static const char *heading_before(int option)
{
    switch (option) {
    case OPT_NU: return "The plasma";
    case OPT_DRIVE: return "A travelling-wave drive";
    case OPT_V_MAX: return "The mesh and the rank";
    case OPT_T_END: return "Time";
    case OPT_SNAPSHOT: return "Files";
    case OPT_PRINT_CONFIG: return "Instead of a run";
    default: return NULL;
    }
}

void print_help(void)
{
    static const char *const placeholder[] = {
        [FLAG] = "",        [NUMBER] = "X",    [POSITIVE] = "X", [POSITIVE_OR_AUTO] = "X|auto",
        [WHOLE] = "N",      [CHOICE] = "NAME", [PATH] = "FILE",  [TRIPLE] = "n,u,T",
        [TIMES] = "T,T,..."};
    printf("Usage: lomac CASE [options]\n"
           "       lomac --config FILE [options]\n"
           "       lomac --resume FILE [options]\n\n"
           "Solves the 1D1V Vlasov-Poisson equation with Dougherty collisions, and prints its\n"
           "history as CSV. Defaults are in brackets.\n\n"
           "CASE: %s\n",
           option_info[OPT_CASE].detail);
    for (int option = OPT_NU; option < OPTION_COUNT; option++) {
        const OptionInfo *info = &option_info[option];
        if (heading_before(option))
            printf("\n%s:\n", heading_before(option));
        const int width = printf("  --%s %s", info->name, placeholder[info->kind]);
        printf("%*s%s\n", 26 - width, "", info->help);
    }
    puts("\nExit status: 0 done, 1 the run or a write failed, 2 bad input.\n"
         "Example: lomac strong-landau --nu 0.1 --t-end 10 > history.csv");
}
