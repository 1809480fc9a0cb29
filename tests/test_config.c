/* Config files, as people save them. */
#include "shell.h"

#define OPTIONS                                                                                    \
    "custom --maxwellian 1,-0.5,1 --maxwellian 0.1,2,0.5 --nu 0.001 " SMALL "--v-max 7 --t-end "   \
    "0.2"

static const char plain[] = "case = custom\nmaxwellian = 1,-0.5,1\nmaxwellian = 0.1,2,0.5\n"
                            "nu = 0.001\nnx = 8\nnv = 16\nv-max = 7\nt-end = 0.2\n";

static Outcome run_config(const void *bytes, size_t size, const char *more)
{
    write_scratch("run.cfg", bytes, size);
    return shell("$LOMAC --config run.cfg %s", more);
}

static void every_spelling_gives_the_same_run(void)
{
    static const char *const files[] = {
        plain,
        "case = custom;\nmaxwellian = 1,-0.5,1 ; 2 beams\nmaxwellian = 1/10,2,min(0.5, 1) # "
        "3,4,5\nnu = 0.001#weak\n"
        "nx = 2^3 # 16\nnv = 16 ; nv = 32\nv-max = 7;wide\nt-end = 0.2 ; 5\nprofiles = p.csv "
        "#out\n",
        "\xef\xbb\xbf[Run]\r\n\r\nCASE=Custom\r\nMaxwellian = \"1, -0.5, "
        "1\"\r\nMAXWELLIAN='0.1,2,0.5' ; beam\r\n"
        "\tNu\t=\t1d-3   # a = b\r\n; caf\xe9\r\nNX = 8.0\r\nnv = +16\r\nV_Max = 7.\r\n--t_end = "
        ".2",
        "case = \xe2\x80\x9c"
        "custom\xe2\x80\x9d\rmaxwellian = 1,\xe2\x88\x92"
        "0.5,1\rmaxwellian = 1E-1,2,5D-1\r"
        "nu\xc2\xa0= 0.001\r[mesh] # x and v\r\"nx\" = 8\rnv = 16\rv max = 7\rt-end = 0.2\r\x1a"};
    const char *expected = fingerprint_of(shell("$LOMAC " OPTIONS));
    for (int i = 0; i < COUNT(files); i++)
        CHECK(strcmp(fingerprint_of(run_config(files[i], strlen(files[i]), "")), expected) == 0);
    for (size_t form = 0; form < 8;
         form++) { /* UTF-16 and UTF-32, each way, with a mark or without */
        const size_t unit = form & 1 ? 4 : 2, low = form & 2 ? unit - 1 : 0, marked = form >> 2;
        unsigned char *bytes = allocate(4 * sizeof plain);
        bytes[low] = 0xff;
        bytes[low ? low - 1 : 1] = marked ? 0xfe : 0;
        for (size_t i = 0; plain[i]; i++)
            bytes[(i + marked) * unit + low] = (unsigned char)plain[i];
        CHECK(strcmp(fingerprint_of(run_config(bytes, (strlen(plain) + marked) * unit, "")),
                     expected) == 0);
    }
}

static void a_sections_keys_belong_to_its_species(void)
{
    static const char *const files[] = {
        "[DEFAULT]\nnv = 16\n[electrons]\nmaxwellian = 1,0.5,1\nnu = 0.3\nspecies = "
        "-1,1\n[ions]\nalpha = 0\n"
        "maxwellian = 0.5,0,2\nspecies = 2,7\n[run]\nnx = 8\nt-end = 0.2\n",
        "[e]\nspecies = -1,1\nmaxwellian = 1,0.5,1\n[e.more]\nnu = 0.3\n[ions]\nalpha = 0\nspecies "
        "= 2,7\n"
        "maxwellian = 0.5,0,2\n[mesh]\nnx = 8\nnv = 16\nt-end = 0.2\n",
        ("[plasma]\nnv = 16\nspecies = -1,1\nmaxwellian = 1,0.5,1\nnu = 0.3\nspecies = 2,7\n"
         "alpha = 0\n[more]\nmaxwellian = 0.5,0,2\nnx = 8\nt-end = 0.2\n")};
    const char *expected = fingerprint_of(
        shell("$LOMAC --nx 8 --nv 16 --t-end 0.2 --species -1,1 --maxwellian 1,0.5,1 "
              "--nu 0.3 --species 2,7 --maxwellian 0.5,0,2 --alpha 0"));
    for (int i = 0; i < COUNT(files); i++) {
        const Outcome run = run_config(files[i], strlen(files[i]), "");
        CHECK(strcmp(fingerprint_of(run), expected) == 0);
        CHECK(!strstr(run.err, "its nv is the default for all") == (i != 1));
    }
}

static void the_command_line_wins(void)
{
    const Outcome run = run_config(plain, strlen(plain), "--nu 2 --maxwellian 1,0,1");
    const Outcome same =
        shell("$LOMAC custom --maxwellian 1,0,1 --nu 2 " SMALL "--v-max 7 --t-end 0.2");
    CHECK(strcmp(fingerprint_of(run), fingerprint_of(same)) == 0);
}

static void a_printed_config_repeats_the_run(void)
{
    static const char *const runs[] = {
        OPTIONS " --k 0.123456789012345678 --integrator implicit --drive 0.1 --drive-until 0.1",
        "two-stream --nu 0.5 " SMALL "--t-end 0.2 --dt 0.001 --tol auto --every 0.03",
        "weak-landau --alpha 0 --drive 1 --drive-mode 0 " SMALL "--t-end 0.2",
        "custom --maxwellian 3,1,0.7 " SMALL
        "--t-end 0.2 --profiles 'a #1;\".csv' --snapshot-at 0.05,0.11"};
    for (int i = 0; i < COUNT(runs); i++) {
        const Outcome direct = shell("$LOMAC %s", runs[i]);
        const Outcome repeated =
            shell("$LOMAC %s --print-config > b.cfg && $LOMAC --config b.cfg", runs[i]);
        CHECK(strcmp(fingerprint_of(direct), fingerprint_of(repeated)) == 0 &&
              strcmp(direct.out, repeated.out) == 0);
    }
}

static void what_is_ambiguous_gets_its_line_and_cause(void)
{
    static const char *const cases[][2] = {
        {"case = weak-landau\r\nnu = 0,1\r\n",
         "line 2: nu = 0,1: at position 2: a comma is ambiguous"},
        {"nu = 1\n\nNU = 1\n", "line 3: 'nu' is repeated: line 1"},
        {"vmax = 6\n", "line 1: unknown key 'vmax'; the nearest is 'v-max'"},
        {"tolerance = 1\n", "the nearest is 'tol'"},
        {"config = other\n", "unknown key"},
        {"# hello\nnu 1\n", "line 2: expected key = value"},
        {"nu = # none\n", "has no value"},
        {"nu = 1 2\n", "line 1: nu = 1 2"},
        {"case = \"custom\n", "not closed"},
        {"case = 'custom' x\n", "after the closing quote"},
        {"maxwellian = 0,5,0,1\n", "three numbers"},
        {"case = weak-landau\ndt = 1\n", "line 2: dt = 1: dt is 1, but the stability limit"},
        {"maxwellian = 0.5,2,1; 0.5,-2,1\n", "on a line of its own"},
        {"maxwellian = 0.5,2,1 ; maxwellian = 0.5,-2,1\n", "on a line of its own"},
        {"snapshot-at=1;2;3\n", "Put commas between the times"},
        {"snapshot-at=1#2\n", "Put commas between the times"},
        {"profiles = run#1.csv\n", "Put the name in quotes"},
        {"profiles = run #1.csv\n", "Put the name in quotes"},
        {"nx = 8; nv = 16\n", "looks like input"},
        {"nu = 0.1;0.2\n", "looks like input"},
        {"f0 = exp(-v^2); + 1\n", "looks like input"},
        {"nu = 0.1 ! note\n", "a comment starts with #"},
        {"species = 1,1\nnu = 1\nspecies = 1,2\nnu = 1\nnu = 2\n",
         "line 5: 'nu' is repeated: line 4"},
        {"", "name a case"}};
    for (int i = 0; i < COUNT(cases); i++) {
        write_scratch("bad.cfg", cases[i][0], strlen(cases[i][0]));
        check_bad_input("--config bad.cfg", cases[i][1]);
    }
    write_scratch("bad.cfg", "nu = 1\0\1\2", 9);
    check_bad_input("--config bad.cfg", "not text");
    check_bad_input("--config missing.cfg", "missing.cfg: cannot read");
}

void test_config(void)
{
    RUN(every_spelling_gives_the_same_run);
    RUN(a_sections_keys_belong_to_its_species);
    RUN(the_command_line_wins);
    RUN(a_printed_config_repeats_the_run);
    RUN(what_is_ambiguous_gets_its_line_and_cause);
}
