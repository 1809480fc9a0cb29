/* What a checkpoint remembers of the options. It lies under them, as a config file does. */
#include "problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The notes of a checkpoint: NOTES_MARK, then these, then mesh_lasts and the input tolerance. The
 * order is part of the format. */
#define NOTES_MARK 19770501.0
static const Option noted[] = {OPT_EVERY,      OPT_T_END,      OPT_CASE,        OPT_ALPHA,
                               OPT_K,          OPT_DRIVE,      OPT_DRIVE_OMEGA, OPT_DRIVE_MODE,
                               OPT_DRIVE_RAMP, OPT_DRIVE_UNTIL};

enum { NOTE_OF_MESH = COUNT(noted) + 1, NOTE_OF_INPUTS };

static Options saved;
static bool from_command;

/* Its text is a config file with what the settings and the notes cannot hold. */
static bool goes_in_text(const Group *group, Option option)
{
    return group->of[option].varies || option_info[option].kind == FORMULA ||
           option_info[option].kind == PAIR || option == OPT_ALPHA || option == OPT_MODES ||
           option == OPT_K;
}

/* An inflow may be the initial data. */
static bool goes_in_text_with_data(const Group *group, Option option)
{
    return goes_in_text(group, option) ||
           ((option == OPT_MAXWELLIAN || option == OPT_INITIAL) && !text_of(group, OPT_INFLOW));
}

void write_checkpoint_notes(Problem *problem)
{
    const Options *options = &problem->options;
    double *notes = problem->setup.settings.notes;
    notes[0] = NOTES_MARK;
    for (int i = 0; i < COUNT(noted); i++)
        notes[i + 1] =
            noted[i] == OPT_K
                ? problem->k[0]
                : number(noted[i] == OPT_ALPHA ? options->species : &options->all, noted[i]);
    notes[NOTE_OF_MESH] = problem->mesh_lasts;
    bool inflow = false;
    for (int s = 0; s < options->species_count; s++)
        inflow |= takes_f0_as_inflow(problem, &options->species[s]);
    problem->setup.settings.text =
        config_text(options, inflow ? goes_in_text_with_data : goes_in_text);
}

void note_input_tolerance(Setup *setup)
{
    setup->settings.notes[NOTE_OF_INPUTS] = setup->input_tolerance;
}

static void recall_notes(const Group *all, const double *notes, bool has_text)
{
    for (int i = 0; i < COUNT(noted); i++) {
        const Option option = noted[i];
        const OptionInfo *info = &option_info[option];
        const double value = notes[i + 1];
        if (value < info->low || value > info->high || (option == OPT_EVERY && value == 0))
            refuse_option(all, OPT_RESUME, "the checkpoint is damaged: its %s is %g", info->name,
                          value);
        if ((value != 0 || info->kind != POSITIVE) &&
            !(has_text && goes_in_text(&saved.all, option)))
            put(option == OPT_ALPHA ? saved.species : &saved.all, option, value);
    }
}

static void recall_settings(const Setup *setup)
{
    const lomac_settings *settings = &setup->settings;
    Group *all = &saved.all;
    const bool named =
        settings->species_count > 1 || setup->species->charge != 1 || setup->species->mass != 1;
    put(all, OPT_DIMS, settings->v_dims - 1 + 2 * (settings->x_dims - 1));
    if (!all->of[OPT_K].count)
        put_each(all, OPT_LENGTH, (double[]){settings->length, settings->length_y},
                 settings->x_dims);
    put(all, OPT_SELF_FIELD, settings->no_self_field);
    if (settings->coulomb > 0)
        put(all, OPT_COULOMB, settings->coulomb);
    if (settings->magnetic[0] != 0 || settings->magnetic[1] != 0 || settings->magnetic[2] != 0)
        put_each(all, OPT_MAGNETIC, settings->magnetic, 3);
    if (settings->boundary[LEFT])
        put_each(all, OPT_BOUNDARY, (double[]){settings->boundary[LEFT], settings->boundary[RIGHT]},
                 2);
    if (settings->boundary[LEFT] == LOMAC_THERMAL || settings->boundary[RIGHT] == LOMAC_THERMAL)
        put_each(all, OPT_WALL_TEMPERATURE, settings->wall_temperature, 2);
    if (settings->floating)
        all->of[OPT_VOLTAGE] = (Value){.count = 1, .text = "floating"};
    put(all, OPT_SVD, settings->svd);
    put(all, OPT_ORDER, settings->order);
    saved.species_count = settings->species_count;
    for (int s = 0; s < saved.species_count; s++) {
        const lomac_species *own = &setup->species[s];
        if (named)
            put_each(&saved.species[s], OPT_SPECIES, (double[]){own->charge, own->mass}, 2);
        suggest(&saved.species[s], OPT_NU, own->nu);
        if (own->bath_nu > 0) {
            Maxwellian *bath = &saved.species[s].bath;
            *bath = (Maxwellian){own->bath_nu, {0}, {own->bath_temperature}, settings->v_dims, 1};
            memcpy(bath->velocity, own->bath_velocity, sizeof bath->velocity);
            put(&saved.species[s], OPT_BATH, own->bath_nu);
        }
    }
    pin_options(&saved, setup);
}

static void mark_as_saved(Group *group)
{
    for (Option i = 0; i < OPTION_COUNT; i++) {
        group->of[i].given = false;
        group->of[i].saved = group->of[i].count > 0;
    }
}

static bool same_but_for_blanks(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " \t\r\n");
        b += strspn(b, " \t\r\n");
        if (!*a || *a != *b)
            return *a == *b;
    }
}

static void check_option(const Group *now, const Group *before, Option option)
{
    const Value *a = &now->of[option], *b = &before->of[option];
    const bool formula = option_info[option].kind == FORMULA;
    const bool surely_unset = from_command && ((formula && option != OPT_F0) ||
                                               option == OPT_NOISE || option == OPT_DRIVE_UNTIL);
    if (!(has_trait(option, FIXED)) || !a->given || !(b->count || surely_unset))
        return;
    bool same = b->count && (!formula || same_but_for_blanks(a->text, b->text));
    for (int n = 0; n < b->count; n++)
        same = same && a->number[n] == b->number[n];
    if (!same)
        refuse_option(now, option, "the checkpoint has %s, which cannot change",
                      !b->count ? "none"
                      : formula ? b->text
                                : value_text(before, option).text);
}

static void check_group(const Group *now, const Group *before)
{
    for (Option option = 0; option < OPTION_COUNT; option++)
        check_option(now, before, option);
}

void recall_checkpoint(Problem *problem, const lomac_io *io)
{
    static char text[LOMAC_MAX_TEXT + 1];
    Options *options = &problem->options;
    lomac_settings *settings = &problem->setup.settings;
    lomac_error error;
    if (lomac_saved_problem(io, settings, problem->setup.species, text, &error))
        refuse_error(problem, &error);
    from_command = settings->notes[0] == NOTES_MARK;
    if (from_command) {
        const bool has_text = *text != '\0';
        read_config(&saved, text, text_of(&options->all, OPT_RESUME));
        spread_defaults(&saved);
        recall_notes(&options->all, settings->notes, has_text);
        problem->mesh_lasts = settings->notes[NOTE_OF_MESH];
        const double tolerance = problem->setup.input_tolerance = settings->notes[NOTE_OF_INPUTS];
        if (tolerance != 0 && tolerance < option_info[OPT_INPUT_TOL].low)
            refuse_option(&options->all, OPT_RESUME,
                          "the checkpoint is damaged: its input-tol is %g", tolerance);
    }
    recall_settings(&problem->setup);
    if (options->species_count && options->species_count != saved.species_count)
        refuse_option(options->species, OPT_SPECIES,
                      "the checkpoint has %d species: name them all, or none", saved.species_count);
    mark_as_saved(&saved.all);
    for (int s = 0; s < saved.species_count; s++) {
        mark_as_saved(&saved.species[s]);
        problem->species[s].had_nu = saved.species[s].of[OPT_NU].varies;
    }
    if (given(&options->all, OPT_DIMS)) /* first, since the axes' values depend on it */
        check_option(&options->all, &saved.all, OPT_DIMS);
    underlay_options(options, &saved);
    problem->resumed = true;
}

void check_unchanged(const Problem *problem)
{
    const Options *options = &problem->options;
    bool restated = false;
    check_group(&options->all, &saved.all);
    for (int s = 0; s < options->species_count; s++) {
        const Group *own = &options->species[s];
        check_group(own, &saved.species[s]);
        if (problem->setup.settings.uniform &&
            variables_of(&problem->species[s].nu) & (1U << VAR_X | 1U << VAR_Y))
            refuse_option(own, OPT_NU,
                          "cannot depend on position: the checkpoint's run is uniform");
        restated |= given(own, OPT_MAXWELLIAN) || given(own, OPT_INITIAL) ||
                    (given(own, OPT_F0) && !saved.species[s].of[OPT_F0].count);
    }
    if (problem->mesh_lasts > 0 && number(&options->all, OPT_T_END) > problem->mesh_lasts)
        note("the mesh was chosen for a run to t = %s; a whole run this long might choose another",
             number_text(problem->mesh_lasts).text);
    if (restated)
        note("the state comes from the checkpoint, not from --maxwellian, --f0 or --initial");
}
