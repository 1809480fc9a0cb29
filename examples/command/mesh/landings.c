/* Times that the steps land on, so that they follow every input. Each interval between rows is cut
 * into pieces on which all inputs are nearly straight lines in time. Samples show where an input
 * bends, and bounds from its formula show that no pulse hides between the samples. */
#include "mesh.h"

#include <math.h>
#include <stdlib.h>

/* No piece is shorter than this share of its time. A jump ends up inside such a piece. */
#define SHORTEST 0x1p-40
/* Gaps are cut in the golden section, which no wave keeps in step with. */
#define SECTION 0.382
/* The tail of a pulse is judged by the pulse's size, but anything else by at most this share of
 * what is near it. */
#define FAINT 1e-3

/* Where parts of a formula cancel, its bounds close in slowly. The search for a pulse then ends
 * after this many samples. */
enum { MOST_SAMPLES = 4096, DEEPEST = 128 };
enum { SCATTERED = 16, MOST_PLACES = SCATTERED + 64 };

/* One summand of an input, which is followed on its own scale. If it also depends on position or
 * on a velocity, it is followed at several places. */
typedef struct Signal {
    Formula formula;
    Range *ranges;
    Option input;
    double growth; /* as the time doubles, in the long run */
    int places;
    double at[MOST_PLACES][VARIABLES];
} Signal;

static double signal_at(Signal *signal, int place, double t)
{
    signal->at[place][VAR_T] = t;
    return finite_or_zero(evaluate(&signal->formula, signal->at[place]));
}

static Range bounds_at(Signal *signal, int place, double start, double end)
{
    evaluate(&signal->formula, signal->at[place]);
    return range_along(&signal->formula, VAR_T, start, end, signal->ranges);
}

static double size_at(Signal *signal, double t)
{
    double size = 0;
    for (int place = 0; place < signal->places && t >= 0; place++)
        size = fmax(size, fabs(signal_at(signal, place, t)));
    return size;
}

/* How far the signal may be from its chord, and how far beyond the values at the chord's ends. */
typedef struct {
    double start, end, bend, overshoot;
    double ends[MOST_PLACES][2];
    int samples; /* that may yet go to that search */
} Piece;

static bool fits(const Piece *piece, int place, double from, double to, Range range)
{
    const double *ends = piece->ends[place],
                 slope = (ends[1] - ends[0]) / (piece->end - piece->start);
    const double first = ends[0] + slope * (from - piece->start),
                 last = ends[0] + slope * (to - piece->start);
    return range.low >=
               fmax(fmin(first, last) - piece->bend, fmin(ends[0], ends[1]) - piece->overshoot) &&
           range.high <=
               fmin(fmax(first, last) + piece->bend, fmax(ends[0], ends[1]) + piece->overshoot);
}

/* Goes from gap to gap, and cuts one in two until its bounds fit, or a sample does not. */
static bool keeps_to_chord(Signal *signal, Piece *piece, int place)
{
    double from = piece->start, gap_end[DEEPEST] = {piece->end};
    for (int top = 0; top >= 0;) {
        const double to = gap_end[top], t = from + SECTION * (to - from);
        const bool sampled = to - from < 0.4 * (piece->end - piece->start);
        if (t == from || top + 1 == DEEPEST ||
            (sampled && (piece->samples == 0 ||
                         fits(piece, place, from, to, bounds_at(signal, place, from, to))))) {
            from = gap_end[top--];
            continue;
        }
        const double value = signal_at(signal, place, t);
        if (!fits(piece, place, t, t, (Range){value, value}))
            return false;
        gap_end[++top] = t;
        piece->samples -= sampled;
    }
    return true;
}

static bool keeps_to_chords(Signal *signal, Piece *piece, int samples)
{
    piece->samples = samples;
    for (int place = 0; place < signal->places; place++)
        if (!keeps_to_chord(signal, piece, place))
            return false;
    return true;
}

/* Returns the signal's size at the piece's ends. */
static double start_piece(Piece *piece, Signal *signal, double start, double end)
{
    double size = 0;
    piece->start = start;
    piece->end = end;
    for (int place = 0; place < signal->places; place++)
        for (int i = 0; i < 2; i++)
            size =
                fmax(size, fabs(piece->ends[place][i] = signal_at(signal, place, i ? end : start)));
    return size;
}

/* The size that it has within a few lengths of the piece. It takes two samples to count, since one
 * might hit a narrow peak. A signal that keeps growing is not judged by its future, which the run
 * may never reach; but a power of t is spared its faint beginning. */
static double size_nearby(Signal *signal, const Piece *piece, double row_end)
{
    static const double lengths[][2] = {{-6, -8}, {-2, -3}, {3, 4}, {7, 9}};
    const double length = piece->end - piece->start;
    double size = signal->growth <= 256 ? FAINT * size_at(signal, row_end) : 0;
    for (int i = 0; i < (signal->growth <= 1.5 ? 4 : 2); i++)
        size = fmax(size, fmin(size_at(signal, piece->start + lengths[i][0] * length),
                               size_at(signal, piece->start + lengths[i][1] * length)));
    return size;
}

/* The bounds at one instant are as wide as the rounding, unless it is the instant of a jump. */
static double noise_of(Signal *signal, const Piece *piece)
{
    double noise = 1e-290;
    for (int place = 0; place < signal->places; place++) {
        const Range first = bounds_at(signal, place, piece->start, piece->start),
                    last = bounds_at(signal, place, piece->end, piece->end);
        noise = fmax(noise, 4 * fmin(first.high - first.low, last.high - last.low));
    }
    return noise;
}

static bool is_straight(Signal *signal, double start, double end, double share, double row_end)
{
    Piece piece;
    const double own = start_piece(&piece, signal, start, end);
    piece.bend = piece.overshoot = share * own;
    if (keeps_to_chords(signal, &piece, 16) && piece.samples > 0) /* as most pieces do */
        return true;
    const double nearby = size_nearby(signal, &piece, row_end), noise = noise_of(signal, &piece);
    piece.bend = share * fmax(own, nearby) + noise;
    piece.overshoot = share * fmax(own, FAINT * nearby) + noise;
    return keeps_to_chords(signal, &piece, MOST_SAMPLES);
}

static bool all_are_straight(Landings *landings, double start, double end, double share)
{
    for (int i = 0; i < landings->count; i++)
        if (!is_straight(&landings->signals[i], start, end, share, landings->row_end)) {
            landings->input = landings->too_brief ? landings->input : landings->signals[i].input;
            return false;
        }
    return true;
}

/* A shortest piece holds a jump. Its place is then too rough for a pulse of a thousand such pieces.
 */
static void look_for_pulse(Landings *landings, double start, double end)
{
    const double margin = 1000 * (end - start);
    for (int i = 0; i < landings->count && !landings->too_brief; i++) {
        Signal *signal = &landings->signals[i];
        Piece piece;
        const double own = start_piece(&piece, signal, fmax(start - margin, 0), end + margin);
        piece.bend = piece.overshoot = 4 * own + noise_of(signal, &piece);
        landings->too_brief = !keeps_to_chords(signal, &piece, MOST_SAMPLES);
        landings->input = landings->too_brief ? signal->input : landings->input;
    }
}

/* Near t = 0, this stands for the time in SHORTEST. */
static double earliest_of(const Landings *landings)
{
    return 1e-6 * number(&landings->problem->options.all, OPT_EVERY);
}

/* Bisects for the end of the longest straight piece. A jump is closed in on, and otherwise the rest
 * of the row is divided evenly. */
static double end_of_piece(Landings *landings)
{
    const double start = landings->next, rest = landings->row_end - start, share = landings->share;
    double good = start, bad = landings->row_end;
    if (all_are_straight(landings, start, bad, share))
        return bad;
    while (bad - good > 0.2 * (good - start) || !all_are_straight(landings, good, bad, share)) {
        const double middle = good + (bad - good) / 2;
        if (bad - good < SHORTEST * fmax(bad, earliest_of(landings))) {
            if (good == start)
                look_for_pulse(landings, start, bad);
            return good > start ? good : bad;
        }
        *(all_are_straight(landings, start, middle, share) ? &good : &bad) = middle;
    }
    return start + rest / ceil(rest / (good - start));
}

/* A multistep formula also looks back. So after a kink its pieces start short, and grow. */
static double next_landing(Landings *landings)
{
    const double start = landings->next;
    double end = end_of_piece(landings);
    while (landings->regrowth > 0 && end - start > SHORTEST * fmax(end, earliest_of(landings)) &&
           !all_are_straight(landings, fmax(2 * start - end, 0), end, 8 * landings->share))
        end = start + (end - start) / landings->regrowth;
    return end;
}

double landing_after(Landings *landings, double t)
{
    while (landings->next <= t && !stop_signal) {
        const double last = landings->next;
        if (last == landings->row_end)
            landings->row_end = row_time(landings->problem, ++landings->row);
        landings->next = next_landing(landings);
        landings->pace = landings->next - last;
    }
    return landings->next;
}

/* It depends on at most two other variables: x and y, or one velocity. */
static void choose_places(Signal *signal, const Problem *problem, const lomac_species *own)
{
    const double highs[] = {problem->length[0], problem->length[1], own->v_max[0], own->v_max[1],
                            own->v_max[2]};
    const int scattered = variables_of(&signal->formula) == 1U << VAR_T ? 0 : SCATTERED;
    int crossings = 1;
    for (Variable v = 0; v < VAR_T; v++) {
        const double low = v >= VAR_VX ? -highs[v] : 0;
        const Landmarks marks = find_landmarks(&signal->formula, v, low, highs[v]);
        for (int i = 0; i < MOST_PLACES; i++)
            signal->at[i][v] = i < scattered ? low + (highs[v] - low) * scatter(i, v == VAR_Y)
                                             : marks.at[(i - scattered) / crossings % marks.count];
        crossings *= marks.count;
    }
    signal->places = scattered + crossings;
}

static double find_growth(Signal *signal)
{
    double size[2] = {1e-290, 1e-290};
    for (int place = 0; place < signal->places; place++)
        for (int i = 0; i < 2; i++) {
            const Range range = bounds_at(signal, place, 1e9 * (i + 1), 2e9 * (i + 1));
            size[i] = fmax(size[i], fmax(range.high, -range.low));
        }
    return size[1] < HUGE_VAL ? size[1] / size[0] : HUGE_VAL;
}

static void add_signals(Landings *landings, const Formula *formula, Option input,
                        const lomac_species *own)
{
    int *summands = find_summands(formula, VAR_T);
    for (const int *node = summands; *node >= 0; node++) {
        landings->signals = resized(landings->signals, (size_t)++landings->count * sizeof(Signal));
        Signal *signal = &landings->signals[landings->count - 1];
        *signal = (Signal){.formula = extract_formula(formula, *node), .input = input};
        signal->ranges = zeroed((size_t)signal->formula.count, sizeof(Range));
        choose_places(signal, landings->problem, own);
        signal->growth = find_growth(signal);
    }
    free(summands);
}

/* The factors give each integrator about the same error in an input's integral. At order 2 a step
 * may double. At order 3 it may not do so again and again, but the library cuts up one that grows
 * by more. */
static void suit_integrator(Landings *landings, const Setup *setup)
{
    const lomac_integrator integrator = setup->settings.integrator;
    const bool split = integrator == LOMAC_INTEGRATOR_SPLIT,
               second_order = setup->settings.order == 2 && !split;
    bool implicit = integrator == LOMAC_INTEGRATOR_IMPLICIT;
    EACH_SPECIES (species, landings->problem)
        implicit |= integrator == LOMAC_INTEGRATOR_AUTO && collides(species);
    landings->regrowth = second_order ? 2 : implicit ? 4 : 0;
    landings->share = setup->input_tolerance * (split          ? 2
                                                : second_order ? 0.03
                                                : implicit     ? 0.1
                                                               : 1);
}

void open_landings(Landings *landings, const Problem *problem, const Setup *setup, double start)
{
    Input inputs[MAX_INPUTS];
    const int count = list_inputs(inputs, problem);
    *landings = (Landings){.problem = problem, .pace = HUGE_VAL};
    suit_integrator(landings, setup);
    for (const Input *input = inputs; input < inputs + count; input++) {
        const lomac_species *own = &setup->species[input->species];
        if (!input->f)
            add_signals(landings, input->formula, input->option, own);
        else if (depends_on(input->formula, VAR_T))
            for (int i = 0; i < input->f->terms * FACTORS; i++)
                add_signals(landings, &input->f->products[i / FACTORS].factor[i % FACTORS],
                            input->option, own);
    }
    landings->row = (int64_t)(start / number(&problem->options.all, OPT_EVERY)) + 1;
    while ((landings->row_end = row_time(problem, landings->row)) > start)
        landings->row--;
    landings->next = landings->count ? landings->row_end : HUGE_VAL;
}

void close_landings(Landings *landings)
{
    for (int i = 0; i < landings->count; i++) {
        free_formula(&landings->signals[i].formula);
        free(landings->signals[i].ranges);
    }
    free(landings->signals);
}
