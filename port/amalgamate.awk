# Joins the sources named as arguments into one file, with their own headers written in.

function paste(path,    line, directory) {
    directory = path
    sub(/[^\/]*$/, "", directory)
    while ((getline line < path) > 0) {
        if (line ~ /^#ifndef LOMAC_[A-Z_]*H$/)
            guarded[name_of(path)] = 1
        if (line !~ /^#include "/) {
            print line
            continue
        }
        sub(/^#include "/, "", line)
        sub(/".*/, "", line)
        if (!(name_of(line) in guarded))
            paste(directory line)
    }
    close(path)
}

function name_of(path) {
    sub(/.*\//, "", path)
    return path
}

BEGIN {
    print "/* lomac in one file, made by `make amalgamation`. SPDX-License-Identifier: MIT */"
    print "/* These stand in for the Makefile's flags. lomac_self_test tells whether they held. */"
    print "#if defined(__clang__)"
    print "#pragma STDC FP_CONTRACT OFF"
    print "#elif defined(__GNUC__)"
    print "#pragma GCC optimize(\"fp-contract=off\", \"no-tree-vectorize\", \"no-tree-slp-vectorize\")"
    print "#endif"
    print "#include \"lomac.h\""
    guarded["lomac.h"] = 1
    for (i = 1; i < ARGC; i++) {
        print "\n/* ==== " ARGV[i] " ==== */"
        paste(ARGV[i])
    }
}
