#include <lacuna/studies/experiments/papers.h>

#include <cmath>

// Zhang, Yin and Xin, "Transformed Schatten-1 iterative thresholding algorithms for matrix rank minimization
// and applications". The numbers are those of the columns "rel.err" and "PSNR".

namespace lacuna::experiments {
namespace {

constexpr const char* method = "TS1";
constexpr const char* paper = "Zhang, Yin and Xin";

/// Section 4.2.1.
Sweep knownRank(int size, double keep, std::vector<double> ranks) {
    return {.recipes = recipes({"ts1-s1", "ts1-s2", "sirls", "irucl-q", "lmafit"}, {.keep = keep}),
            .axes = {axis(trueRankAxis, std::move(ranks))},
            .matrix = MatrixModel{{size, size}},
            .rankHint = RankHint::Exact};
}

Experiment smallMatrices() {
    return {.name = "ts1-known-rank",
            .title = "Recovery by rank, with the rank given",
            .method = method,
            .paper = paper,
            .source = "Table 1",
            .description =
                "100x100 matrices with Gaussian factors, 40% known. The paper's sIRLS did not converge "
                "from rank 14 on.",
            .sweep = knownRank(100, 0.4, {5, 6, 7, 8, 9, 10, 14, 15, 16, 17, 18}),
            .published = numbers({
                {1.89e-05, 7.58e-07, 7.09e-06, 7.86e-06, 1.96e-06}, // rank 5
                {7.13e-06, 7.37e-07, 8.59e-06, 1.14e-05, 2.18e-06}, // rank 6
                {1.39e-05, 6.34e-07, 8.14e-06, 1.28e-05, 2.27e-06}, // rank 7
                {2.04e-05, 7.70e-07, 1.31e-05, 3.03e-05, 2.67e-06}, // rank 8
                {2.08e-05, 9.97e-07, 2.02e-05, 1.68e-04, 3.21e-06}, // rank 9
                {3.26e-05, 1.11e-06, 1.93e-02, 3.21e-04, 3.54e-06}, // rank 10
                {1.10e-05, 1.03e-05, NAN, 3.80e-05, 5.74e-06},      // rank 14
                {1.05e-05, 9.88e-06, NAN, 5.28e-05, 5.87e-02},      // rank 15
                {3.86e-05, 1.79e-05, NAN, 7.57e-05, 1.44e-01},      // rank 16
                {1.50e-04, 7.10e-05, NAN, 9.40e-05, 3.80e-01},      // rank 17
                {5.63e-04, 4.15e-04, NAN, 1.49e-04, 4.43e-01},      // rank 18
            })};
}

Experiment largeMatrices() {
    return {.name = "ts1-large",
            .title = "Large matrices, with the rank given",
            .method = method,
            .paper = paper,
            .source = "Table 2",
            .description = "1000x1000 matrices with Gaussian factors, 30% known.",
            .sweep =
                knownRank(1000, 0.3, {30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110}),
            .published = numbers({
                {4.94e-06, 4.88e-06, 3.48e-06, 6.51e-06, 1.35e-06}, // rank 30
                {5.33e-06, 5.19e-06, 3.77e-06, 7.12e-06, 1.33e-06}, // rank 35
                {5.57e-06, 5.46e-06, 3.31e-06, 7.99e-06, 1.44e-06}, // rank 40
                {5.74e-06, 5.69e-06, 4.74e-06, 8.43e-06, 1.51e-06}, // rank 45
                {5.95e-06, 5.88e-06, 4.85e-06, 9.55e-06, 1.74e-06}, // rank 50
                {6.17e-06, 6.10e-06, 6.11e-06, 1.07e-05, 1.96e-06}, // rank 55
                {6.32e-06, 6.27e-06, 1.09e-05, 1.17e-05, 2.05e-06}, // rank 60
                {6.55e-06, 6.52e-06, 1.18e-02, 1.99e-05, 8.73e-03}, // rank 65
                {6.94e-06, 6.78e-06, 2.46e-02, 3.77e-05, 3.54e-02}, // rank 70
                {6.99e-06, 6.99e-06, 3.54e-02, 7.08e-05, 6.54e-02}, // rank 75
                {7.26e-06, 7.30e-06, 5.45e-02, 1.32e-04, 9.51e-02}, // rank 80
                {7.49e-06, 7.57e-06, 7.10e-02, 2.46e-04, 1.32e-01}, // rank 85
                {7.83e-06, 7.77e-06, 9.86e-02, 4.16e-04, 1.60e-01}, // rank 90
                {8.11e-06, 8.00e-06, 1.41e-01, 6.75e-04, 1.82e-01}, // rank 95
                {9.47e-06, 8.45e-06, 1.75e-01, 1.05e-03, 2.00e-01}, // rank 100
                {3.71e-05, 1.03e-05, 2.03e-01, 1.68e-03, 2.20e-01}, // rank 105
                {1.23e-04, 3.47e-05, 2.27e-01, 2.41e-03, 2.45e-01}, // rank 110
            }),
            .shortSteps = 2};
}

Experiment estimatedRank() {
    return {.name = "ts1-estimated-rank",
            .title = "Recovery by rank, with the rank estimated",
            .method = method,
            .paper = paper,
            .source = "Table 5",
            .description =
                "100x100 matrices with Gaussian factors, 40% known. Solvers that lower an overestimate "
                "start from one and a half times the rank.",
            .sweep = {.recipes =
                          recipes({"ts1-s1", "ts1-s2", "fpca", "sirls", "irucl-q", "lmafit"}, {.keep = 0.4}),
                      .axes = {axis(trueRankAxis, {10, 11, 12, 13, 14, 15})},
                      .matrix = MatrixModel{{100, 100}},
                      .rankHint = RankHint::Overestimate},
            .published = numbers({
                {7.46e-06, 2.43e-03, 2.26e-01, 5.40e-01, 1.84e-05, 2.64e-01}, // rank 10
                {1.04e-05, 1.15e-02, 2.23e-01, 5.58e-01, 2.15e-05, 2.48e-01}, // rank 11
                {9.94e-06, 7.62e-03, 2.28e-01, 5.80e-01, 2.51e-05, 2.44e-01}, // rank 12
                {3.71e-02, 5.71e-03, 2.25e-01, 5.78e-01, 3.35e-05, 2.24e-01}, // rank 13
                {7.02e-03, 1.03e-03, 2.23e-01, 5.73e-01, 3.97e-05, 2.19e-01}, // rank 14
                {4.96e-03, 2.88e-03, 2.18e-01, 5.82e-01, 4.82e-05, 2.12e-01}, // rank 15
            })};
}

Experiment noisyImage() {
    return {.name = "ts1-noisy-image",
            .title = "A noisy image of rank 40",
            .method = method,
            .paper = paper,
            .source = "Table 7",
            .description =
                "The image is cut to rank 40, and that rank is given, as for the paper's LMaFit-fix. "
                "The noise is a share of the image's norm, and the solvers estimate it.",
            .measure = &SweepMeasures::psnr,
            .sweep = {.recipes = recipes({"ts1-s2", "irucl-q", "lmafit"},
                                         {.noise = {Noise::Kind::Relative}, .cutToRank = 40}),
                      .axes = {axis("keep", {0.3, 0.4, 0.5}),
                               axis("noise-relative", {0.01, 0.05, 0.10, 0.15, 0.20, 0.25})},
                      .rankHint = RankHint::Exact},
            .image = boat(),
            .published = numbers({
                {44.21, 43.28, 45.02}, // SR 0.3, noise 0.01
                {30.55, 29.55, 29.28}, // SR 0.3, noise 0.05
                {24.89, 24.99, 18.52}, // SR 0.3, noise 0.10
                {22.57, 22.74, 15.98}, // SR 0.3, noise 0.15
                {20.89, 21.05, 14.03}, // SR 0.3, noise 0.20
                {19.60, 19.75, 12.73}, // SR 0.3, noise 0.25
                {44.30, 43.25, 45.02}, // SR 0.4, noise 0.01
                {30.58, 29.39, 27.91}, // SR 0.4, noise 0.05
                {24.74, 24.86, 19.19}, // SR 0.4, noise 0.10
                {22.57, 22.72, 16.21}, // SR 0.4, noise 0.15
                {20.89, 21.08, 14.43}, // SR 0.4, noise 0.20
                {19.56, 19.68, 12.57}, // SR 0.4, noise 0.25
                {44.26, 43.30, 45.01}, // SR 0.5, noise 0.01
                {30.54, 29.47, 29.62}, // SR 0.5, noise 0.05
                {24.80, 24.94, 19.09}, // SR 0.5, noise 0.10
                {22.59, 22.74, 16.32}, // SR 0.5, noise 0.15
                {20.89, 21.07, 14.38}, // SR 0.5, noise 0.20
                {19.52, 19.71, 12.74}, // SR 0.5, noise 0.25
            }),
            .shortSteps = 1};
}

} // namespace

std::vector<Experiment> ofTs1() {
    return {smallMatrices(), largeMatrices(), estimatedRank(), noisyImage()};
}

} // namespace lacuna::experiments
