# Compares a history from minimal.c with a reference that has the same times:
#
#     awk -f error.awk REFERENCE.csv HISTORY.csv
#
# The error is the largest difference in the square root of the electric energy, over its peak.
BEGIN { FS = "," }
FNR == 1 { next }
NR == FNR { exact[FNR] = sqrt($2); next }
FNR == 2 { first = $5 }
FNR in exact {
    if (exact[FNR] > peak) peak = exact[FNR]
    if ((square = (sqrt($2) - exact[FNR]) ^ 2) > error) error = square
    if ((square = ($5 / first - 1) ^ 2) > drift) drift = square
}
END { printf "error %.0e drift %.0e\n", sqrt(error) / peak, sqrt(drift) }
