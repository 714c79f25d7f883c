#include <lacuna/detection/odds.h>

#include <cmath>

namespace lacuna::detection {
namespace {

// A chain has the mean of its crests' cues, and from Length on some of its own.
enum Cue {
    Opacity,
    Contrast,
    Headroom,
    Width,
    Wide,
    Edge,
    Glow,
    Ring,
    Step,
    Parallel,
    Crossing,
    Closure,
    Rivals,
    Opposites,
    Tint,
    Coherence,
    Regularity,
    Base,
    Length,
    Short,
    Count,
    Bend,
    Upright,
    WidthSpread,
    OpacitySpread,
    GroundSpread,
    Long,
    Scratch,
    Open,
    LeastOpen,
    MostOpen,
    Masonry,
    Faint,
    ThinAndLong,
    ThinAndBent,
    Thin,
    WideAndBent,
    CueCount
};
using Cues = std::array<float, CueCount>;

/// What each cue adds to the odds of a crest, a speck, a stub and a line. docs/mending.md says how
/// they were fitted.
// clang-format off
constexpr std::array<std::array<float, 4>, CueCount> weights = {{
    {  6.5,  15.8,   3.1,  15.0}, // Opacity
    { -1.8,  -3.6,  -1.3,  -3.9}, // Contrast
    {  0.6,   3.3,   0.0,   3.0}, // Headroom
    { -0.2,   0.9,   0.8,   2.3}, // Width
    { -0.7,  -0.8,  -0.8,  -1.9}, // Wide
    {  0.9,   0.0,   1.3,   2.3}, // Edge
    {  1.7,  -0.1,   0.2,   6.5}, // Glow
    { -0.7,  -0.3,   0.0,  -1.5}, // Ring
    { -0.2,   0.2,  -0.1,  -1.5}, // Step
    { -1.1,  -1.2,  -1.4,  -3.2}, // Parallel
    {  0.7,   0.5,  -0.3,   3.4}, // Crossing
    {  0.3,   2.7,  -1.2,  -4.5}, // Closure
    { -0.6,  -0.3,  -0.1,   0.0}, // Rivals
    { -0.3,  -1.7,  -0.9,  -0.7}, // Opposites
    { -1.3,  -3.9,  -2.0,  -5.4}, // Tint
    { -1.3,  -2.7,  -0.2,   1.8}, // Coherence
    {  2.0,   1.4,  -0.5,   0.1}, // Regularity
    {-10.8, -14.7, -15.7, -32.7}, // Base
    {  0.0,  -0.8,  -0.4,   4.0}, // Length
    {  0.0,   0.8,   0.4,  -1.5}, // Short
    {  0.0,   1.5,   0.4,  -2.1}, // Count
    {  0.0,   0.7,   0.0,  -1.1}, // Bend
    {  0.0,  -0.4,   0.0,  -2.2}, // Upright
    {  0.0,  -2.6,  -3.2,  -0.8}, // WidthSpread
    {  0.0,  -0.4,  -0.2,  -2.3}, // OpacitySpread
    {  0.0,   0.0,   0.2,   1.7}, // GroundSpread
    {  0.0,   0.0,   0.0,  -0.6}, // Long
    {  0.0,   0.0,   0.0,   4.1}, // Scratch
    {  0.0,   0.2,   2.2,   7.4}, // Open
    {  0.0,  -1.4,   0.8,   0.4}, // LeastOpen
    {  0.0,  -0.3,   3.0,   1.6}, // MostOpen
    {  0.0,   0.0,   0.0,  -5.0}, // Masonry
    {  0.0,  -1.3,  -0.6,   0.7}, // Faint
    {  0.0,   0.7,   0.2,  -0.8}, // ThinAndLong
    {  0.0,  -0.3,   0.3,   2.2}, // ThinAndBent
    {  0.0,   1.7,   1.2,   2.3}, // Thin
    {  0.0,  -0.5,   0.3,   3.4}, // WideAndBent
}};
// clang-format on

constexpr float leastCrestOdds = -4.5F;
constexpr float longestSpeck = 9;
constexpr float longestStub = 7;
constexpr float leastClosure = 0.12F;

/// The bounds and scales of a chain's cues. Lengths are in pixels.
constexpr float mostLength = 100.0F;
constexpr int shortBelow = 16;
constexpr int longFrom = 50;
constexpr float mostLongRatio = 5.0F;
constexpr float mostCount = 200.0F;
/// A bend is the spread across a chain over its length. The floor is added before the logarithm is taken.
constexpr float mostBend = 0.15F;
constexpr float bendFloor = 0.02F;
/// On the logarithmic scales of the cues Contrast, Width, Length and Bend.
constexpr float faintBelow = -0.8F;
constexpr float thinBelow = 0.6F;
constexpr float scratchBelow = 1.3F;
constexpr float lengthOffset = 2.5F;
constexpr int bendOffset = 3;
/// The most that the cue Thin can be.
constexpr float mostThin = 1.5F;
/// In gray levels.
constexpr int opacitySpreadFloor = 3;
constexpr int groundSpreadUnit = 10;

Cues cuesOf(const Crest& crest) {
    // In gray levels: what is put down to noise, the contrast or headroom whose cue is 0, and the level that
    // headroom is measured to.
    constexpr int noiseLevels = 2;
    constexpr int usualLevels = 64;
    constexpr int ceiling = 262;
    // In pixels: the width whose cue is 0, and that from which a crest is wide.
    constexpr int usualWidth = 2;
    constexpr int wideFrom = 4;
    // As shares of the contrast.
    constexpr float mostGlow = 0.3F;
    constexpr float mostTint = 0.3F;
    // Differences of a level or two are noise, whatever they are compared with.
    const auto against = [&](float amount) { return std::log((amount + noiseLevels) / crest.contrast); };
    const auto share = [&](float amount, float most) {
        return std::clamp(amount / crest.contrast, 0.0F, most);
    };
    Cues cues{};
    cues[Opacity] = crest.opacity;
    cues[Contrast] = std::log(crest.contrast / usualLevels);
    cues[Headroom] = std::log((ceiling - crest.value) / usualLevels);
    cues[Width] = std::log(crest.width / usualWidth);
    cues[Wide] = std::max(crest.width - wideFrom, 0.0F);
    cues[Edge] = share(crest.edge, 1);
    cues[Glow] = share(crest.glow, mostGlow);
    cues[Ring] = against(crest.ring);
    cues[Step] = against(std::abs(crest.step) + noiseLevels);
    cues[Parallel] = against(crest.parallel);
    cues[Crossing] = against(crest.crossing);
    cues[Closure] = share(crest.closure, 1);
    cues[Rivals] = against(crest.rivals);
    cues[Opposites] = against(crest.opposites);
    cues[Tint] = share(crest.tint, mostTint);
    cues[Coherence] = crest.coherence;
    cues[Regularity] = std::max(cues[Closure], crest.coherence * crest.coherence);
    cues[Base] = 1;
    return cues;
}

float oddsOf(const Cues& cues, int column) {
    float odds = 0;
    for (int cue = 0; cue < CueCount; ++cue)
        odds += cues[cue] * weights[cue][column];
    return odds;
}

} // namespace

bool isPlausible(const Crest& crest) {
    return oddsOf(cuesOf(crest), 0) > leastCrestOdds;
}

Verdict judge(const Chain& chain, const std::vector<Crest>& crests) {
    const auto count = static_cast<float>(chain.crests.size());
    const auto mean = [&](auto of) {
        double sum = 0;
        for (const int number : chain.crests)
            sum += of(crests[number]);
        return static_cast<float>(sum / count);
    };
    const auto spread = [&](auto of) {
        const float middle = mean(of);
        return std::sqrt(mean([&](const Crest& c) { return (of(c) - middle) * (of(c) - middle); }));
    };
    Cues cues{};
    for (const int number : chain.crests)
        std::ranges::transform(cues, cuesOf(crests[number]), cues.begin(),
                               [&](float sum, float cue) { return sum + cue / count; });

    const double x = mean([](const Crest& c) { return c.at.x; });
    const double y = mean([](const Crest& c) { return c.at.y; });
    const float xx = mean([&](const Crest& c) { return (c.at.x - x) * (c.at.x - x); });
    const float yy = mean([&](const Crest& c) { return (c.at.y - y) * (c.at.y - y); });
    const float xy = mean([&](const Crest& c) { return (c.at.x - x) * (c.at.y - y); });
    const float elongation = std::hypot((xx - yy) / 2, xy);
    // Of the straight line that has this spread.
    const float length = std::sqrt(12 * ((xx + yy) / 2 + elongation) + 1);
    cues[Length] = std::log(std::min(length, mostLength));
    cues[Short] = std::max(std::log(shortBelow / length), 0.0F);
    cues[Count] = std::log(std::min(count, mostCount));
    cues[Bend] = std::log(std::min(std::sqrt(std::max((xx + yy) / 2 - elongation, 0.0F)) / length, mostBend) +
                          bendFloor);

    // Much that is built runs straight across or straight down, and a hair does not.
    const auto sureness = [](const Crest& c) { return c.coherence * c.coherence + 1e-3F; };
    const float upright = mean([&](const Crest& c) {
                              return sureness(c) * (1 - 8 * c.acrossX * c.acrossX * c.acrossY * c.acrossY);
                          }) /
                          mean(sureness);
    cues[Upright] = upright > 0 ? upright * upright : 0;
    cues[Long] = std::log(std::clamp(length / longFrom, 1.0F, mostLongRatio));
    cues[Faint] = std::max(faintBelow - cues[Contrast], 0.0F);
    // A hair is thin, long and bent all at once.
    cues[Thin] = std::clamp(1 - cues[Width] / thinBelow, 0.0F, mostThin);
    cues[ThinAndLong] = cues[Thin] * (cues[Length] - lengthOffset);
    cues[ThinAndBent] = cues[Thin] * (cues[Bend] + bendOffset);
    cues[WideAndBent] = cues[Width] * (cues[Bend] + bendOffset);
    cues[Masonry] = cues[Upright] * cues[Long];
    // A scratch from a film's transport is upright too, but long and thin.
    cues[Scratch] = cues[Masonry] * std::clamp(scratchBelow - cues[Width], 0.0F, scratchBelow);
    // A mark ends in the open, and a part of the picture runs into other parts.
    const auto openness = [&](int number) { return crests[number].openness; };
    cues[Open] = mean([](const Crest& c) { return c.openness; });
    cues[LeastOpen] = openness(std::ranges::min(chain.crests, {}, openness));
    cues[MostOpen] = openness(std::ranges::max(chain.crests, {}, openness));
    cues[WidthSpread] = spread([](const Crest& c) { return std::log(c.width); });
    // One ink covers whatever lies under it by the same share.
    cues[OpacitySpread] =
        std::log(opacitySpreadFloor + spread([](const Crest& c) { return c.opacity; }) *
                                          mean([](const Crest& c) { return c.contrast / c.opacity; }));
    cues[GroundSpread] =
        std::log(1 + spread([](const Crest& c) { return c.value - c.contrast; }) / groundSpreadUnit);

    const Shape shape = length < longestSpeck && cues[Closure] > leastClosure ? Shape::Speck
                        : length < longestStub                                ? Shape::Stub
                                                                              : Shape::Line;
    return {shape, {static_cast<int>(x), static_cast<int>(y)}, oddsOf(cues, 1 + static_cast<int>(shape))};
}

} // namespace lacuna::detection
