#include <lacuna/pipeline/noise_image.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/noise/rice.h>
#include <lacuna/series/noise_map.h>
#include <lacuna/series/shrinkage.h>
#include <lacuna/support/error.h>

#include <cmath>
#include <cstring>

namespace lacuna {

Image floatImage(const Grid<float>& values, const Image& like) {
    Image image(values.extent(), SampleType::Float32);
    std::memcpy(image.bytes(0).data(), values.values().data(), image.bytes(0).size());
    const Metadata& given = like.metadata();
    image.metadata() = {.spacing = given.spacing,
                        .spacingInMillimetres = given.spacingInMillimetres,
                        .affine = given.affine,
                        .convention = given.convention,
                        .turn = given.turn,
                        .indexedXFirst = given.indexedXFirst,
                        .content = Content::Scan};
    return image;
}

Image noiseImage(const Scene& scene, const Restoration& result) {
    if (!result.noise)
        throw Error("there is no map of the noise, since none was removed; turn denoising on");
    if (result.noiseMap)
        return *result.noiseMap;
    const Image& image = *result.image;
    Grid<float> means(image.extent());
    for (int channel = 0; channel < image.channels(); ++channel) {
        const Plane values = image.plane(channel);
        for (std::size_t i = 0; i < means.size(); ++i)
            means[i] += static_cast<float>(values[i] / image.channels());
    }
    const double span = valueRange(*scene.damaged, scene.missing.get()).span();
    return floatImage(series::mapOfModel(scaled(*result.noise, span), means).sigma, image);
}

BlockSpectrum blockSpectrum(const Series& frames, Voxel centre, const NoiseLevel& noise, const Image& map,
                            const std::function<double(int, Voxel)>& estimate) {
    BlockSpectrum found{.block = series::blockAround(map.extent(), centre)};
    series::Matrix block(frames.size(), found.block.count());
    series::Index columns = 0;
    double sum = 0;
    forVoxels(found.block, [&](Voxel at) {
        auto course = block.col(columns);
        for (int frame = 0; frame < course.size(); ++frame)
            course[frame] = (*frames[frame].missing)(at) != 0 ? estimate(frame, at)
                                                              : frames[frame].damaged->at(at.x, at.y, at.z);
        if (!course.allFinite() || course.minCoeff() == course.maxCoeff())
            return;
        const double sigma = map.at(at.x, at.y, at.z);
        if (sigma > 0)
            course /= sigma * (noise.rician ? std::sqrt(riceVariance(course.mean() / sigma)) : 1);
        sum += sigma;
        ++columns;
    });
    const double span = valueRange(*frames[0].damaged, frames[0].missing.get()).span();
    const double scale = (sum > 0 ? sum / static_cast<double>(columns) : 1) / span;
    const double edge = sum > 0 ? scale * series::noiseEdge(block.rows(), columns, noise.grain) : 0;
    IterationRecord& record = found.record;
    if (columns > 0) {
        for (const double value : linalg::singularValuesOf(block.leftCols(columns))) {
            if (value > 0)
                record.singularValues.push_back(scale * value);
        }
    }
    record.rank = std::ranges::count_if(record.singularValues, [&](double value) { return value > edge; });
    record.bounds = {{"Marchenko-Pastur edge", edge, LowerBound::Kind::Level,
                      "Noise alone gives singular values up to this level, so those under it are removed."}};
    record.hasObjective = false;
    return found;
}

} // namespace lacuna
