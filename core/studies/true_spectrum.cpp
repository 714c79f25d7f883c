#include <lacuna/studies/true_spectrum.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/known_rank.h>
#include <lacuna/pipeline/tables.h>

#include <algorithm>
#include <cmath>

namespace lacuna {

std::vector<double> trueSpectrum(const Scene& scene) {
    if (!scene.reference || scene.reference->extent().isVolume())
        return {};
    // A solver gets such a table standardised, so its spectrum does not compare.
    if (isTable(*scene.damaged) && scalesDiffer(*scene.damaged, *scene.missing))
        return {};
    const Image& reference = *scene.reference;
    const std::size_t count = reference.extent().count();
    Plane matrix({reference.width(), reference.height() * reference.channels()});
    for (int channel = 0; channel < reference.channels(); ++channel)
        reference.read(channel, 0, matrix.values().subspan(channel * count, count));
    if (!std::ranges::all_of(matrix.values(), [](double value) { return std::isfinite(value); }))
        return {};

    std::vector<double> values = singularValues(Image(matrix));
    // What is left of a zero by the rounding of the samples.
    const double rounding = (reference.type() == SampleType::Float32 ? 1e-7 : 1e-12) * values.front();
    std::erase_if(values, [rounding](double value) { return value <= rounding; });
    const double span = valueRange(*scene.damaged, scene.missing.get()).span();
    for (double& value : values)
        value /= span;
    return values;
}

} // namespace lacuna
