#pragma once

#include <lacuna/io/formats/csv/cells.h>
#include <lacuna/io/image_file.h>

// Tables in long form: each line names a row and a column, and gives the value there.

namespace lacuna::csv {

struct Entries {
    /// Which cell of a line names the row. The column and the value follow.
    std::size_t firstCell = 0;
    /// The names of the matrix's rows and columns, as they are written.
    std::vector<std::string_view> rowNames;
    std::vector<std::string_view> columnNames;
    /// For each entry: the index of its line among the table's rows, its place, and its value or NaN.
    std::vector<std::size_t> lines;
    std::vector<Point> places;
    std::vector<double> values;
    char decimalMark = '.';

    /// Whether some lines have no value. They are then all that is asked for.
    bool hasOpenLines() const;
};

/// Absent unless the table is in long form. Throws Error if it is, but gives a place twice.
std::optional<Entries> findEntries(const std::vector<Row>& rows, char separator);

/// It is NaN where there is no value. Throws Error if it is too large.
Image matrixOf(const Entries& entries);

} // namespace lacuna::csv
