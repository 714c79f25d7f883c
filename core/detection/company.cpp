#include <lacuna/detection/company.h>

#include <lacuna/support/parallel.h>

#include <cmath>
#include <numeric>

namespace lacuna::detection {
namespace {

/// What a suspect's own odds count for, and the logarithms of how many others there are: sure ones like it,
/// sure ones of the other tone, possible ones like it, and those nearby. Then the chance of a line that it
/// touches, and 1.
using Factors = std::array<float, 7>;

/// For each pass and each Shape. The second pass counts who is sure by the odds of the first.
// clang-format off
constexpr std::array<std::array<Factors, 3>, 2> weights = {{
    {{{ 0.77,  2.20,  0.06, -0.28, -0.94,  4.38, -2.10},
      { 0.92,  1.67, -0.35, -1.12,  0.41,  1.39,  1.85},
      { 0.89,  2.37,  0.19, -2.42, -0.83,  0.11,  4.32}}},
    {{{ 0.76,  1.16, -0.15,  0.06, -0.87,  3.12, -1.56},
      { 0.91,  1.00, -0.38, -0.42,  0.46,  1.58,  0.36},
      { 0.79,  1.36, -0.10, -1.29, -0.72,  0.51,  2.18}}},
}};
// clang-format on

/// Nearby is within three cells by three of this side.
constexpr int cellSide = 16;
/// Numbers are counted for each this many pixels.
constexpr double usualArea = 256 * 256;
/// It is added to such a number before the logarithm is taken.
constexpr double densityFloor = 0.3;
/// A line of `usualCrests` counts as much as a speck, and none counts for more than one of `mostCrests`.
constexpr float mostCrests = 200.0F;
constexpr int usualCrests = 30;
/// What a suspect's odds gain when it is counted as a possible one, and lose when it is counted as a sure
/// one.
constexpr int possibleBonus = 2;
constexpr int surePenalty = 1;
/// How much each possible one nearby takes from a sure one.
constexpr float crowding = 0.3F;

float chance(float odds) {
    return 1 / (1 + std::exp(-odds));
}

int kindOf(const Verdict& verdict) {
    return verdict.shape == Shape::Speck ? 0 : 1;
}

/// One tone's suspects as they count for each other. Specks are one kind, and stubs and lines the other.
struct Crowd {
    Crowd(const Suspects& suspects, const Extent& extent);
    void countSure(const Suspects& suspects);

    /// For each suspect.
    std::vector<float> ownOdds, sizes, possible, nearby, sure;
    /// For each kind.
    std::array<double, 2> allPossible{}, allSure{};
};

Crowd::Crowd(const Suspects& suspects, const Extent& extent) {
    Grid<float> cells({extent.width / cellSide + 3, extent.height / cellSide + 3, 2});
    const auto cellOf = [](const Verdict& verdict) {
        return Voxel{verdict.centre.x / cellSide + 1, verdict.centre.y / cellSide + 1, kindOf(verdict)};
    };
    for (std::size_t i = 0; i < suspects.verdicts.size(); ++i) {
        const Verdict& verdict = suspects.verdicts[i];
        const auto crests = static_cast<float>(suspects.chains[i].crests.size());
        ownOdds.push_back(verdict.odds);
        sizes.push_back(
            verdict.shape == Shape::Speck ? 1 : std::sqrt(std::min(crests, mostCrests) / usualCrests));
        possible.push_back(sizes[i] * chance(verdict.odds + possibleBonus));
        cells(cellOf(verdict)) += possible[i];
        allPossible[kindOf(verdict)] += possible[i];
    }
    for (std::size_t i = 0; i < possible.size(); ++i) {
        float others = -possible[i];
        forVoxels(boxAt(cellOf(suspects.verdicts[i])).grown({1, 1, 0}),
                  [&](Voxel at) { others += cells(at); });
        nearby.push_back(std::max(others, 0.0F));
    }
}

void Crowd::countSure(const Suspects& suspects) {
    sure.clear();
    allSure = {};
    for (std::size_t i = 0; i < sizes.size(); ++i) {
        sure.push_back(sizes[i] * chance(suspects.verdicts[i].odds - surePenalty) /
                       (1 + crowding * nearby[i]));
        allSure[kindOf(suspects.verdicts[i])] += sure[i];
    }
}

} // namespace

std::array<Suspects, 2> findSuspects(const Brightness& picture, const std::stop_token& stop) {
    std::array<std::vector<Crest>, 2> crests = findCrests(picture, stop);
    std::array<Suspects, 2> tones;
    parallelFor(stop.stop_requested() ? 0 : 2, [&](std::size_t tone) {
        Suspects& suspects = tones[tone];
        suspects.crests = std::move(crests[tone]);
        suspects.chains = linkCrests(suspects.crests);
        for (const Chain& chain : suspects.chains)
            suspects.verdicts.push_back(judge(chain, suspects.crests));
    });
    return tones;
}

void weighCompany(std::array<Suspects, 2>& tones, const Extent& extent) {
    std::array crowds{Crowd(tones[0], extent), Crowd(tones[1], extent)};
    const double area = static_cast<double>(extent.count()) / usualArea;
    const auto density = [&](double count) {
        return static_cast<float>(std::log(densityFloor + std::max(count, 0.0) / area));
    };
    for (const auto& pass : weights) {
        for (int tone = 0; tone < 2; ++tone)
            crowds[tone].countSure(tones[tone]);
        for (int tone = 0; tone < 2; ++tone) {
            const Crowd& crowd = crowds[tone];
            const std::vector<Verdict> before = tones[tone].verdicts;
            const float others = density(crowds[1 - tone].allSure[0] + crowds[1 - tone].allSure[1]);
            for (std::size_t i = 0; i < before.size(); ++i) {
                float touched = 0;
                for (const int other : tones[tone].chains[i].touching)
                    touched = std::max(touched,
                                       before[other].shape == Shape::Line ? chance(before[other].odds) : 0);
                const int kind = kindOf(before[i]);
                const Factors factors{crowd.ownOdds[i],
                                      density(crowd.allSure[kind] - crowd.sure[i]),
                                      others,
                                      density(crowd.allPossible[kind] - crowd.possible[i] + area),
                                      std::log(1 + crowd.nearby[i]),
                                      touched,
                                      1};
                const Factors& weight = pass[static_cast<int>(before[i].shape)];
                tones[tone].verdicts[i].odds =
                    std::inner_product(factors.begin(), factors.end(), weight.begin(), 0.0F);
            }
        }
    }
}

} // namespace lacuna::detection
