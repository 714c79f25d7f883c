#include <lacuna/pipeline/one_scene.h>

#include <lacuna/imaging/box.h>
#include <lacuna/linalg/matrix.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <cmath>

namespace lacuna {
namespace {

constexpr int samples = 6000;
constexpr std::size_t mostFrames = 64;

/// The differences across two pixels at the same random places of any frame, as a unit vector. They are
/// clipped, so that a few strong edges do not decide. It is zero if the frame has no detail.
linalg::Vector detailOf(const Scene& frame) {
    const Image& image = *frame.damaged;
    const Box whole = boxOf(image.extent());
    Random random(1);
    linalg::Vector detail = linalg::Vector::Zero(samples);
    std::vector<double> sizes;
    for (int sample = 0; sample < samples; ++sample) {
        const Voxel from =
            eachAxis([&](int axis) { return static_cast<int>(random.below(whole.high[axis])); });
        const Voxel to = whole.nearest(from + (sample % 2 == 0 ? Voxel{2, 0, 0} : Voxel{0, 2, 0}));
        if ((*frame.missing)(from) == 0 && (*frame.missing)(to) == 0)
            detail[sample] = image.at(to.x, to.y, to.z) - image.at(from.x, from.y, from.z);
        if (detail[sample] != 0)
            sizes.push_back(std::abs(detail[sample]));
    }
    if (sizes.empty())
        return detail;
    const auto limit = sizes.begin() + std::ssize(sizes) * 19 / 20;
    std::ranges::nth_element(sizes, limit);
    return (detail.cwiseMin(*limit).cwiseMax(-*limit) / *limit).normalized();
}

} // namespace

bool showOneScene(const Series& series) {
    constexpr double leastCorrelation = 0.2;
    linalg::Matrix details(samples, std::min(series.size(), mostFrames));
    parallelFor(details.cols(), [&](std::size_t frame) {
        details.col(static_cast<linalg::Index>(frame)) = detailOf(series[frame]);
    });
    const linalg::Vector all = details.rowwise().sum();
    // Each frame is compared where it has detail to show, and so not in its holes.
    const auto correlation = [](const linalg::Vector& own, const linalg::Vector& other) {
        const double shared =
            (other.array() != 0).select(own, 0).norm() * (own.array() != 0).select(other, 0).norm();
        return shared > 0 ? std::abs(own.dot(other)) / shared : 0;
    };
    int votes = 0;
    for (linalg::Index frame = 0; frame < details.cols(); ++frame) {
        const linalg::Vector own = details.col(frame);
        if (!own.isZero(0))
            votes += std::max(correlation(own, details.col((frame + 1) % details.cols())),
                              correlation(own, all - own)) > leastCorrelation
                         ? 1
                         : -1;
    }
    // Frames that are wholly lost have nothing else to come from.
    return votes > 0 || std::ranges::any_of(series, [](const Scene& frame) {
               return countMissing(*frame.missing) == frame.missing->size() && !frame.neighbour;
           });
}

} // namespace lacuna
