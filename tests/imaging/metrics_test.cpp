#include "tests/support/pictures.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/support/error.h>

#include <QTest>

#include <algorithm>
#include <cmath>

using namespace lacuna;

namespace {

Image pattern(bool disturbed) {
    Plane plane({53, 37});
    for (int y = 0; y < plane.height(); ++y) {
        for (int x = 0; x < plane.width(); ++x) {
            const int value = (x * x + 3 * y * y + 5 * x * y) / 7 % 256;
            plane(x, y) = disturbed ? std::clamp(value + (x * 31 + y * 17) % 41 - 20, 0, 255) : value;
        }
    }
    Image image(plane.extent(), SampleType::UInt8);
    image.setPlane(0, plane);
    return image;
}

} // namespace

class MetricsTest : public QObject {
    Q_OBJECT

private slots:
    /// The values are scikit-image 0.19's, its SSIM with Gaussian weights and population covariance.
    void agreeWithScikitImage() {
        const Image clean = pattern(false);
        const Image disturbed = pattern(true);
        QCOMPARE(psnr(disturbed, clean), 26.875203036134863);
        QCOMPARE(rmse(disturbed, clean), 11.555268163722689);
        QCOMPARE(relativeError(disturbed, clean), 0.08127010693238523);
        QCOMPARE_LT(std::abs(ssim(disturbed, clean) - 0.9774173669148162), 1e-9);
    }

    void doNotDependOnTheDepth() {
        for (std::uint64_t seed = 1; seed <= 5; ++seed) {
            const Image a = test::syntheticPicture(40, 30, seed);
            const Image b = test::syntheticPicture(40, 30, seed + 10);
            const Image deepA = test::storedAs(a, SampleType::UInt16);
            const Image deepB = test::storedAs(b, SampleType::UInt16);
            QCOMPARE_LT(std::abs(psnr(a, b) - psnr(deepA, deepB)), 1e-3);
            QCOMPARE_LT(std::abs(ssim(a, b) - ssim(deepA, deepB)), 1e-3);
            QCOMPARE(ssim(a, b), ssim(b, a));
        }
    }

    void equalImagesScorePerfectlyAtAnySize() {
        for (const Extent extent : {Extent{1, 1}, Extent{30, 1}, Extent{4, 9}, Extent{30, 30}}) {
            const Image image = test::syntheticPicture(extent.width, extent.height);
            QVERIFY(std::isinf(psnr(image, image)));
            QCOMPARE(ssim(image, image), 1.0);
        }
    }

    void leaveOutGapsInTheReference() {
        Plane reference({2, 2}, 0.5);
        reference(1, 1) = NAN;
        QCOMPARE(rmse(Image(Plane({2, 2}, 0.6)), Image(reference)), 0.1);
        QCOMPARE(psnr(Image(Plane({2, 2}, 0.6)), Image(reference)), 20.0);
    }

    void refuseAnotherSize() {
        QVERIFY_THROWS_EXCEPTION(Error, psnr(test::syntheticPicture(8, 9), test::syntheticPicture(9, 8)));
    }
};

QTEST_APPLESS_MAIN(MetricsTest)
#include "metrics_test.moc"
