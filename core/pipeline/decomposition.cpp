#include <lacuna/pipeline/decomposition.h>

#include <lacuna/solvers/matrix/factors.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

const LowRankFactors& requireFactors(const Restoration& result) {
    if (!result.factors)
        throw Error("only a whole-matrix solver has factors, and only for a picture, a table or one slice");
    if (result.factors->values.empty())
        throw Error("the estimate has rank 0, so it has no factors");
    return *result.factors;
}

Image asMatrix(const Plane& plane) {
    Image image(plane);
    image.metadata().content = Content::Measurement;
    return image;
}

} // namespace

std::vector<std::pair<std::string, Image>> factorImages(const Restoration& result) {
    const LowRankFactors& factors = requireFactors(result);
    Plane values({1, static_cast<int>(factors.values.size())});
    std::ranges::copy(factors.values, &values[0]);
    return {{"u", asMatrix(factors.u)}, {"s", asMatrix(values)}, {"v", asMatrix(factors.v)}};
}

std::filesystem::path factorPath(const std::filesystem::path& path, const std::string& factor) {
    const std::filesystem::path plain = path.extension() == ".gz" ? path.stem() : path.filename();
    const std::string stem = plain.stem().string();
    return path.empty() ? path
                        : path.parent_path() / fmt::format("{}-{}{}", stem, factor,
                                                           path.filename().string().substr(stem.size()));
}

Image sparsePart(const Scene& scene, const Restoration& result) {
    const linalg::Matrix estimate = linalg::toDense(matrixOf(requireFactors(result)));
    const Image& data = *scene.damaged;
    Image sparse(data.extent(), SampleType::Float64, data.channels());
    Metadata& metadata = sparse.metadata() = data.metadata();
    metadata.slope = 1;
    metadata.intercept = 0;
    metadata.range = metadata.chosenRange = std::nullopt;
    for (int channel = 0; channel < data.channels(); ++channel) {
        Plane plane = data.plane(channel);
        for (std::size_t i = 0; i < plane.size(); ++i)
            plane[i] = (*scene.missing)[i] != 0
                           ? 0
                           : plane[i] - linalg::entries(estimate)[channel * plane.size() + i];
        sparse.setPlane(channel, plane);
    }
    return sparse;
}

} // namespace lacuna
