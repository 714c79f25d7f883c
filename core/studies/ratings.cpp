#include <lacuna/studies/experiment.h>

#include <lacuna/io/atomic_file.h>
#include <lacuna/io/formats/csv/entries.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

constexpr int folds = 5;

std::string textOf(const fs::path& path) {
    std::string text = csv::decode(readFile(path)).utf8;
    return text.ends_with('\n') ? text : text + '\n';
}

/// `isTested` is asked for each entry in the order of the text, with its line and the number of entries.
RatingSplit splitOf(const std::string& text,
                    const std::function<bool(std::size_t entry, int line, std::size_t count)>& isTested) {
    const char separator = csv::findSeparator(text);
    const std::vector<csv::Row> rows = csv::splitRows(text, separator);
    const std::optional<csv::Entries> entries = csv::findEntries(rows, separator);
    if (!entries)
        throw Error("it does not hold lines of a user, an item and a rating");
    auto ratings = std::make_shared<const Image>(csv::matrixOf(*entries));
    Mask tested(ratings->extent());
    for (std::size_t i = 0; i < entries->places.size(); ++i) {
        const auto [x, y] = entries->places[i];
        tested(x, y) = !std::isnan(entries->values[i]) &&
                       isTested(i, rows[entries->lines[i]].line, entries->places.size());
    }
    return {std::move(ratings), std::make_shared<const Mask>(std::move(tested))};
}

RatingSplit splitOfPair(fs::path base) {
    const std::string training = textOf(base);
    const auto lines = std::ranges::count(training, '\n');
    return splitOf(training + textOf(base.replace_extension(".test")),
                   [&](std::size_t, int line, std::size_t) { return line > lines; });
}

} // namespace

std::vector<RatingSplit> readRatingSplits(const fs::path& path) try {
    std::vector<RatingSplit> splits;
    const bool isOfPair = path.extension() == ".base" || path.extension() == ".test";
    const fs::path folder = isOfPair ? path.parent_path() : path;
    for (int fold = 1; fold < folds && fs::exists(folder / fmt::format("u{}.base", fold)); ++fold)
        splits.push_back(splitOfPair(folder / fmt::format("u{}.base", fold)));
    if (splits.empty() && isOfPair)
        splits.push_back(splitOfPair(fs::path(path).replace_extension(".base")));
    if (!splits.empty())
        return splits;
    const fs::path file = fs::is_directory(path) ? path / "u.data" : path;
    const std::string text = textOf(file);
    for (std::size_t fold = 0; fold + 1 < folds; ++fold) {
        // MovieLens's own pairs test on each fifth of u.data in turn. Other files are often sorted by user.
        splits.push_back(splitOf(text, [&](std::size_t entry, int, std::size_t count) {
            return (file.filename() == "u.data" ? entry * folds / count : Random(entry).below(folds)) == fold;
        }));
    }
    return splits;
} catch (const Error& error) {
    throw errorAbout(path.string(), error);
}

} // namespace lacuna
