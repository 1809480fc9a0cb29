/* libFuzzer target: parses, and evaluates and separates whatever parses. */
#include "input/formula.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Product products[MAX_FORMULA_TERMS];
    const double at[VARIABLES] = {0.3, -2, 0, 1e300, 1e-310, 7};
    Formula formula;
    Mistake mistake;
    if (!parse_formula(&formula, &mistake, (const char *)data, size, ~0U)) {
        if (mistake.position < 0 || (size_t)mistake.position > size || !mistake.cause[0])
            abort();
        return 0;
    }
    evaluate(&formula, at);
    for (int factor = FACTORS * separate(products, &formula) - 1; factor >= 0; factor--) {
        evaluate(&products[factor / FACTORS].factor[factor % FACTORS], at);
        free_formula(&products[factor / FACTORS].factor[factor % FACTORS]);
    }
    free_formula(&formula);
    return 0;
}
