#include <lacuna/io/formats/csv/layout.h>

#include <lacuna/io/formats/csv/numbers.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

#include <map>

namespace lacuna::csv {
namespace {

/// A label longer than this is a sentence.
constexpr std::size_t longestLabel = 40;

/// A row that is neither empty nor a comment.
struct Line {
    std::size_t index = 0;
    const Row* row = nullptr;
    std::vector<Kind> kinds;
    /// How many of each it has in the columns that are not labels.
    std::size_t numbers = 0;
    std::size_t texts = 0;
    std::size_t missing = 0;

    bool isHeading() const { return texts > numbers; }
};

std::vector<Line> linesOf(const std::vector<Row>& rows) {
    std::vector<Line> lines;
    for (std::size_t index = 0; index < rows.size(); ++index) {
        ReadStop::throwIfRequested();
        Line line{index, &rows[index]};
        for (const std::string_view cell : rows[index].cells)
            line.kinds.push_back(kindOf(contentOf(cell)));
        if (!rows[index].isComment && std::ranges::count(line.kinds, Kind::Blank) < std::ssize(line.kinds))
            lines.push_back(std::move(line));
    }
    return lines;
}

struct Column {
    std::size_t numbers = 0;
    std::size_t texts = 0;
    bool isLabel = false;
};

std::vector<Column> tally(std::vector<Line>& lines) {
    std::vector<Column> columns;
    for (const Line& line : lines) {
        columns.resize(std::max(columns.size(), line.kinds.size()));
        const bool hasNumber = std::ranges::count(line.kinds, Kind::Number) > 0;
        for (std::size_t x = 0; hasNumber && x < line.kinds.size(); ++x) {
            columns[x].numbers += line.kinds[x] == Kind::Number ? 1 : 0;
            columns[x].texts += line.kinds[x] == Kind::Text ? 1 : 0;
        }
    }
    // Further along, a fair share of numbers means data with a word for missing that is not known here.
    for (std::size_t x = 0; x < columns.size(); ++x)
        columns[x].isLabel = columns[x].texts > columns[x].numbers * (x == 0 ? 1 : 5);
    for (Line& line : lines) {
        for (std::size_t x = 0; x < line.kinds.size(); ++x) {
            const Kind kind = columns[x].isLabel ? Kind::Blank : line.kinds[x];
            line.numbers += kind == Kind::Number ? 1 : 0;
            line.texts += kind == Kind::Text ? 1 : 0;
            line.missing += kind == Kind::Missing ? 1 : 0;
        }
    }
    return columns;
}

/// Of the runs of lines between headings, the one with the most numbers.
std::span<const Line> richestRun(std::span<const Line> lines) {
    std::span<const Line> best;
    std::size_t most = 0;
    for (std::size_t first = 0, end = 0; first < lines.size(); first = end + 1) {
        std::size_t numbers = 0;
        for (end = first; end < lines.size() && !lines[end].isHeading(); ++end)
            numbers += lines[end].numbers;
        if (numbers > most) {
            most = numbers;
            best = lines.subspan(first, end - first);
        }
    }
    if (best.empty())
        throw Error("the file holds no table of numbers");
    return best;
}

std::size_t usualWidth(std::span<const Line> lines) {
    std::map<std::size_t, std::size_t, std::greater<>> numbers;
    for (const Line& line : lines)
        numbers[line.kinds.size()] += line.numbers > 0 ? 1 : 0;
    return std::ranges::max_element(numbers, {}, [](const auto& entry) { return entry.second; })->first;
}

/// Whether a line at the edge of the matrix is a title or a footnote. `isApart` says that nothing ties it to
/// it.
bool isRemark(const Line& line, std::size_t width, bool isApart) {
    if (line.missing > 0 || line.numbers > (width > 3 ? 1 : 0) ||
        (line.numbers > 0 && line.kinds[0] != Kind::Text))
        return false;
    const std::string_view label = contentAt(*line.row, 0);
    // A row of the matrix may have a title for its label, and only one value.
    const bool isSentence = (line.numbers == 0 || line.kinds.size() < width) &&
                            (label.size() > longestLabel || label.find(": ") != std::string_view::npos);
    return isApart || isSentence || (line.kinds.size() < width && line.kinds.size() <= 2) ||
           label.starts_with('*') || label.ends_with(':');
}

[[noreturn]] void throwNotANumber(const Line& line, const std::vector<Column>& columns, const char* advice) {
    std::size_t x = 0;
    while (columns.at(x).isLabel || line.kinds.at(x) != Kind::Text)
        ++x;
    throw Error(fmt::format("line {}, column {}: {} is not a number; {}", line.row->line, x + 1,
                            excerpt(contentAt(*line.row, x)), advice));
}

/// Numbers above or below the matrix would be left out in silence.
void requireOneTable(std::span<const Line> lines, std::span<const Line> run,
                     const std::vector<Column>& columns) {
    const auto numeric = static_cast<std::size_t>(std::ranges::count_if(
        columns, [](const Column& column) { return !column.isLabel && column.numbers > 0; }));
    for (const Line& line : lines) {
        const bool isAbove = &line < run.data();
        if ((isAbove || &line > &run.back()) && !line.isHeading() && line.texts == 0 &&
            2 * line.numbers > numeric)
            throwNotANumber(isAbove ? run.data()[-1] : run.data()[run.size()], columns,
                            "it stands between rows of numbers, and a file must hold one table");
    }
}

/// A line such as "id,2019,2020,total" is a header, but "5,3,oops,4" is a row with a slip in it.
bool isMixedHeader(const Line& line) {
    std::vector<double> numbers;
    for (const std::string_view cell : line.row->cells) {
        if (const std::optional<double> number = readNumber(contentOf(cell), '.'))
            numbers.push_back(*number);
    }
    const bool rises = std::ranges::adjacent_find(numbers, std::greater_equal()) == numbers.end();
    const bool hasDigit = contentAt(*line.row, 0).find_first_of("0123456789") != std::string_view::npos;
    return line.texts > 0 && !hasDigit && rises && (numbers.size() >= 2 || line.texts == line.numbers);
}

/// Takes titles, a header with numbers in it, units, totals and footnotes off the ends of `body`. Returns the
/// header, if there is one.
const Line* trimToMatrix(std::span<const Line>& body, const Line* above, std::size_t width, bool hasLabels) {
    // A heading with a single cell is a title.
    const Line* header = above != nullptr && (above->texts > 1 || above->kinds[0] == Kind::Blank || hasLabels)
                             ? above
                             : nullptr;
    for (; body.size() > 1; body = body.subspan(1)) {
        const Line& first = body[0];
        const bool isUnits =
            header != nullptr && hasLabels && first.numbers == 0 && first.kinds[0] == Kind::Blank;
        const bool isApart = header == nullptr && (first.numbers == 0 || body[1].index > first.index + 1);
        if (header == nullptr && isMixedHeader(first))
            header = &first;
        else if (!isUnits && !isRemark(first, width, isApart))
            break;
    }
    // Footnotes follow one another, so the first of them decides.
    std::size_t end = body.size();
    for (std::size_t i = body.size() - 1; i > 0 && isRemark(body[i], width, true); --i)
        end = isRemark(body[i], width, body[i].index > body[i - 1].index + 1) ? i : end;
    while (end > 1 && namesTotal(contentAt(*body[end - 1].row, 0)))
        --end;
    body = body.first(end);
    return header;
}

void checkWidths(std::span<const Line> body, std::size_t width, std::size_t needed, char separator,
                 Notes& notes) {
    std::size_t shortRows = 0;
    for (const Line& line : body) {
        const bool isLong = std::any_of(line.kinds.begin() + std::min(width, line.kinds.size()),
                                        line.kinds.end(), [](Kind kind) { return kind != Kind::Blank; });
        const bool isShort = line.kinds.size() < needed;
        if (isLong || (isShort && (separator == ' ' || line.row->lineBreak.empty())))
            throw Error(fmt::format("line {} has {} cells where the others have {}; {}", line.row->line,
                                    line.kinds.size(), width,
                                    isLong ? "a cell that holds the separator needs quotes"
                                           : "the file is truncated, or a missing value needs NaN"));
        shortRows += isShort ? 1 : 0;
    }
    if (shortRows > 0)
        notes.push_back(
            fmt::format("{} of the rows end early; their last cells are taken as missing", shortRows));
}

/// The columns that are not labels, apart from those with nothing at all in them.
std::vector<std::size_t> matrixColumns(std::span<const Line> body, const Line* header,
                                       const std::vector<Column>& columns) {
    std::vector<bool> isUsed(columns.size());
    for (const Line& line : std::span(header != nullptr ? header : body.data(), &body.back() + 1)) {
        for (std::size_t x = 0; x < line.kinds.size(); ++x)
            isUsed[x] = isUsed[x] || line.kinds[x] != Kind::Blank;
    }
    std::vector<std::size_t> chosen;
    for (std::size_t x = 0; x < columns.size(); ++x) {
        if (isUsed[x] && !columns[x].isLabel)
            chosen.push_back(x);
    }
    return chosen;
}

void noteGaps(const std::vector<Row>& rows, const std::vector<Column>& columns, Layout& layout) {
    // An empty row of the sheet and a row of missing values are written alike.
    std::size_t empty = 0;
    for (std::size_t i = 1; i < layout.rows.size(); ++i) {
        for (std::size_t index = layout.rows[i - 1] + 1; index < layout.rows[i]; ++index)
            empty += rows[index].cells.size() > 1 ? 1 : 0;
    }
    for (std::size_t i = 1; i < layout.columns.size(); ++i) {
        for (std::size_t x = layout.columns[i - 1] + 1; x < layout.columns[i]; ++x)
            empty += columns[x].isLabel ? 0 : 1;
    }
    if (empty > 0)
        layout.notes.push_back(fmt::format(
            "wholly empty rows and columns ({}) are not part of the matrix; write NaN in one that is",
            empty));
}

} // namespace

std::string_view contentAt(const Row& row, std::size_t column) {
    return column < row.cells.size() ? contentOf(row.cells[column]) : std::string_view();
}

Layout findLayout(const std::vector<Row>& rows, char separator) {
    std::vector<Line> lines = linesOf(rows);
    const std::vector<Column> columns = tally(lines);
    std::span<const Line> body = richestRun(lines);
    requireOneTable(lines, body, columns);
    std::size_t width = usualWidth(body);

    const Line* header = trimToMatrix(body, body.data() == lines.data() ? nullptr : body.data() - 1, width,
                                      columns[0].isLabel);

    Layout layout;
    for (const Line& line : body) {
        if (line.texts > 0)
            throwNotANumber(line, columns, "a missing value is an empty cell, NA or NaN");
        layout.rows.push_back(line.index);
    }
    layout.columns = matrixColumns(body, header, columns);
    if (header != nullptr && separator != ' ')
        width = std::max(width, header->kinds.size());
    else if (header != nullptr)
        std::erase_if(layout.columns, [&](std::size_t x) { return x >= width; });
    checkedExtent(std::ssize(layout.columns), std::ssize(layout.rows));
    checkWidths(body, width, std::min(width, layout.columns.back() + 1), separator, layout.notes);
    findDecimalMark(rows, separator, layout);
    dropNumberedLabels(rows, header != nullptr ? header->row : nullptr, layout);
    noteGaps(rows, columns, layout);
    if (layout.rows.size() < lines.size() || layout.columns.size() < width)
        layout.notes.push_back(fmt::format(
            "the matrix is the {} rows and {} columns from line {}, column {}; the rest is taken as labels",
            layout.rows.size(), layout.columns.size(), rows[layout.rows[0]].line, layout.columns[0] + 1));
    return layout;
}

} // namespace lacuna::csv
