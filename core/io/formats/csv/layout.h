#pragma once

#include <lacuna/io/formats/csv/cells.h>
#include <lacuna/io/image_file.h>

namespace lacuna::csv {

/// Where the matrix lies among a table's titles, labels and remarks.
struct Layout {
    /// Its rows and columns, as indices of the table's.
    std::vector<std::size_t> rows;
    std::vector<std::size_t> columns;
    char decimalMark = '.';
    Notes notes;
};

/// Throws Error, naming the line, if the table can be read in two ways or in none.
Layout findLayout(const std::vector<Row>& rows, char separator);

/// The content of a cell. It is empty past the end of the row.
std::string_view contentAt(const Row& row, std::size_t column);

/// It is NaN where a cell has no number.
double valueAt(const Row& row, std::size_t column, char decimalMark);

/// Whether a label is "Total" or the like, whose numbers are made from the others.
bool namesTotal(std::string_view label);

/// Chooses the mark that all of the matrix's numbers agree with.
void findDecimalMark(const std::vector<Row>& rows, char separator, Layout& layout);

/// Takes numbers out of the matrix that are labels, such as a first row of years, or a last column of totals.
void dropNumberedLabels(const std::vector<Row>& rows, const Row* header, Layout& layout);

} // namespace lacuna::csv
