#include <lacuna/linalg/line_systems.h>
#include <lacuna/linalg/partial_svd.h>
#include <lacuna/support/error.h>

#include <QTest>

#include <cmath>
#include <numbers>

extern "C" int openblas_get_num_threads();
extern "C" void openblas_set_num_threads(int);

using namespace lacuna;
using namespace lacuna::linalg;

namespace {

Matrix tabulate(Index rows, Index columns, const std::function<double(int, int)>& entry) {
    Matrix matrix(rows, columns);
    for (int j = 0; j < columns; ++j) {
        for (int i = 0; i < rows; ++i)
            matrix(i, j) = entry(i, j);
    }
    return matrix;
}

Matrix randomMatrix(int rows, int columns, Random& random) {
    return tabulate(rows, columns, [&](int, int) { return random.normal(); });
}

Matrix plainProduct(const Matrix& a, const Matrix& b) {
    return tabulate(a.rows(), b.cols(), [&](int i, int j) {
        double sum = 0;
        for (int k = 0; k < a.cols(); ++k)
            sum += a(i, k) * b(k, j);
        return sum;
    });
}

Matrix flipped(const Matrix& a) {
    return tabulate(a.cols(), a.rows(), [&](int i, int j) { return a(j, i); });
}

Matrix expand(const LowRank& x) {
    return plainProduct(scaleColumns(x.u, x.values), flipped(x.v));
}

double gap(const View& a, const View& b) {
    return a.rows() == b.rows() && a.cols() == b.cols() ? (a - b).norm() : INFINITY;
}

/// The sines of a discrete sine transform are orthonormal, so this SVD is known without computing one.
LowRank knownSvd(int rows, int columns, int rank, double decay) {
    const auto sines = [rank](int length) {
        return tabulate(length, rank, [=](int i, int j) {
            return std::sqrt(2.0 / (length + 1)) *
                   std::sin(std::numbers::pi * (i + 1) * (j + 1) / (length + 1));
        });
    };
    Vector values(rank);
    for (int j = 0; j < rank; ++j)
        values[j] = std::pow(decay, j);
    return {sines(rows), values, sines(columns)};
}

Operator asOperator(const Matrix& matrix) {
    return {static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols()),
            [&](const Matrix& block) { return product(matrix, block); },
            [&](const Matrix& block) { return innerProducts(matrix, block); }, [&] { return matrix; }};
}

void addShapes() {
    QTest::addColumn<int>("rows");
    QTest::addColumn<int>("columns");
    QTest::newRow("square") << 150 << 150;
    QTest::newRow("tall") << 301 << 97;
    QTest::newRow("wide") << 90 << 257;
    QTest::newRow("row") << 1 << 40;
    QTest::newRow("column") << 40 << 1;
}

} // namespace

class SvdTest : public QObject {
    Q_OBJECT

private slots:
    void productsSplitAmongThreadsMatchPlainOnes() {
        Random random(1);
        const Matrix a = randomMatrix(517, 210, random);
        const Matrix b = randomMatrix(210, 90, random);
        const Matrix expected = plainProduct(a, b);
        QVERIFY(gap(product(a, b), expected) < 1e-10);
        QVERIFY(gap(innerProducts(b, flipped(a)), flipped(expected)) < 1e-10);
        QVERIFY(gap(outerProducts(a, flipped(b)), expected) < 1e-10);
        QCOMPARE(gap(transposed(a.middleRows(3, 40)), flipped(a.middleRows(3, 40))), 0);
    }

    void sparsePlusLowRankMatchesItsEntries_data() { addShapes(); }
    void sparsePlusLowRankMatchesItsEntries() {
        QFETCH(int, rows);
        QFETCH(int, columns);
        Random random(2);
        for (const double ratio : {0.0, 0.05, 0.4, 1.0}) {
            const Matrix sparse = tabulate(
                rows, columns, [&](int, int) { return random.uniform() < ratio ? random.normal() : 0; });
            const Sampling sampling(rows, columns, [&](int i, int j) { return sparse(i, j) != 0; });
            const Vector values = sampling.gather([&](int i, int j) { return sparse(i, j); });
            const LowRank x = knownSvd(rows, columns, std::min({rows, columns, 19}), 0.8);
            const Matrix dense = expand(x);
            QVERIFY(gap(sampling.gather(x), sampling.gather([&](int i, int j) { return dense(i, j); })) <
                    1e-13);

            const Matrix sum =
                tabulate(rows, columns, [&](int i, int j) { return 0.5 * sparse(i, j) - 2 * dense(i, j); });
            const Operator matrix = sparsePlusLowRank(sampling, values, 0.5, {{&x, -2}});
            QVERIFY(gap(matrix.toDense(), sum) < 1e-12);
            for (const int width : {1, 13, 70}) {
                const Matrix right = randomMatrix(columns, width, random);
                const Matrix left = randomMatrix(rows, width, random);
                QVERIFY(gap(matrix.multiply(right), plainProduct(sum, right)) < 1e-10);
                QVERIFY(gap(matrix.multiplyTransposed(left), plainProduct(flipped(sum), left)) < 1e-10);
            }
        }
    }

    void everyMethodFindsAKnownSvd_data() { addShapes(); }
    void everyMethodFindsAKnownSvd() {
        QFETCH(int, rows);
        QFETCH(int, columns);
        const LowRank whole = knownSvd(rows, columns, std::min(rows, columns), 0.85);
        const Matrix matrix = expand(whole);
        const auto matches = [&](const LowRank& found, int rank) {
            const LowRank expected = truncate(whole, rank);
            return gap(found.values, expected.values) < 1e-9 && gap(expand(found), expand(expected)) < 1e-8;
        };
        QVERIFY(matches(denseSvd(matrix), whole.rank()));

        // One object serves all, so that it has to widen, go dense and narrow again.
        PartialSvd partial;
        for (const auto& [wanted, rank] : {std::pair{Wanted{.least = 3}, 3},
                                           {{.above = std::pow(0.85, 14.5)}, 15},
                                           {{.above = std::pow(0.85, 54.5)}, 55},
                                           {{.above = 0, .most = 2}, 2},
                                           {{.above = 2}, 0}}) {
            QVERIFY(matches(gramSvd(matrix, wanted).value(), rank));
            for (int step = 0; step < 15; ++step)
                partial.next(asOperator(matrix), wanted);
            QVERIFY(matches(partial.next(asOperator(matrix), wanted), rank));
        }
    }

    void copesWithMatricesOfDeficientRank() {
        constexpr int size = 256;
        const Matrix constant = tabulate(size, size, [](int, int) { return 1; });
        const Matrix checkerboard = tabulate(size, size, [](int i, int j) { return (i / 8 + j / 8) % 2; });
        for (const auto& [matrix, values] : {std::pair{constant, Vector{{size, 0.0, 0.0}}},
                                             {checkerboard, Vector{{size / 2.0, size / 2.0, 0.0}}},
                                             {Matrix::Zero(size, size), Vector::Zero(3)}}) {
            QVERIFY(!gramSvd(matrix, {.least = 3}));
            for (const LowRank& svd : {denseSvd(matrix), PartialSvd().next(asOperator(matrix), {.least = 3}),
                                       PartialSvd().next(asOperator(matrix), {.least = 200})}) {
                QVERIFY(gap(truncate(svd, 3).values, values) < 1e-9);
                QVERIFY(gap(expand(svd), matrix) < 1e-9);
            }
        }
    }

    void orthonormalisesAtAnyConditioning() {
        Random random(3);
        for (const double decay : {1.0, 0.8, 0.5, 0.1, 0.0}) {
            const Matrix matrix =
                plainProduct(expand(knownSvd(200, 30, 30, decay)), randomMatrix(30, 30, random));
            Matrix q = matrix;
            const Matrix r = orthonormalise(q);
            QVERIFY(gap(plainProduct(q, r), matrix) < 1e-12);
            QVERIFY(gap(plainProduct(flipped(q), q), tabulate(30, 30, [](int i, int j) { return i == j; })) <
                    1e-12);
        }
    }

    void distanceKeepsItsDigitsForCloseMatrices() {
        Random random(4);
        const LowRank a = knownSvd(60, 45, 6, 0.7);
        const LowRank b = truncate(denseSvd(randomMatrix(60, 45, random)), 9);
        QVERIFY(std::abs(distance(a, b) - gap(expand(a), expand(b))) < 1e-12);
        LowRank near = a;
        near.values[2] += 1e-11;
        QVERIFY(std::abs(distance(a, near) - 1e-11) < 1e-14);
    }

    // As after a line search has turned down a trial far from the iterate.
    void theSubspaceHoldsTheIterateWhateverCameBefore() {
        Random random(5);
        const LowRank iterate = knownSvd(150, 120, 6, 0.9);
        const Matrix trial = randomMatrix(150, 120, random);
        const Matrix step = expand(iterate) + 0.02 * randomMatrix(150, 120, random);
        PartialSvd partial;
        partial.next(asOperator(trial), {.least = 6});
        const LowRank found = partial.next(asOperator(step), {.least = 6}, &iterate);
        const Matrix withinTheIterate = plainProduct(plainProduct(step, iterate.v), flipped(iterate.v));
        QCOMPARE_LE(gap(step, expand(found)), gap(step, withinTheIterate));
    }

    void shrinkingPutsTheValuesInOrder() {
        const LowRank x = knownSvd(9, 7, 4, 0.5);
        const Vector values{{0.5, 0.0, 2.0, 1.0}};
        const LowRank sorted = shrink(x, [&](int index, double) { return values[index]; });
        QCOMPARE(gap(sorted.values, Vector{{2.0, 1.0, 0.5}}), 0);
        QVERIFY(gap(expand(sorted), expand({x.u, values, x.v})) < 1e-14);
    }

    void findsTheSvdOfAProduct() {
        Random random(6);
        Matrix left = randomMatrix(40, 5, random);
        left.col(4) = left.col(0);
        const Matrix right = randomMatrix(30, 5, random);
        const Matrix matrix = plainProduct(left, flipped(right));
        const LowRank svd = svdOfProduct(left, right);
        QVERIFY(gap(svd.values, singularValuesOf(matrix).head(4)) < 1e-11);
        QVERIFY(gap(expand(svd), matrix) < 1e-11);
    }

    void solvesTheSystemOfEachLine() {
        Random random(7);
        const Matrix factor = randomMatrix(37, 4, random);
        const Matrix right = randomMatrix(37, 4, random);
        Matrix inverses;
        const Matrix solutions = solveLines(
            packedSquares(factor),
            [](Index line) { return Vector::Constant(4, 1.0 + static_cast<double>(line)); }, right, {},
            &inverses);
        const Vector forms = inverses.cwiseProduct(packedSquares(right)).lazyProduct(traceWeights(4));
        for (int line = 0; line < 37; ++line) {
            const Vector f = factor.row(line);
            const Vector x = solutions.row(line);
            QVERIFY(gap(f.dot(x) * f + (1 + line) * x, flipped(right.row(line))) < 1e-12);
            QVERIFY(std::abs(forms[line] - right.row(line).dot(x)) < 1e-12);
        }
    }

    void leavesTheProgramItsOwnBlasThreads() {
        const int before = openblas_get_num_threads();
        openblas_set_num_threads(2);
        denseSvd(expand(knownSvd(20, 20, 3, 0.5)));
        QCOMPARE(openblas_get_num_threads(), 2);
        openblas_set_num_threads(before);
    }

    void refusesNaN() {
        Matrix matrix = Matrix::Zero(5, 5);
        matrix(2, 3) = NAN;
        QVERIFY_THROWS_EXCEPTION(Error, denseSvd(matrix));
    }

    void largeWorkStopsWhenAskedUnlessItIsShielded() {
        Random random(4);
        const Matrix matrix = randomMatrix(400, 400, random);
        const Vector expected = denseSvd(matrix).values;
        std::stop_source source;
        const Interruptible interruptible(source.get_token());
        QVERIFY(denseSvd(matrix).values == expected);
        QVERIFY_THROWS_EXCEPTION(Error, denseSvd(Matrix::Constant(400, 400, NAN)));
        source.request_stop();
        QVERIFY_THROWS_EXCEPTION(Interrupted, denseSvd(matrix));
        QVERIFY_THROWS_EXCEPTION(Interrupted, product(matrix, matrix));
        QVERIFY_THROWS_EXCEPTION(Interrupted, gramSvd(matrix, {.least = 300}));
        const Interruptible shielded({});
        QVERIFY(denseSvd(matrix).values == expected);
    }

    void aStopDoesNotWaitForACallThatCannotBeInterrupted() {
        std::stop_source source;
        std::promise<void> released;
        const Interruptible interruptible(source.get_token());
        const auto stuck = [source, release = released.get_future().share()]() mutable {
            source.request_stop();
            release.wait();
        };
        QVERIFY_THROWS_EXCEPTION(Interrupted, abandonable(1e12, stuck));
        released.set_value();
    }
};

QTEST_APPLESS_MAIN(SvdTest)
#include "svd_test.moc"
