#include <lacuna/studies/lessons.h>

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/pipeline/known_rank.h>

#include <cmath>

namespace lacuna {
namespace {

Lesson lesson(const std::string& solver, std::string title, std::string explanation, double keep,
              ParameterValues parameters) {
    return {.id = solver.substr(0, solver.find('-')),
            .title = std::move(title),
            .explanation = std::move(explanation),
            .extent = {60, 60},
            .rank = 12,
            .recipe = {.damage = Damage{.keep = keep,
                                        .noise = {.kind = Noise::Kind::Relative, .relativeSigma = 0.02}},
                       .solver = solver,
                       .parameters = std::move(parameters),
                       .denoise = {Denoise::Mode::Auto}}};
}

} // namespace

const std::vector<Lesson>& allLessons() {
    static const std::vector<Lesson> lessons = {
        lesson(
            "spg", "SPG: nothing stays under the cap",
            "The run starts with every singular value of the data. With nu < lambda / sqrt(known pixels) the "
            "penalty pulls harder than the loss can, so those under nu sink to zero within the first ten "
            "iterations. Some are true ones, so the error rises.",
            0.9, {{"lambda", 62.0}, {"nu", 1.0}, {"mu", 0.004}, {"tolerance", 0.004}, {"start", "data"}}),
        lesson(
            "smajor", "Smajor: the second-order bound",
            "The rank allows more values than are worth their penalty. Under the bound the objective curves "
            "downwards, so no minimum lies there: as epsilon falls, the small values slide through it to "
            "zero.",
            0.9, {{"lambda", 0.5}, {"rank", 12.0}}),
        lesson("ts1-s1", "TS1: the jump of the threshold",
               "With a small shape a, lambda is above its critical value, and thresholding jumps from zero "
               "to the "
               "bound. The last value that is kept sits right on it.",
               0.5, {{"a", 0.2}, {"rank", 6.0}}),
        lesson("irsvm-1", "IRSVM: the first-order bound",
               "The smaller a value, the steeper its penalty, and under the first-order bound no gradient of "
               "the loss can balance that. The proof is generous: values already slide to zero from the "
               "second-order bound.",
               0.7, {{"lambda", 1.0}, {"p", 0.35}})};
    return lessons;
}

Image lessonInput(const Lesson& lesson) {
    constexpr double decay = 0.75;
    Image image = randomMatrix(lesson.extent, lesson.rank, Factors::Gaussian, 1);
    linalg::Matrix matrix(image.width(), image.height());
    image.read(0, 0, linalg::entries(matrix));
    const linalg::LowRank terms = linalg::shrink(linalg::truncate(linalg::denseSvd(matrix), lesson.rank),
                                                 [](int index, double) { return std::pow(decay, index); });
    matrix = linalg::toDense(terms);
    matrix /= matrix.maxCoeff() - matrix.minCoeff();
    image.write(0, 0, linalg::entries(matrix));
    return image;
}

} // namespace lacuna
