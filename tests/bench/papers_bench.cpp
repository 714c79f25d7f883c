// The papers' experiments at Lacuna's defaults, beside the published results.
// Usage: bench-papers [BOAT], where BOAT is the 512x512 "boat" of the USC-SIPI database.

#include "tests/support/completion.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/support/error.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/core.h>

#include <cmath>
#include <cstdio>

using namespace lacuna;
using namespace lacuna::test;

namespace {

enum class Measure { RelativeError, Psnr, Rmse };

void heading(std::string_view title) {
    fmt::print("\n{}\n{:8} {:34} {:>9} {:>10} {:>5} {:>10} {:>8}\n", title, "solver", "problem", "result",
               "published", "rank", "iterations", "seconds");
}

void row(std::string_view solver, const std::string& label, const Completion& problem,
         const ParameterValues& values, std::string_view published,
         Measure measure = Measure::RelativeError) {
    const Stopwatch stopwatch;
    const Solution solution = complete(problem, solver, values);
    const double seconds = stopwatch.seconds();
    const double error = rmse(solution.image, problem.truth);
    const std::string result =
        measure == Measure::Psnr
            ? fmt::format("{:.2f}", -20 * std::log10(error))
            : fmt::format("{:.2e}",
                          measure == Measure::Rmse ? error : relativeError(solution.image, problem.truth));
    const IterationRecord& last = solution.summary.last;
    fmt::print("{:8} {:34} {:>9} {:>10} {:>5} {:>10} {:>8.2f}\n", solver, label, result, published,
               last.rank.value_or(0), last.iteration, seconds);
    std::fflush(stdout);
}

void gaussianRow(std::string_view solver, int size, int rank, double ratio, const ParameterValues& values,
                 std::string_view published) {
    const std::string label =
        fmt::format("n {}, SR {}, rank {}{}", size, ratio, rank, values.contains("rank") ? " given" : "");
    row(solver, label, gaussianProblem(size, rank, ratio), values, published);
}

void randomMatrices() {
    heading("Lu, Zhang and Wu, Tables 3 and 4: relative error");
    for (const auto& [rank, given, estimated] : {std::tuple{5, "7.66e-06", "7.67e-06"},
                                                 {10, "2.04e-05", "2.15e-05"},
                                                 {20, "4.86e-05", "6.18e-05"}}) {
        gaussianRow("smajor", 1000, rank, 0.39, {{"rank", 1.0 * rank}}, given);
        gaussianRow("smajor", 1000, rank, 0.39, {}, estimated);
    }

    heading(
        "Zhang, Yin and Xin, Tables 1 and 2, and Table 5 with the rank estimated from 1.5 r: relative error");
    for (const auto& [rank, s1, s2] : {std::tuple{5, "1.89e-05", "7.58e-07"},
                                       {10, "3.26e-05", "1.11e-06"},
                                       {14, "1.10e-05", "1.03e-05"},
                                       {18, "5.63e-04", "4.15e-04"}}) {
        gaussianRow("ts1-s1", 100, rank, 0.4, {{"rank", 1.0 * rank}}, s1);
        gaussianRow("ts1-s2", 100, rank, 0.4, {{"rank", 1.0 * rank}}, s2);
    }
    gaussianRow("ts1-s2", 1000, 30, 0.3, {{"rank", 30.0}}, "4.88e-06");
    gaussianRow("ts1-s2", 1000, 60, 0.3, {{"rank", 60.0}}, "6.27e-06");
    for (const auto& [rank, published] : {std::pair{10, "7.46e-06"}, {11, "1.04e-05"}, {12, "9.94e-06"}})
        gaussianRow("ts1-s1", 100, rank, 0.4, {{"max-rank", std::floor(1.5 * rank)}}, published);

    heading("Lu and Zhang, Figure 1: relative error");
    for (const char* solver : {"irsvm-1", "irsvm-2", "npg"})
        gaussianRow(solver, 200, 15, 0.2, {}, "< 1e-03");

    heading("Yu and Zhang, Figure 3: RMSE under mixture noise");
    for (const auto& [solver, published] : {std::pair{"spg", "lowest"}, {"svt", "higher"}, {"apg", "-"}})
        row(solver, "n 150, SR 0.8, rank 30", outlierProblem(150), {}, published, Measure::Rmse);
}

void boat(const Image& picture) {
    const Image truth = cutToRank(picture, 40);
    heading("Zhang, Yin and Xin, Table 7: PSNR in dB on the image cut to rank 40");
    constexpr double sigmas[] = {0.01, 0.05, 0.10, 0.15, 0.20, 0.25};
    const std::pair<double, std::vector<std::string_view>> table[] = {
        {0.3, {"44.21", "30.55", "24.89", "22.57", "20.89", "19.60"}},
        {0.4, {"44.30", "30.58", "24.74", "22.57", "20.89", "19.56"}},
        {0.5, {"44.26", "30.54", "24.80", "22.59", "20.89", "19.52"}}};
    for (const auto& [ratio, published] : table) {
        for (std::size_t i = 0; i < published.size(); ++i)
            row("ts1-s2", fmt::format("SR {}, noise {:.2f}, rank 40 given", ratio, sigmas[i]),
                withRelativeNoise(sampled(truth, ratio), sigmas[i]), {{"rank", 40.0}}, published[i],
                Measure::Psnr);
    }

    heading("Lu and Zhang, Table 1: relative error on the image cut to rank 40");
    for (const auto& [solver, published] :
         {std::pair{"irsvm-1", "2.64e-03"}, {"irsvm-2", "1.21e-03"}, {"npg", "1.48e-03"}})
        row(solver, "SR 0.3", sampled(truth, 0.3), {}, published);
}

} // namespace

int main(int argc, char** argv) try {
    const Image picture = argc > 1 ? readUnitPicture(argv[1]) : Image();
    randomMatrices();
    if (picture.empty())
        fmt::print(
            "\nThe image rows are left out: give the path of the 512x512 \"boat\" image as the argument.\n");
    else
        boat(picture);
} catch (const std::exception& error) {
    fmt::print(stderr, "bench-papers: {}\n", describe(error));
    return 1;
}
