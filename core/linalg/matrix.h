#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace lacuna::linalg {

using Vector = std::vector<double>;

/// A read-only rectangle of a Matrix, or its transpose.
struct View {
    const double* data = nullptr;
    int rows = 0;
    int columns = 0;
    int stride = 1;
    bool flipped = false;

    View transposed() const { return {data, columns, rows, stride, !flipped}; }
    View rowRange(int first, int count) const {
        const std::ptrdiff_t step = flipped ? stride : 1;
        return {columns == 0 ? data : data + first * step, count, columns, stride, flipped};
    }
    View columnRange(int first, int count) const { return transposed().rowRange(first, count).transposed(); }
};

/// A dense matrix, stored column after column. Either dimension may be zero.
class Matrix {
public:
    Matrix() = default;
    /// All entries are zero.
    Matrix(int rows, int columns) : rows_(rows), columns_(columns), values_(offset(columns)) {}

    int rows() const { return rows_; }
    int columns() const { return columns_; }
    double& operator()(int row, int column) { return values_[offset(column) + row]; }
    double operator()(int row, int column) const { return values_[offset(column) + row]; }
    double* data() { return values_.data(); }
    std::span<double> values() { return values_; }
    std::span<const double> values() const { return values_; }
    std::span<double> column(int index) { return values().subspan(offset(index), rows_); }
    std::span<const double> column(int index) const { return values().subspan(offset(index), rows_); }

    View view() const { return {values_.data(), rows_, columns_, std::max(rows_, 1)}; }
    operator View() const { return view(); }
    View transposed() const { return view().transposed(); }

    /// Drops the last columns, or adds columns of zeros.
    void resizeColumns(int columns) {
        columns_ = columns;
        values_.resize(offset(columns));
    }

private:
    std::size_t offset(int column) const { return static_cast<std::size_t>(column) * rows_; }

    int rows_ = 0;
    int columns_ = 0;
    Vector values_;
};

double dot(std::span<const double> a, std::span<const double> b);
double norm(std::span<const double> values);

/// a + weight b.
Vector addScaled(Vector a, double weight, std::span<const double> b);

/// Column j is multiplied by factors[j].
Matrix scaleColumns(Matrix matrix, std::span<const double> factors);

/// Products are shared among the threads in pieces that depend on the shapes alone, so that their rounding
/// does not depend on the number of threads.
Matrix product(const View& a, const View& b);
void addProduct(Matrix& sum, const View& a, const View& b);

} // namespace lacuna::linalg
