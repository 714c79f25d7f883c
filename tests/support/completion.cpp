#include "tests/support/completion.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/io/image_file.h>
#include <lacuna/linalg/matrix.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/random.h>

#include <cmath>

namespace lacuna::test {
namespace {

using linalg::Matrix;

Image randomProduct(int size, int rank, const std::function<double()>& draw) {
    Matrix left(size, rank);
    Matrix right(rank, size);
    std::ranges::generate(linalg::entries(left), draw);
    std::ranges::generate(linalg::entries(right), draw);
    Image image({size, size}, SampleType::Float64);
    image.write(0, 0, linalg::entries(linalg::product(left, right)));
    return image;
}

void perturb(Image& image, const std::function<double()>& draw) {
    Plane plane = image.plane();
    for (double& value : plane.values())
        value += draw();
    image.setPlane(0, plane);
}

} // namespace

Completion sampled(const Image& truth, double ratio, std::uint64_t seed) {
    Random random(seed, 1);
    Completion problem{truth, truth, Mask(truth.extent())};
    const std::size_t size = problem.missing.size();
    auto wanted = static_cast<std::uint64_t>(std::llround(ratio * static_cast<double>(size)));
    const double nothing[] = {NAN};
    for (std::size_t i = 0; i < size; ++i) {
        if (random.below(size - i) < wanted) {
            --wanted;
        } else {
            problem.missing[i] = 1;
            problem.data.write(0, i, nothing);
        }
    }
    return problem;
}

Completion gaussianProblem(int size, int rank, double ratio, std::uint64_t seed) {
    Random random(seed, 2);
    return sampled(randomProduct(size, rank, [&] { return random.normal(); }), ratio, seed);
}

Completion outlierProblem(int size, std::uint64_t seed) {
    Random random(seed, 3);
    Completion problem =
        sampled(randomProduct(size, 30, [&] { return random.uniform(-0.1, 0.3); }), 0.8, seed);
    perturb(problem.data, [&] {
        const double variance = random.uniform() < 0.2 ? 0.1 : 1e-4;
        return std::sqrt(variance) * random.normal();
    });
    problem.noise = estimateNoise(problem.data, problem.missing);
    return problem;
}

Completion withRelativeNoise(Completion problem, double sigma, std::uint64_t seed) {
    Random random(seed, 4);
    Matrix noise(problem.truth.width(), problem.truth.height());
    Matrix truth(noise.rows(), noise.cols());
    problem.truth.read(0, 0, linalg::entries(truth));
    std::ranges::generate(linalg::entries(noise), [&] { return random.normal(); });
    const double scale = sigma * truth.norm() / noise.norm();
    perturb(problem.data, [&, next = noise.data()]() mutable { return scale * *next++; });
    return problem;
}

Image readUnitPicture(const std::string& path) {
    const Image image = readImage(path).image;
    const Range range = valueRange(image);
    Plane plane = image.plane();
    for (double& value : plane.values())
        value = (value - range.low) / range.span();
    return Image(plane);
}

Solution complete(const Completion& problem, std::string_view id, const ParameterValues& values,
                  const OnIteration& onIteration, const std::stop_token& stop) {
    const SolverSpec& solver = solverSpec(id);
    const auto observer = [&](const RunEvent& event) {
        if (event.kind == RunEvent::Kind::Iteration && onIteration)
            onIteration(event.point.record, event.estimate);
    };
    return solver.solve({problem.data, problem.missing, problem.noise, problem.noise.has_value()},
                        resolveParameters(solver, values), observer, stop);
}

} // namespace lacuna::test
