#include <lacuna/studies/experiments/papers.h>

// Lu and Zhang, "Iterative reweighted singular value minimization methods for lp regularized unconstrained
// matrix minimization" (2014). Its APGL is Lacuna's apg, and its IRucLq-M is irucl-q.

namespace lacuna::experiments {
namespace {

constexpr const char* method = "IRSVM and NPG";
constexpr const char* paper = "Lu and Zhang";

std::vector<Recipe> compared(const Damage& damage) {
    return recipes({"irsvm-1", "irsvm-2", "npg", "apg", "irucl-q"}, damage);
}

Experiment successRate() {
    // Section 5.1 reads one rank off the figure.
    Table published(5);
    const Published almostAll{.claim = "almost all"};
    published[3] = {almostAll, almostAll, almostAll, {0.0}, {.claim = "about half"}};
    return {
        .name = "irsvm-success",
        .title = "Success rate by rank",
        .method = method,
        .paper = paper,
        .source = "Figure 1",
        .description =
            "200x200 matrices with Gaussian factors, 20% known. A success has a relative error "
            "below 0.001. The paper's text gives the rates at rank 19; the other ranks are Lacuna's choice.",
        .measure = &SweepMeasures::success,
        .sweep = {.recipes = compared({.keep = 0.2}),
                  .axes = {axis(trueRankAxis, {7, 11, 15, 19, 21})},
                  .matrix = MatrixModel{{200, 200}},
                  .rankHint = RankHint::Overestimate},
        .published = published,
        .publishedSeeds = 50,
        .shortSeeds = 2,
        .shortSteps = 4};
}

Experiment image() {
    return {.name = "irsvm-image",
            .title = "An image of rank 40",
            .method = method,
            .paper = paper,
            .source = "Table 1",
            .description =
                "The image is cut to rank 40. Only IRucL-q is given that rank; the paper gives it to "
                "APGL too.",
            .sweep = {.recipes = compared({.cutToRank = 40}),
                      .axes = {axis("keep", {0.3, 0.2, 0.1})},
                      .rankHint = RankHint::Exact},
            .image = boat(),
            .published = numbers({
                {2.64e-3, 1.21e-3, 1.48e-3, 1.64e-2, 4.61e-3}, // SR 0.3
                {1.39e-2, 1.16e-2, 1.36e-2, 4.03e-2, 3.72e-2}, // SR 0.2
                {1.58e-1, 1.58e-1, 1.60e-1, 2.53e-1, 1.66e-1}, // SR 0.1
            })};
}

} // namespace

std::vector<Experiment> ofIrsvm() {
    return {successRate(), image()};
}

} // namespace lacuna::experiments
