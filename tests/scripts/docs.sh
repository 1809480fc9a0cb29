#!/bin/sh
# Runs what the docs tell people to run, and checks what they say will come of it.
. tests/scripts/common.sh

TREE=$WORK/tree

prepare() {
    build BUILD="$WORK" dist
    mkdir "$TREE" "$WORK/bin"
    tar -C "$TREE" --strip-components=1 -xzf "$WORK"/lomac-*.tar.gz
    build -C "$TREE"
    ln -s "$TREE/build/lomac" "$WORK/bin"
    printf '#!/bin/sh\nexec %s "$@"\n' "$(command -v "${PYTHON:-python3}")" > "$WORK/bin/python3"
    chmod +x "$WORK/bin/python3"
}

# blocks LANGUAGE FILE
blocks() {
    awk -v fence="\`\`\`$1" '/^```$/ { inside = 0 } inside; $0 == fence { inside = 1 }' "$2"
}

# The targets left out here are ones that CI runs by themselves.
commands_run() {
    blocks sh "$1" | grep -Ev '^(make (test|bench|figures)|\.ci/run)' > "$WORK/commands.sh" || true
    blocks c "$1" > "$TREE/program.c"
    cd "$TREE"
    HOME=$WORK PATH=$WORK/bin:$PATH MPLBACKEND=Agg sh -ex "$WORK/commands.sh"
}

# The tutorial leaves NAME.csv for each exercise. Prints the error, then the energy's drift.
outcome() {
    awk -f examples/error.awk "tests/data/$1-nu0.csv" "$TREE/$2.csv"
}

# expect CASE NAME CONDITION
expect() {
    echo "note: $2: $(outcome "$1" "$2")"
    outcome "$1" "$2" | awk "{ error = \$2; drift = \$4; exit !($3) }"
}

exercises() {
    expect weak-landau weak 'error < 1e-4 && drift < 1e-14'
    expect bump-on-tail no-current 'error > 0.9 && drift < 1e-14'
    expect weak-landau no-extra 'error > 2e-3 && error < 1e-2'
    expect weak-landau no-extra-small-dt 'error > 0.5'
    expect weak-landau no-correction 'error < 1e-4 && drift > 1e-9 && drift < 1e-8'
}

plots() {
    cd "$WORK"
    plot="$WORK/bin/python3 $ROOT/examples/plot.py"
    bin/lomac weak-landau --nx 4 --nv 16 --t-end 0.2 --snapshot run.t1.npy > history.csv
    $plot run.t1.npy -o timed.png
    bin/lomac weak-landau --dims 2d2v --t-end 0.2 --species -1,1 --species 1,4 --snapshot two.npy \
        --slice vx,vy,x=1 --snapshot-at 0,0.2 --profiles two.csv > both.csv
    $plot two.s* -o slices.png
    $plot two.csv -o profiles.png
    bin/lomac weak-landau --self-field off --t-end 0.2 --profiles gas.csv > cooling.csv
    for file in gas cooling; do PYTHONWARNINGS=error::UserWarning $plot $file.csv -o $file.png; done
    $plot both.csv history.csv -o histories.png
    if env -u DISPLAY -u WAYLAND_DISPLAY -u MPLBACKEND sh -c "$plot history.csv" 2> errors; then
        fail "it drew nothing, and did not say so"
    fi
    grep "no display" errors
}

options_are_documented() {
    for option in $("$TREE/build/lomac" --help | sed -n 's/^  \(--[a-z0-9-]*\).*/\1/p'); do
        grep -q -e "\`${option}[ \`]" docs/command.md || fail "docs/command.md lacks $option"
        sed 's/\\-/-/g' docs/lomac.1 | grep -Eq -e "^\.BI? \"?$option( |$)" || fail "the man page lacks $option"
    done
}

links_lead_somewhere() {
    for page in README.md docs/*.md third_party/README.md; do
        grep -o '](\([^)#]*\)' "$page" | cut -c3- | while read -r target; do
            [ -e "$(dirname "$page")/$target" ] || fail "$page: no $target"
        done
    done
}

check "a fresh tree builds" prepare
for page in README.md docs/*.md; do
    if grep -q '^```sh$' "$page"; then
        check "the commands in $page run" commands_run "$page"
    fi
done
check "the tutorial's exercises come out as it says" exercises
check "the plot script draws every kind of file, or says why not" plots
check "every option is in the manual and the man page" options_are_documented
check "links lead somewhere" links_lead_somewhere
finish
