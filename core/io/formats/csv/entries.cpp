#include <lacuna/io/formats/csv/entries.h>

#include <lacuna/io/formats/csv/layout.h>
#include <lacuna/io/formats/csv/numbers.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/memory.h>

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <unordered_map>

namespace lacuna::csv {
namespace {

bool mentions(std::string_view heading, std::initializer_list<std::string_view> words) {
    const std::string name = lowerCase(heading);
    return std::ranges::any_of(
        words, [&](std::string_view word) { return name.starts_with(word) || name.ends_with(word); });
}

/// The cells up to the last that holds anything.
std::size_t usedWidth(const Row& row) {
    std::size_t width = row.isComment ? 0 : row.cells.size();
    while (width > 0 && contentAt(row, width - 1).empty())
        --width;
    return width;
}

bool isName(std::string_view content) {
    const Kind kind = kindOf(content);
    return kind == Kind::Text || kind == Kind::Number;
}

/// Ratings often come with the time at which they were given, as a fourth cell.
bool isTimestamp(std::string_view content, std::string_view heading) {
    constexpr std::size_t digitsOfUnixTime = 9;
    return heading.empty() ? content.size() >= digitsOfUnixTime && kindOf(content) == Kind::Number
                           : mentions(heading, {"time", "timestamp", "date"});
}

/// The lines of entries and the header before them, or false if anything else but a title or a footnote is
/// there.
bool findLines(const std::vector<Row>& rows, Entries& entries, const Row*& header) {
    for (std::size_t index = 0; index < rows.size(); ++index) {
        ReadStop::throwIfRequested();
        const Row& row = rows[index];
        const std::size_t width = usedWidth(row);
        if (width <= 1)
            continue;
        if (entries.lines.empty() && kindOf(contentAt(row, 2)) == Kind::Text) {
            header = &row;
            // pandas and R put an index with no heading first.
            entries.firstCell = contentAt(row, 0).empty() ? 1 : 0;
            continue;
        }
        const std::size_t first = entries.firstCell;
        const std::string_view fourth = contentAt(row, first + 3);
        if (width > first + 4 || !isName(contentAt(row, first)) || !isName(contentAt(row, first + 1)) ||
            kindOf(contentAt(row, first + 2)) == Kind::Text ||
            (!fourth.empty() && !isTimestamp(fourth, header != nullptr ? contentAt(*header, first + 3) : "")))
            return false;
        entries.lines.push_back(index);
    }
    return true;
}

/// The distinct names in a cell, in the order of their numbers or else of the file, and each line's index
/// among them.
std::vector<int> indexNames(const std::vector<Row>& rows, const std::vector<std::size_t>& lines,
                            std::size_t cell, std::vector<std::string_view>& names) {
    std::unordered_map<std::string_view, int> indices;
    for (const std::size_t line : lines) {
        if (indices.emplace(contentAt(rows[line], cell), 0).second)
            names.push_back(rows[line].cells[cell]);
    }
    const auto number = [](std::string_view name) { return readNumber(contentOf(name), '.'); };
    if (std::ranges::all_of(names, [&](std::string_view name) { return number(name).has_value(); }))
        std::ranges::stable_sort(names, {}, number);
    for (int index = 0; index < std::ssize(names); ++index)
        indices[contentOf(names[index])] = index;
    std::vector<int> found(lines.size());
    std::ranges::transform(lines, found.begin(),
                           [&](std::size_t line) { return indices[contentAt(rows[line], cell)]; });
    return found;
}

} // namespace

bool Entries::hasOpenLines() const {
    return std::ranges::any_of(values, [](double value) { return std::isnan(value); });
}

std::optional<Entries> findEntries(const std::vector<Row>& rows, char separator) {
    // Names must come again, and so often that in two ordinary columns this many pairs would too.
    constexpr double mostDistinctShare = 0.8;
    constexpr double leastExpectedTwins = 4;
    Entries entries;
    const Row* header = nullptr;
    if (!findLines(rows, entries, header))
        return std::nullopt;
    const std::size_t first = entries.firstCell;
    const std::vector<int> ys = indexNames(rows, entries.lines, first, entries.rowNames);
    const std::vector<int> xs = indexNames(rows, entries.lines, first + 1, entries.columnNames);
    const auto count = static_cast<double>(entries.lines.size());
    const auto height = static_cast<double>(entries.rowNames.size());
    const auto width = static_cast<double>(entries.columnNames.size());
    const auto namesKeys = [&](std::size_t cell) {
        return header != nullptr && mentions(contentAt(*header, cell), {"_id", "user", "item", "movie",
                                                                        "product", "row", "col", "column"});
    };
    const bool isHeadedSo = namesKeys(first) && namesKeys(first + 1);
    if (std::min(width, height) < 2 || std::max(width, height) > mostDistinctShare * count ||
        (!isHeadedSo && count * count / (2 * width * height) < leastExpectedTwins))
        return std::nullopt;

    std::unordered_map<std::uint64_t, int> seen;
    for (std::size_t i = 0; i < entries.lines.size(); ++i) {
        const int line = rows[entries.lines[i]].line;
        const auto [earlier, isNew] = seen.emplace(ys[i] * entries.columnNames.size() + xs[i], line);
        if (!isNew && !isHeadedSo)
            return std::nullopt;
        if (!isNew)
            throw Error(fmt::format("lines {} and {} are both for {} and {}; keep one of them",
                                    earlier->second, line, excerpt(contentOf(entries.rowNames[ys[i]])),
                                    excerpt(contentOf(entries.columnNames[xs[i]]))));
        entries.places.push_back({xs[i], ys[i]});
    }
    Layout values{entries.lines, {first + 2}};
    findDecimalMark(rows, separator, values);
    entries.decimalMark = values.decimalMark;
    for (const std::size_t line : entries.lines)
        entries.values.push_back(valueAt(rows[line], first + 2, entries.decimalMark));
    return entries;
}

Image matrixOf(const Entries& entries) {
    constexpr double copies = 2;
    requireMemory(copies * sizeof(double) *
                      static_cast<double>(entries.rowNames.size() * entries.columnNames.size()),
                  fmt::format("a matrix of {} rows and {} columns", entries.rowNames.size(),
                              entries.columnNames.size()));
    Plane plane(checkedExtent(std::ssize(entries.columnNames), std::ssize(entries.rowNames)), NAN);
    for (std::size_t i = 0; i < entries.places.size(); ++i)
        plane(entries.places[i].x, entries.places[i].y) = entries.values[i];
    return Image(plane);
}

} // namespace lacuna::csv
