#include <lacuna/imaging/display_window.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/support/error.h>

#include <QTest>

#include <cmath>
#include <numeric>

using namespace lacuna;

namespace {

/// A volume whose axes run along the body's axes `along`, backwards where `flips` has their bit. The value
/// of a voxel is its position, as 10000 * right + 100 * anterior + superior, each offset by 50.
Image phantom(const std::array<int, 3>& along, int flips) {
    Image volume({3, 4, 5}, SampleType::Int32);
    Affine& affine = volume.metadata().affine.emplace();
    std::array<double, 3> worth = {};
    for (int axis = 0; axis < 3; ++axis) {
        const double step = volume.metadata().spacing[axis] = 1 + along[axis];
        affine[along[axis]][axis] = (flips >> axis & 1) != 0 ? -step : step;
        worth[axis] = affine[along[axis]][axis] * std::pow(100, 2 - along[axis]);
    }
    Plane values(volume.extent());
    for (int i = 0; i < 60; ++i) {
        const std::array<int, 3> voxel = {i % 3, i / 3 % 4, i / 12};
        values[i] = std::inner_product(voxel.begin(), voxel.end(), worth.begin(), 505050.0);
    }
    volume.setPlane(0, values);
    return volume;
}

/// The letter and the length of the step between two voxels of a phantom.
std::pair<std::string, double> stepBetween(double from, double to) {
    const double change = to - from;
    const int axis = std::abs(change) >= 10000 ? 0 : std::abs(change) >= 100 ? 1 : 2;
    return {{(change > 0 ? "RAS" : "LPI")[axis]}, std::abs(change) / std::pow(100, 2 - axis)};
}

Image row(SampleType type, const std::vector<double>& values) {
    Image image({static_cast<int>(values.size()), 1}, type);
    image.write(0, 0, values);
    return image;
}

} // namespace

class SlicesTest : public QObject {
    Q_OBJECT

private slots:
    void showsEveryStorageOrderUprightWithTrueLettersAndSpacing() {
        std::array along = {0, 1, 2};
        do {
            for (int i = 0; i < 8 * 3; ++i) {
                const Image volume = phantom(along, i / 3);
                const auto axis = static_cast<Axis>(i % 3);
                const Image slice = extractSlice(volume, axis, 1);
                const SliceLabels labels = sliceLabels(volume, axis);
                QCOMPARE(labels.plane.c_str(), (std::array{"sagittal", "coronal", "axial"}[along[i % 3]]));
                QCOMPARE(labels.top.c_str(), labels.plane == "axial" ? "A" : "S");
                QCOMPARE(stepBetween(slice.at(0, 0), slice.at(1, 0)),
                         std::pair(labels.right, slice.metadata().spacing[0]));
                QCOMPARE(stepBetween(slice.at(0, 1), slice.at(0, 0)),
                         std::pair(labels.top, slice.metadata().spacing[1]));
                QCOMPARE(sliceLabels(slice, Axis::Z).right, labels.right);
            }
        } while (std::next_permutation(along.begin(), along.end()));
    }

    void putsSlicesBackWhereTheyCameFrom() {
        const Image volume = phantom({2, 0, 1}, 0b101);
        Mask mask(volume.extent());
        mask(2, 1, 3) = 1;
        for (const Axis axis : {Axis::X, Axis::Y, Axis::Z}) {
            Image rebuilt(volume.extent(), volume.type());
            rebuilt.metadata() = volume.metadata();
            Mask rebuiltMask(volume.extent());
            for (int index = 0; index < sliceCount(volume.extent(), axis); ++index) {
                const Image slice = extractSlice(volume, axis, index);
                const Mask gaps = extractSlice(mask, volume, axis, index);
                const Plane values = slice.plane();
                for (std::size_t i = 0; i < gaps.size(); ++i)
                    QCOMPARE(gaps[i] != 0, values[i] == volume.at(2, 1, 3));
                insertSlice(rebuilt, axis, index, slice);
                insertSlice(rebuiltMask, volume, axis, index, gaps);
            }
            QVERIFY(rebuilt.sameSamples(volume));
            QCOMPARE(rebuiltMask, mask);
        }
        QVERIFY_THROWS_EXCEPTION(Error, extractSlice(volume, Axis::X, 3));
    }

    void roundsAndClampsIntegersButNeverFloats() {
        const Image bytes = row(SampleType::UInt8, {-4, 2.6, 300, NAN});
        QVERIFY(std::ranges::equal(bytes.plane().values(), std::array{0, 3, 255, 0}));
        QCOMPARE(row(SampleType::Float32, {-4}).at(0, 0), -4.0);
        QVERIFY(row(SampleType::Int64, {1e30}).at(0, 0) > 9e18);
    }

    void takesTheScaleFromTheTypeOrTheData() {
        QCOMPARE(valueRange(row(SampleType::UInt8, {3, 9})), (Range{0, 255}));
        QCOMPARE(valueRange(row(SampleType::Float32, {-0.1, 0.8})), (Range{0, 1}));
        QCOMPARE(valueRange(row(SampleType::Float64, {-20, NAN, INFINITY, 70})), (Range{-20, 70}));
        QVERIFY(valueRange(row(SampleType::Int16, {5, 5})).span() > 0);
    }

    void setsTheWindowFromFiniteValuesWithoutOutliers() {
        std::vector<double> values(5000);
        std::iota(values.begin(), values.end(), 0);
        values.insert(values.end(), {NAN, INFINITY, 1e9, -1e9});
        const Range window = automaticWindow(row(SampleType::Float32, values));
        QVERIFY(std::abs(window.low) < 10 && std::abs(window.high - 5000) < 10);
        QVERIFY(automaticWindow(row(SampleType::Float32, {NAN})).span() > 0);
    }
};

QTEST_APPLESS_MAIN(SlicesTest)
#include "slices_test.moc"
