#include "app/cli/laboratory.h"

#include <lacuna/io/samples.h>
#include <lacuna/support/names.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lacuna::cli {
namespace {

constexpr Names<Factors, 2> factorNames{"factors", {"gaussian", "uniform"}};

Extent parseSize(std::string text) {
    const UsageError malformed(fmt::format("'{}' is not ROWSxCOLUMNS, such as 100x80", text));
    std::ranges::replace(text, 'X', 'x');
    std::erase(text, ' ');
    constexpr std::string_view times = "×";
    if (const std::size_t at = text.find(times); at != std::string::npos)
        text.replace(at, times.size(), 1, 'x');
    std::vector<std::int64_t> sides;
    for (const std::string& side : split(text, 'x')) {
        const double length = parseNumber(side).value_or(0);
        if (length < 1 || length > 1e9 || length != std::floor(length))
            throw UsageError(malformed);
        sides.push_back(static_cast<std::int64_t>(length));
    }
    if (sides.size() != 2)
        throw UsageError(malformed);
    try {
        return checkedExtent(sides[1], sides[0]);
    } catch (const Error& error) {
        throw UsageError(error.what(), error.setting());
    }
}

/// In letters, of UTF-8 text.
std::size_t widthOf(const std::string& text) {
    return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

} // namespace

Options matrixOptions(bool required) {
    return {
        {"--size", "MxN", "A random matrix has M rows and N columns", required},
        {"--rank", "R", "Its rank: it is the product of an MxR and an RxN factor", required},
        {"--factors", "gaussian|uniform",
         "The factors' entries are standard normal, or uniform from -0.1 to 0.3 (gaussian)"},
        {"--correlation", "C", "Between the entries in a row of a Gaussian factor, from 0 to under 1 (0)"}};
}

MatrixModel readMatrixModel(const Arguments& arguments) {
    const auto parseFactors = [](const std::string& name) { return factorNames.parse(name); };
    return {arguments.parsed("--size", parseSize).value_or(Extent()),
            static_cast<int>(arguments.count("--rank").value_or(1)),
            arguments.parsed("--factors", parseFactors).value_or(Factors::Gaussian),
            arguments.number("--correlation").value_or(0)};
}

std::vector<std::uint64_t> readSeeds(const Arguments& arguments) {
    constexpr std::uint64_t longestRange = 10'000;
    std::vector<std::uint64_t> seeds;
    for (std::string item :
         arguments.has("--seeds") ? split(*arguments.text("--seeds"), ',') : std::vector<std::string>()) {
        for (const std::string_view dash : {"..", ":"}) {
            if (const std::size_t at = item.find(dash); at != std::string::npos)
                item.replace(at, dash.size(), 1, '-');
        }
        const auto seedOf = [](const std::string& text) {
            return *single("--seeds", text).count("--seeds", std::numeric_limits<std::uint64_t>::max());
        };
        const std::size_t dash = item.find('-', 1);
        const std::uint64_t first = seedOf(item.substr(0, dash));
        const std::uint64_t last = dash == std::string::npos ? first : seedOf(item.substr(dash + 1));
        if (last < first || last - first >= longestRange)
            throw UsageError(fmt::format("--seeds: a range must rise, over at most {} seeds, not '{}'",
                                         longestRange, item));
        for (std::uint64_t step = 0; step <= last - first; ++step)
            seeds.push_back(first + step);
    }
    return seeds;
}

Arguments single(const std::string& option, const std::string& value) {
    return Arguments(std::map{std::pair(option, std::vector{value})});
}

void requireNoFailure(const std::string& subject, const SweepOutcomes& outcomes) {
    const auto failed = [](const auto& outcome) { return outcome->stopReason == StopReason::Failed; };
    if (const auto first = std::ranges::find_if(outcomes, failed); first != outcomes.end())
        throw Error(fmt::format("{}: {} of {} runs failed, the first because {}", subject,
                                std::ranges::count_if(outcomes, failed), outcomes.size(), (*first)->error));
}

void printTable(const TextTable& table) {
    std::vector<std::size_t> widths;
    for (const std::vector<std::string>& row : table) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t column = 0; column < row.size(); ++column)
            widths[column] = std::max(widths[column], widthOf(row[column]));
    }
    for (const std::vector<std::string>& row : table) {
        std::string line;
        for (std::size_t column = 0; column < row.size(); ++column)
            line += row[column] + std::string(widths[column] - widthOf(row[column]) + 2, ' ');
        fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
    }
}

} // namespace lacuna::cli
