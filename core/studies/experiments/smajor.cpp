#include <lacuna/studies/experiments/papers.h>

// Lu, Zhang and Wu, "A smoothing majorization method for l2-lp matrix minimization" (2015). The numbers are
// those of the columns "Res".

namespace lacuna::experiments {
namespace {

constexpr const char* method = "Smajor";
constexpr const char* paper = "Lu, Zhang and Wu";

Experiment sampling() {
    return {
        .name = "smajor-sampling",
        .title = "Recovery by sampling ratio",
        .method = method,
        .paper = paper,
        .source = "Table 1",
        .description = "Square matrices of rank 5 with Gaussian factors. The rank is not given.",
        .sweep = {.recipes = recipes({"smajor"}, {}),
                  .axes = {axis(matrixSizeAxis, {1200, 1400, 1600, 1800, 2000, 2200, 2400, 2600, 2800, 3000}),
                           axis("keep", {0.39, 0.57})},
                  .matrix = MatrixModel{.rank = 5}},
        .published = numbers({
            {7.73e-6}, // n 1200, SR 0.39
            {2.60e-6}, // n 1200, SR 0.57
            {8.05e-6}, // n 1400, SR 0.39
            {2.51e-6}, // n 1400, SR 0.57
            {8.41e-6}, // n 1600, SR 0.39
            {2.52e-6}, // n 1600, SR 0.57
            {9.21e-6}, // n 1800, SR 0.39
            {2.39e-6}, // n 1800, SR 0.57
            {9.80e-6}, // n 2000, SR 0.39
            {2.53e-6}, // n 2000, SR 0.57
            {1.27e-5}, // n 2200, SR 0.39
            {2.44e-6}, // n 2200, SR 0.57
            {1.39e-5}, // n 2400, SR 0.39
            {2.50e-6}, // n 2400, SR 0.57
            {1.65e-5}, // n 2600, SR 0.39
            {2.42e-6}, // n 2600, SR 0.57
            {1.96e-5}, // n 2800, SR 0.39
            {2.42e-6}, // n 2800, SR 0.57
            {2.28e-5}, // n 3000, SR 0.39
            {2.50e-6}, // n 3000, SR 0.57
        }),
        .shortSteps = 3};
}

/// Section 5.2.
Sweep comparison(RankHint hint) {
    return {.recipes = recipes({"smajor", "svt", "sirls"}, {.keep = 0.39}),
            .axes = {axis(matrixSizeAxis, {1000, 1500, 2000, 2500, 3000}), axis(trueRankAxis, {5, 10, 20})},
            .matrix = MatrixModel(),
            .rankHint = hint};
}

Experiment knownRank() {
    return {.name = "smajor-known-rank",
            .title = "Large matrices of known rank",
            .method = method,
            .paper = paper,
            .source = "Table 3",
            .description =
                "Square matrices with Gaussian factors, 39% known. The rank is given to Smajor and "
                "sIRLS; Lacuna's SVT takes none.",
            .sweep = comparison(RankHint::Exact),
            .published = numbers({
                {7.66e-6, 3.28e-5, 3.39e-4}, // n 1000, rank 5
                {2.04e-5, 3.60e-5, 3.85e-4}, // n 1000, rank 10
                {4.86e-5, 1.01e-4, 4.80e-4}, // n 1000, rank 20
                {8.45e-6, 3.08e-5, 3.33e-4}, // n 1500, rank 5
                {1.60e-5, 3.21e-5, 3.60e-4}, // n 1500, rank 10
                {5.09e-5, 9.24e-5, 4.17e-4}, // n 1500, rank 20
                {9.73e-6, 2.95e-5, 3.28e-4}, // n 2000, rank 5
                {1.67e-5, 2.92e-5, 3.47e-4}, // n 2000, rank 10
                {5.37e-5, 9.22e-5, 3.97e-4}, // n 2000, rank 20
                {1.54e-5, 2.79e-5, 3.19e-4}, // n 2500, rank 5
                {2.50e-5, 2.57e-5, 3.40e-4}, // n 2500, rank 10
                {6.22e-5, 8.07e-5, 3.62e-4}, // n 2500, rank 20
                {2.43e-5, 3.07e-5, 3.11e-4}, // n 3000, rank 5
                {2.62e-5, 2.72e-5, 3.33e-4}, // n 3000, rank 10
                {8.57e-5, 8.83e-5, 3.58e-4}, // n 3000, rank 20
            }),
            .publishedSeeds = 5,
            .shortSteps = 1};
}

Experiment unknownRank() {
    return {.name = "smajor-unknown-rank",
            .title = "Large matrices of unknown rank",
            .method = method,
            .paper = paper,
            .source = "Table 4",
            .description = "Square matrices with Gaussian factors, 39% known. The rank is not given.",
            .sweep = comparison(RankHint::None),
            .published = numbers({
                {7.67e-6, 5.07e-5, 3.49e-4}, // n 1000, rank 5
                {2.15e-5, 1.17e-4, 4.14e-4}, // n 1000, rank 10
                {6.18e-5, 1.22e-4, 4.80e-4}, // n 1000, rank 20
                {8.62e-6, 4.83e-5, 3.38e-4}, // n 1500, rank 5
                {1.61e-5, 1.11e-4, 3.72e-4}, // n 1500, rank 10
                {7.72e-5, 1.16e-4, 4.26e-4}, // n 1500, rank 20
                {9.80e-6, 4.81e-5, 3.30e-4}, // n 2000, rank 5
                {1.90e-5, 9.70e-5, 3.50e-4}, // n 2000, rank 10
                {8.30e-5, 1.05e-4, 4.02e-4}, // n 2000, rank 20
                {1.68e-5, 4.66e-5, 3.24e-4}, // n 2500, rank 5
                {2.67e-5, 9.52e-5, 3.44e-4}, // n 2500, rank 10
                {9.80e-5, 1.04e-4, 3.75e-4}, // n 2500, rank 20
                {2.66e-5, 5.23e-5, 3.16e-4}, // n 3000, rank 5
                {3.89e-5, 9.84e-5, 3.35e-4}, // n 3000, rank 10
                {1.02e-4, 1.07e-4, 3.66e-4}, // n 3000, rank 20
            }),
            .publishedSeeds = 5,
            .shortSteps = 1};
}

} // namespace

std::vector<Experiment> ofSmajor() {
    return {sampling(), knownRank(), unknownRank()};
}

} // namespace lacuna::experiments
