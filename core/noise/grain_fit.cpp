#include <lacuna/noise/grain_fit.h>

#include <lacuna/imaging/geometry.h>
#include <lacuna/noise/samples.h>

#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

namespace lacuna::noise {
namespace {

using Values = std::vector<double>;

constexpr double calmShare = 0.1;
/// Noise stands out clearly where it has this share of the power in its band. Anatomy leaves no such plateau.
constexpr double clearShare = 0.8;
constexpr std::size_t fewestBlocks = 150;

/// The correlation of noise whose power falls as exp(-(f / cutoff)^steepness). A blur has a steepness of 2,
/// and zero-filled k-space a sheer edge.
Values correlationOf(double cutoff, double steepness) {
    constexpr int steps = 128;
    // The correlation has at most this many lags, counting zero, and ends where it is negligible.
    constexpr int lags = 25;
    constexpr double negligible = 1e-4;
    Values sums(lags);
    for (int i = 0; i < steps; ++i) {
        const double frequency = (i + 0.5) / (2 * steps);
        const double power = std::exp(-std::pow(frequency / cutoff, steepness));
        for (std::size_t lag = 0; lag < sums.size(); ++lag)
            sums[lag] += power * std::cos(2 * std::numbers::pi * frequency * static_cast<double>(lag));
    }
    Values correlation;
    for (std::size_t lag = 1; lag < sums.size(); ++lag)
        correlation.push_back(sums[lag] / sums[0]);
    while (!correlation.empty() && std::abs(correlation.back()) < negligible)
        correlation.pop_back();
    return correlation;
}

/// The first is white.
const std::vector<Values>& candidates() {
    static const std::vector<Values> all = [] {
        constexpr std::array steepnesses{2.0, 3.0, 5.0, 24.0};
        // The cutoffs are a geometric series, in cycles per pixel.
        constexpr int cutoffs = 24;
        constexpr double lowestCutoff = 0.055;
        constexpr double cutoffRatio = 1.1;
        std::vector<Values> found(1);
        for (const double steepness : steepnesses) {
            for (int step = 0; step < cutoffs; ++step)
                found.push_back(correlationOf(lowestCutoff * std::pow(cutoffRatio, step), steepness));
        }
        return found;
    }();
    return all;
}

/// Their powers in a cosine transform of this length. They cost more than the rest of a quick fit.
const std::vector<Values>& candidatePowers(int length) {
    thread_local std::map<int, std::vector<Values>> known;
    std::vector<Values>& powers = known[length];
    for (std::size_t i = powers.size(); i < candidates().size(); ++i)
        powers.push_back(cosinePowers(candidates()[i], length));
    return powers;
}

/// The mean power of the calmest blocks. Each half of the coefficients is measured in the blocks that the
/// other half finds calmest, so that the choice does not favour small noise.
Values calmSpectrum(const Blocks& blocks) {
    constexpr int passes = 3;
    std::vector<int> halves;
    forVoxels({{}, blocks.sides}, [&](Voxel k) { halves.push_back((k.x + k.y + k.z) % 2); });
    Values spectrum(halves.size(), 1);
    for (int pass = 0; pass < passes; ++pass) {
        Values next(halves.size(), 1e-30);
        for (const int half : {0, 1}) {
            Values weights(halves.size());
            for (std::size_t k = 1; k < halves.size(); ++k)
                weights[k] = halves[k] != half ? 1 / std::sqrt(spectrum[k]) : 0;
            std::vector<std::pair<double, const Block*>> ranked;
            for (const Block& block : blocks.all)
                ranked.emplace_back(
                    std::transform_reduce(weights.begin(), weights.end(), block.power.begin(), 0.0), &block);
            const auto count = std::max(
                static_cast<std::size_t>(calmShare * static_cast<double>(ranked.size())), fewestBlocks / 2);
            std::ranges::nth_element(ranked, ranked.begin() + static_cast<std::ptrdiff_t>(count));
            for (const auto& entry : std::span(ranked).first(count)) {
                for (std::size_t k = 1; k < halves.size(); ++k)
                    next[k] += halves[k] == half ? entry.second->power[k] / static_cast<double>(count) : 0;
            }
        }
        spectrum = next;
    }
    return spectrum;
}

struct Split {
    /// Of the picture, the white noise and the smoothed noise.
    Vector3 amounts = {};
    double misfit = INFINITY;
};

/// Least squares in relative errors, with no amount below zero. Low frequencies are few, so each counts more.
Split split(const Values& spectrum, const Values& frequency, const Values& picture, const Values& smoothed) {
    // It bounds the weight of the lowest frequencies.
    constexpr double frequencyOffset = 0.05;
    // Of a system that can be solved, over the product of its diagonal.
    constexpr double leastDeterminant = 1e-9;
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Eigen::Vector3d right = Eigen::Vector3d::Zero();
    double total = 0;
    for (std::size_t k = 1; k < spectrum.size(); ++k) {
        const Eigen::Vector3d parts{picture[k] / spectrum[k], 1 / spectrum[k], smoothed[k] / spectrum[k]};
        const double weight = 1 / (frequency[k] + frequencyOffset);
        normal += weight * parts * parts.transpose();
        right += weight * parts;
        total += weight;
    }
    Split best;
    for (unsigned used = 1; used < 8; ++used) {
        // An amount that is not used gets the equation "it is zero".
        Eigen::Matrix3d system = normal;
        Eigen::Vector3d target = right;
        for (int i = 0; i < 3; ++i) {
            if ((used >> i & 1) == 0) {
                system.row(i).setZero();
                system.col(i).setZero();
                system(i, i) = 1;
                target[i] = 0;
            }
        }
        const Eigen::Vector3d amounts = system.inverse() * target;
        const double misfit = 1 - amounts.dot(right) / total;
        const bool solvable = system.determinant() > leastDeterminant * system.diagonal().prod();
        if (solvable && amounts.minCoeff() >= 0 && misfit < best.misfit)
            best = {toVector3(amounts), misfit};
    }
    return best;
}

struct Fit {
    Split split;
    /// The candidate along each axis.
    Voxel choice;
    Values picture;
    Values smoothed;
};

/// The best split over the candidates, and the best with no smoothed noise. The picture's power falls with
/// one of `pictureExponents` of the frequency. Without any, there is no picture.
std::pair<Fit, double> search(const Values& spectrum, const Values& frequency, Voxel sides,
                              const Values& pictureExponents) {
    std::array<std::vector<Values>, 3> lines;
    for (int axis = 0; axis < 3; ++axis)
        lines.at(axis) = candidatePowers(sides[axis]);
    std::vector<Values> pictures(pictureExponents.empty() ? 1 : 0, Values(spectrum.size()));
    for (const double exponent : pictureExponents) {
        pictures.emplace_back();
        for (const double f : frequency)
            pictures.back().push_back(f > 0 ? std::pow(f, -exponent) : 0);
    }
    Fit best;
    const auto offer = [&](Voxel choice) {
        choice = eachAxis([&](int axis) { return sides[axis] > 1 ? choice[axis] : 0; });
        Values smoothed;
        forVoxels({{}, sides}, [&](Voxel k) {
            smoothed.push_back(lines[0][choice.x][k.x] * lines[1][choice.y][k.y] * lines[2][choice.z][k.z]);
        });
        for (const Values& picture : pictures) {
            if (const Split found = split(spectrum, frequency, picture, smoothed);
                found.misfit < best.split.misfit)
                best = {found, choice, picture, smoothed};
        }
    };
    offer({});
    const double plain = best.split.misfit;
    const auto count = static_cast<int>(candidates().size());
    for (int i = 1; i < count; ++i) {
        offer({i, i, 0});
        if (sides.z > 1)
            offer(cube(i));
    }
    for (int axis = 0; axis < (sides.z > 1 ? 3 : 2); ++axis) {
        Voxel choice = best.choice;
        for (choice[axis] = 0; choice[axis] < count; ++choice[axis])
            offer(choice);
    }
    return {best, plain};
}

/// Noise puts a floor under the energy of every block, and spreads it evenly over the frequencies. Texture
/// fades in and out, and favours one direction at a time. `share` is how much of the spectrum in `band` would
/// be noise: the less it stands out, the more exactly it must behave so.
bool behavesAsNoise(const Blocks& blocks, const Values& spectrum, const std::vector<std::size_t>& band,
                    double share) {
    // The spread of the energies is taken between these quantiles.
    constexpr double highShare = 0.9;
    constexpr double lowShare = 0.1;
    // The bounds for noise that stands out clearly, and for noise that stands out less.
    constexpr double clearKurtosis = 3.6;
    constexpr double clearSpread = 4.5;
    constexpr double faintShare = 0.65;
    constexpr double faintKurtosis = 3.17;
    constexpr double faintSpread = 2.6;
    const auto size = static_cast<double>(band.size());
    Samples all;
    for (const Block& block : blocks.all) {
        double energy = 0;
        double squares = 0;
        for (const std::size_t k : band) {
            energy += block.power[k] / spectrum[k] / size;
            squares += std::pow(block.power[k] / spectrum[k], 2) / size;
        }
        all.push_back({squares / (energy * energy + 1e-30) * (size + 2) / size, energy});
    }
    const Samples calm = lowest(all, &Sample::activity, calmShare);
    Values energies;
    double kurtosis = 0;
    for (const Sample& sample : calm) {
        energies.push_back(sample.activity);
        kurtosis += sample.value / static_cast<double>(calm.size());
    }
    // In deviations of the logarithm of a χ² variable.
    const double spread =
        std::log(quantile(energies, highShare) / quantile(energies, lowShare)) / std::sqrt(2 / size);
    return share > clearShare ? kurtosis < clearKurtosis && spread < clearSpread
                              : share > faintShare && kurtosis < faintKurtosis && spread < faintSpread;
}

} // namespace

GrainFit fitGrain(const Blocks& blocks, const Image& image) {
    // How many times the fitted deviation the level may be, for white noise and for grain.
    constexpr double whiteLeeway = 1.3;
    constexpr double grainLeeway = 1.05;
    // Grain needs this much smoothed noise beside the white, and at most this share of the misfit without it.
    constexpr double leastSmoothed = 0.5;
    constexpr double mostMisfit = 0.6;
    // Its band has the frequencies with this share of the power at zero, and must have so many.
    constexpr double leastPower = 0.2;
    constexpr int fewestInBand = 5;
    if (blocks.all.size() < fewestBlocks)
        return {};
    const Values spectrum = calmSpectrum(blocks);
    const auto [fit, plainMisfit] =
        search(spectrum, frequencies(blocks.sides, image.metadata().spacing), blocks.sides, {2, 3, 4});
    const auto [picture, white, smoothed] = fit.split.amounts;
    if (!std::isfinite(fit.split.misfit))
        return {};
    // Fine texture can look white in small blocks, but its spectrum keeps falling.
    // Where the picture could explain all of it, the finest detail is as likely to be noise as not.
    const double finest = std::max(white + smoothed * fit.smoothed.back(), picture * fit.picture.back() / 4);
    GrainFit plain{{}, whiteLeeway * std::sqrt(finest)};
    if (fit.choice == Voxel() || !(smoothed > leastSmoothed * white) ||
        !(fit.split.misfit < mostMisfit * plainMisfit))
        return plain;

    // The frequencies that hold most of the smoothed noise.
    std::vector<std::size_t> band;
    double share = 0;
    for (std::size_t k = 1; k < spectrum.size(); ++k) {
        if (fit.smoothed[k] < leastPower * fit.smoothed[0])
            continue;
        band.push_back(k);
        const double noise = white + smoothed * fit.smoothed[k];
        share += noise / (noise + picture * fit.picture[k]);
    }
    share /= static_cast<double>(std::max<std::size_t>(band.size(), 1));
    if (band.size() < fewestInBand ||
        !((isFromScanner(image) && share > clearShare) || behavesAsNoise(blocks, spectrum, band, share)))
        return plain;
    return {{1,
             white / (white + smoothed),
             {candidates()[fit.choice.x], candidates()[fit.choice.y], candidates()[fit.choice.z]}},
            grainLeeway * std::sqrt(white + smoothed)};
}

GrainFit grainOfSpectrum(Values spectrum, Voxel sides) {
    // Powers count from this share of their mean, or the emptiest would decide a fit in relative errors.
    constexpr double leastShare = 0.7;
    // Smoothed noise of less than this share is taken for white.
    constexpr double leastSmoothed = 0.1;
    const double variance =
        std::reduce(spectrum.begin(), spectrum.end()) / static_cast<double>(spectrum.size() - 1);
    if (!(variance > 0))
        return {{}, 0};
    for (double& power : spectrum)
        power = std::max(power / variance, 0.0) + leastShare;
    const Fit fit = search(spectrum, frequencies(sides, {1, 1, 1}), sides, {}).first;
    const double white = std::max(fit.split.amounts[1] - leastShare, 0.0);
    const double smoothed = fit.split.amounts[2];
    if (fit.choice == Voxel() || !(smoothed > leastSmoothed))
        return {{}, std::sqrt(variance)};
    return {{1, white / (white + smoothed), {candidates()[fit.choice.x], candidates()[fit.choice.y]}},
            std::sqrt(variance)};
}

void addChroma(NoiseLevel& model, double chromaSigma, const NoiseGrain& chroma) {
    constexpr double leastGain = 1e-3;
    if (!(model.sigma > 0))
        return;
    const double sigma = std::sqrt((model.sigma * model.sigma + 2 * chromaSigma * chromaSigma) / 3);
    model.chroma = chroma;
    model.chroma.gain = std::max(chromaSigma / sigma, leastGain);
    model.grain.gain = model.sigma / sigma;
    model.sigma = sigma;
}

} // namespace lacuna::noise
