#include <lacuna/pipeline/tables.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/solvers/matrix/factors.h>

#include <cmath>

#include <fmt/format.h>

namespace lacuna {
namespace {

struct Column {
    double count = 0;
    double mean = 0;
    double squares = 0;
    double lowest = INFINITY;

    void add(double value) {
        const double offset = value - mean;
        mean += offset / ++count;
        squares += offset * (value - mean);
        lowest = std::min(lowest, value);
    }
    double deviation() const { return count > 1 ? std::sqrt(squares / count) : 0; }
    double size() const { return std::hypot(mean, deviation()); }
};

std::vector<Column> columnsOf(const Plane& values, const Mask& missing) {
    std::vector<Column> columns(values.width());
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (missing[i] == 0)
            columns[i % columns.size()].add(values[i]);
    }
    return columns;
}

/// Whether values differ less from the last one along this axis than from their line's mean. Where they come
/// in no order, the squared difference is twice the variance.
bool isSmoothAlong(const Plane& values, int axis) {
    constexpr int mostLines = 64;
    const Voxel sides = sidesOf(values.extent());
    double steps = 0;
    double spread = 0;
    for (Voxel at; at[1 - axis] < sides[1 - axis]; at[1 - axis] += sides[1 - axis] / mostLines + 1) {
        Column line;
        double last = 0;
        for (at[axis] = 0; at[axis] < sides[axis]; ++at[axis]) {
            if (!std::isfinite(values(at)))
                continue;
            steps += line.count > 0 ? std::pow(values(at) - last, 2) : 0;
            line.add(last = values(at));
        }
        spread += line.squares;
    }
    return steps < 1.5 * spread;
}

/// Among many columns, a few odd ones do not count.
bool spreadsWidely(const std::vector<Column>& columns, double (Column::*scale)() const) {
    constexpr double widest = 4;
    constexpr std::size_t oddOneIn = 20;
    std::vector<double> scales;
    for (const Column& column : columns) {
        if (column.count > 2 && (column.*scale)() > 0)
            scales.push_back((column.*scale)());
    }
    std::ranges::sort(scales);
    const std::size_t odd = scales.size() / oddOneIn;
    return !scales.empty() && scales[scales.size() - 1 - odd] > widest * scales[odd];
}

bool differInScale(const std::vector<Column>& columns) {
    return spreadsWidely(columns, &Column::size) || spreadsWidely(columns, &Column::deviation);
}

/// From what the solver sees to the table's values: value = scale * x + offset, and no less than `floor`.
struct Units {
    linalg::Vector scale;
    linalg::Vector offset;
    linalg::Vector floor;

    /// A column's own values, and so the rank, stay as they are unless it `centres`.
    Units(const std::vector<Column>& columns, bool standardises, bool centres)
        : scale(linalg::Vector::Ones(std::ssize(columns))), offset(linalg::Vector::Zero(scale.size())),
          floor(scale.size()) {
        // So many values of one sign are no accident, even beside columns that have both.
        constexpr double many = 10;
        const bool allAmounts =
            std::ranges::all_of(columns, [](const Column& column) { return column.lowest >= 0; });
        for (linalg::Index x = 0; x < scale.size(); ++x) {
            const Column& column = columns[x];
            floor[x] = column.lowest >= 0 && (allAmounts || column.count >= many) ? 0 : -INFINITY;
            if (!standardises)
                continue;
            scale[x] = centres && column.deviation() > 0 ? column.deviation()
                       : column.size() > 0               ? column.size()
                                                         : 1;
            offset[x] = centres ? column.mean : 0;
        }
    }

    Image standardised(Plane values) const {
        for (linalg::Index i = 0; i < std::ssize(values); ++i)
            values[i] = (values[i] - offset[i % scale.size()]) / scale[i % scale.size()];
        return Image(values);
    }

    Image restored(const Image& estimate, const Image& table) const {
        Plane values = estimate.plane();
        for (linalg::Index i = 0; i < std::ssize(values); ++i) {
            const linalg::Index x = i % scale.size();
            values[i] = std::max(scale[x] * values[i] + offset[x], floor[x]);
        }
        Image image = table;
        image.setPlane(0, values);
        return image;
    }

    LowRankFactors restored(const LowRankFactors& factors, int height) const {
        const linalg::LowRank x = factors.values.empty()
                                      ? linalg::LowRank::zero(static_cast<int>(scale.size()), height)
                                      : matrixOf(factors);
        linalg::Matrix left(scale.size(), x.rank() + 1);
        linalg::Matrix right(height, x.rank() + 1);
        left << scale.asDiagonal() * linalg::scaleColumns(x.u, x.values), offset;
        right << x.v, linalg::Vector::Ones(height);
        return factorsOf(left.cols() <= std::min(left.rows(), right.rows())
                             ? linalg::svdOfProduct(left, right)
                             : linalg::withoutRounding(linalg::denseSvd(linalg::outerProducts(left, right))));
    }
};

} // namespace

bool isTable(const Image& image) {
    constexpr int smallestPicture = 32;
    if (image.metadata().content != Content::Table)
        return false;
    if (std::min(image.width(), image.height()) < smallestPicture)
        return true;
    const Plane values = image.plane();
    return !isSmoothAlong(values, 0) || !isSmoothAlong(values, 1);
}

std::string usualSolverFor(const Image& image) {
    return isTable(image) ? "ppca" : solverSpecs().front().id;
}

Mask emptyLines(const Image& table) {
    const Mask gaps = valuelessPixels(table);
    if (gaps.empty() || countMissing(gaps) == gaps.size())
        return {};
    std::vector<char> inColumn(table.width());
    std::vector<char> inRow(table.height());
    forVoxels(boxOf(gaps.extent()), [&](Voxel at) {
        if (gaps(at) == 0)
            inColumn[at.x] = inRow[at.y] = 1;
    });
    Mask empty(gaps.extent());
    forVoxels(boxOf(gaps.extent()), [&](Voxel at) { empty(at) = inColumn[at.x] == 0 || inRow[at.y] == 0; });
    return countMissing(empty) > 0 ? std::move(empty) : Mask();
}

bool scalesDiffer(const Image& table, const Mask& missing) {
    return differInScale(columnsOf(table.plane(), missing));
}

Solution solveTable(const SolverSpec& solver, const InverseProblem& problem, const Parameters& parameters,
                    const RunObserver& observer, const std::stop_token& stop) {
    const Plane values = problem.image.plane();
    const std::vector<Column> columns = columnsOf(values, problem.missing);
    const bool differ = differInScale(columns);
    const bool standardises = differ && solver.traits.wholeMatrix && !isPublished(parameters);
    const bool centres = !parameters.isSet("rank") && !parameters.isSet("max-rank");
    const Units units(columns, standardises, centres);
    const Image standardised = standardises ? units.standardised(values) : Image();
    std::optional<NoiseLevel> noise = problem.noise;
    if (noise && standardises)
        noise = problem.noiseIsEstimate ? estimateNoise(standardised, problem.missing)
                                        : scaled(*noise, 1 / units.scale.maxCoeff());

    const auto observe = [&](RunEvent event) {
        if (event.estimate)
            event.estimate = [&, estimate = event.estimate] {
                return units.restored(estimate(), problem.image);
            };
        observer(event);
    };
    Solution solution = solver.solve({.image = standardises ? standardised : problem.image,
                                      .missing = problem.missing,
                                      .noise = noise,
                                      .noiseIsEstimate = problem.noiseIsEstimate,
                                      .source = problem.source,
                                      .stages = problem.stages,
                                      .probe = problem.probe},
                                     parameters, observe, stop);
    if (!solution.image.empty())
        solution.image = units.restored(solution.image, problem.image);
    std::vector<std::string>& notes = solution.summary.notes;
    if (standardises) {
        solution.summary.noise.reset();
        if (solution.factors)
            solution.factors =
                std::make_shared<const LowRankFactors>(units.restored(*solution.factors, values.height()));
        notes.push_back(fmt::format("the columns differ in scale, so the solver got them {}",
                                    centres ? "standardised" : "scaled alike"));
    } else if (differ) {
        notes.emplace_back("the columns differ in scale, which this solver ignores; ppca allows for it");
    }
    return solution;
}

} // namespace lacuna
