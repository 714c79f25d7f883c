#include <lacuna/io/masks/labels.h>

#include <lacuna/imaging/box.h>
#include <lacuna/io/input_file.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <map>
#include <set>

namespace lacuna {
namespace {

/// Stands for a value that is no whole number.
constexpr LabelValue noLabel = std::numeric_limits<LabelValue>::min();
/// Nobody stores softness in so few steps.
constexpr LabelValue smallNumber = 32;

/// Reads a file's pixels as labels. NaN, no-data and transparent pixels are 0.
class LabelRows {
public:
    explicit LabelRows(const Image& source) : source_(source) {
        const std::string_view palette = source.metadata().carried.get(Carried::Palette);
        const auto byte = [&](std::size_t i) {
            return static_cast<LabelValue>(static_cast<unsigned char>(palette[i]));
        };
        for (std::size_t i = 0; source.channels() > 1 && i + 2 < palette.size(); i += 3)
            indices_.try_emplace(byte(i) << 16 | byte(i + 1) << 8 | byte(i + 2), i / 3);
        if (!indices_.contains(0) || indices_.at(0) != 0)
            indices_.clear();
    }

    bool areColours() const { return source_.channels() > 1 && indices_.empty(); }

    std::vector<LabelValue> row(int y, int z) const {
        std::vector<LabelValue> labels(source_.width());
        std::vector<double> values(labels.size());
        const bool isColour = source_.channels() > 1;
        const double shrink = isColour && source_.type() == SampleType::UInt16 ? 257 : 1;
        for (int channel = 0; channel < source_.channels(); ++channel) {
            source_.read(channel, source_.index(0, y, z), values);
            for (std::size_t x = 0; x < labels.size(); ++x) {
                const double value =
                    std::isnan(values[x]) || source_.metadata().noData == values[x] ? 0 : values[x] / shrink;
                // A file with a scale factor holds its labels a little off.
                const bool whole =
                    std::abs(value - std::rint(value)) < 0.01 && std::abs(value) < (isColour ? 256 : 1e15);
                labels[x] = whole && labels[x] != noLabel ? labels[x] * 256 + std::llrint(value) : noLabel;
            }
        }
        if (source_.hasAlpha())
            source_.read(source_.channels(), source_.index(0, y, z), values);
        for (std::size_t x = 0; x < labels.size(); ++x) {
            if (source_.hasAlpha() && values[x] == 0)
                labels[x] = 0;
            else if (const auto index = indices_.find(labels[x]); index != indices_.end())
                labels[x] = index->second;
        }
        return labels;
    }

    std::string nameOf(LabelValue value) const {
        return areColours() ? fmt::format("#{:06x}", value) : std::to_string(value);
    }

private:
    const Image& source_;
    std::map<LabelValue, LabelValue> indices_;
};

struct Tally {
    std::size_t pixels = 0;
    /// Those that have a neighbour like them, and are no step on a slope.
    std::size_t solid = 0;
    /// Those with the next lower or higher number on their left, and with any other.
    std::size_t gentleEdges = 0;
    std::size_t steepEdges = 0;
};

void tallyPixel(const std::array<std::vector<LabelValue>, 3>& rows, int x, Tally& tally) {
    const auto& [above, here, below] = rows;
    const auto at = [](const std::vector<LabelValue>& row, int i) {
        return i >= 0 && i < std::ssize(row) ? row[i] : 0;
    };
    const LabelValue value = here[x];
    const LabelValue left = at(here, x - 1);
    const auto isBetween = [value](LabelValue a, LabelValue b) {
        return std::min(a, b) < value && value < std::max(a, b);
    };
    bool hasLike = left == value || at(here, x + 1) == value;
    for (int i = x - 1; i <= x + 1; ++i)
        hasLike = hasLike || at(above, i) == value || at(below, i) == value;
    ++tally.pixels;
    tally.solid +=
        hasLike && !isBetween(left, at(here, x + 1)) && !isBetween(at(above, x), at(below, x)) ? 1 : 0;
    if (left != value)
        ++(std::abs(left - value) == 1 ? tally.gentleEdges : tally.steepEdges);
}

/// Empty unless all values are whole and not negative, and some are 0.
std::map<LabelValue, Tally> tallyLabels(const Image& source, const LabelRows& reader) {
    constexpr std::size_t mostLabels = 100'000;
    std::map<LabelValue, Tally> tallies;
    bool hasGround = false;
    for (int z = 0; z < source.extent().depth; ++z) {
        std::array<std::vector<LabelValue>, 3> rows{{{}, {}, reader.row(0, z)}};
        for (int y = 0; y < source.height(); ++y) {
            std::rotate(rows.begin(), rows.begin() + 1, rows.end());
            rows[2] = y + 1 < source.height() ? reader.row(y + 1, z) : std::vector<LabelValue>();
            if (std::ranges::min(rows[1]) < 0 || tallies.size() > mostLabels)
                return {};
            for (int x = 0; x < source.width(); ++x) {
                hasGround = hasGround || rows[1][x] == 0;
                if (rows[1][x] != 0)
                    tallyPixel(rows, x, tallies[rows[1][x]]);
            }
        }
    }
    return hasGround ? tallies : std::map<LabelValue, Tally>();
}

/// Labels fill regions with hard edges. The values of a soft edge lie on slopes, or in a very wide one on
/// steps of 1, and those that compression leaves are scattered. Each value has one vote, however common it
/// is.
bool areNames(const std::map<LabelValue, Tally>& tallies, bool mayBeSmall) {
    const LabelValue highest = tallies.rbegin()->first;
    if (tallies.size() == 1 || (mayBeSmall && highest <= smallNumber))
        return true;
    double solid = 0;
    std::size_t gentle = 0;
    for (const auto& [value, tally] : tallies) {
        solid += static_cast<double>(tally.solid) / static_cast<double>(tally.pixels);
        gentle += tally.gentleEdges > tally.steepEdges ? 1 : 0;
    }
    const bool isRamp = std::ssize(tallies) > smallNumber && 10 * gentle > 9 * tallies.size();
    return !isRamp && solid > 0.75 * static_cast<double>(tallies.size());
}

} // namespace

std::vector<LabelValue> parseLabels(std::string_view text) {
    std::vector<LabelValue> labels;
    for (const std::string& typed : split(text, ',')) {
        const std::string_view part = trimmed(typed);
        const bool isColour = part.starts_with('#') && part.size() == 7;
        const char* const last = part.data() + part.size();
        const auto [end, error] = std::from_chars(part.data() + (isColour ? 1 : 0), last,
                                                  labels.emplace_back(), isColour ? 16 : 10);
        if (error != std::errc() || end != last)
            throw UsageError(
                fmt::format("labels are whole numbers or colours, such as 1,4 or #ff0000, not '{}'", text));
    }
    return labels;
}

std::vector<Label> findLabels(const Image& source) {
    const LabelRows reader(source);
    if (source.metadata().format == "JPEG")
        return {};
    const std::map<LabelValue, Tally> tallies = tallyLabels(source, reader);
    if (tallies.empty() || !areNames(tallies, source.channels() == 1 && !source.metadata().range))
        return {};
    std::vector<Label> labels;
    labels.reserve(tallies.size());
    for (const auto& [value, tally] : tallies)
        labels.push_back({value, reader.nameOf(value), tally.pixels});
    return labels;
}

Mask labelledPixels(const Image& source, std::vector<LabelValue> chosen, Notes& notes) {
    const LabelRows reader(source);
    std::ranges::sort(chosen);
    std::set<LabelValue> absent(chosen.begin(), chosen.end());
    Mask mask(source.extent());
    forRows(boxOf(source.extent()), [&](Voxel start) {
        std::ranges::transform(reader.row(start.y, start.z), &mask(start), [&](LabelValue label) {
            const bool marked = chosen.empty() ? label != 0 : std::ranges::binary_search(chosen, label);
            if (marked && !absent.empty())
                absent.erase(label);
            return marked ? 1 : 0;
        });
    });
    if (absent.empty())
        return mask;
    std::vector<std::string> names;
    for (const LabelValue label : absent)
        names.push_back(reader.nameOf(label));
    const std::vector<Label> present = findLabels(source);
    const std::string lack = fmt::format("the mask has no label {}{}", alternatives(names),
                                         present.empty() ? "" : "; it has " + listOf(present));
    if (countMissing(mask) == 0)
        throw Error(lack);
    notes.push_back(lack);
    return mask;
}

std::string listOf(const std::vector<Label>& labels) {
    constexpr std::size_t most = 12;
    std::string list;
    for (std::size_t i = 0; i < std::min(labels.size(), most); ++i)
        list += (i > 0 ? ", " : "") + labels[i].name;
    return labels.size() > most ? fmt::format("{} and {} more", list, labels.size() - most) : list;
}

} // namespace lacuna
