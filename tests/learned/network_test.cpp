#include <lacuna/learned/network.h>
#include <lacuna/learned/weights.h>
#include <lacuna/support/parallel.h>

#include <QFile>
#include <QTest>

#include <cmath>

using namespace lacuna;
using learned::Network;

Q_DECLARE_METATYPE(Network)

namespace {

/// The input of reference() in resources/models/training/fitting.py.
float patternAt(int x, int y, int channel) {
    const bool line = (x + 2 * y) % 61 < 2;
    return static_cast<float>(line ? 240 : 60 + x % 90 + (x * x * 7 + y * y * 13 + channel * 29) % 17) / 255;
}

/// The outputs lie along z.
Grid<float> outputsOf(Network network, Extent extent, int tileSide = learned::usualTileSide,
                      const learned::Progress& progress = {}, const std::stop_token& stop = {}) {
    constexpr int mostOutputs = 5;
    Grid<float> outputs({extent.width, extent.height, mostOutputs});
    const learned::Inference picture{extent,
                                     [](Point first, int channel, std::span<float> values) {
                                         for (float& value : values)
                                             value = patternAt(first.x++, first.y, channel);
                                     },
                                     [&](Point first, int output, std::span<const float> values) {
                                         for (const float value : values)
                                             outputs(first.x++, first.y, output) += value;
                                     }};
    learned::infer(network, {&picture, 1}, stop, progress, tileSide);
    return outputs;
}

} // namespace

class NetworkTest : public QObject {
    Q_OBJECT

private slots:
    void initTestCase_data() {
        QTest::addColumn<Network>("network");
        QTest::addColumn<QString>("name");
        QTest::newRow("damage") << Network::Damage << "damage";
        QTest::newRow("noise") << Network::Noise << "noise";
    }

    void cleanup() { setThreadCount(0); }

    /// The file has what PyTorch gave: x, y, output and value on each line.
    void theShippedWeightsGiveTheirReference() {
        QFETCH_GLOBAL(Network, network);
        QFETCH_GLOBAL(QString, name);
        QCOMPARE_LT(learned::weightsOf(network).size(), 2'000'000U);
        const Grid<float> outputs = outputsOf(network, {64, 48});
        QFile file(LACUNA_SOURCE_DIR "/resources/models/" + name + ".txt");
        QVERIFY(file.open(QIODevice::ReadOnly));
        int lines = 0;
        for (; !file.atEnd(); ++lines) {
            const QByteArrayList words = file.readLine().trimmed().split(' ');
            QCOMPARE_LT(
                std::abs(outputs(words[0].toInt(), words[1].toInt(), words[2].toInt()) - words[3].toFloat()),
                2e-3F);
        }
        QCOMPARE_GE(lines, 40);
    }

    void neitherTilesNorThreadsMatter() {
        QFETCH_GLOBAL(Network, network);
        const Extent extent{421, 275};
        const Grid<float> whole = outputsOf(network, extent);
        setThreadCount(3);
        const Grid<float> tiled = outputsOf(network, extent, 256);
        for (std::size_t i = 0; i < whole.size(); ++i)
            QCOMPARE_LT(std::abs(whole[i] - tiled[i]), 2e-4F);
        setThreadCount(1);
        QVERIFY(outputsOf(network, extent, 256) == tiled);
    }

    void reportsProgressAndStopsBetweenTiles() {
        QFETCH_GLOBAL(Network, network);
        setThreadCount(1);
        std::vector<double> shares;
        outputsOf(network, {440, 20}, 256, [&](double share) { shares.push_back(share); });
        QVERIFY(shares.size() == 3 && std::ranges::is_sorted(shares) && shares.back() == 1);
        std::stop_source source;
        const Grid<float> cut = outputsOf(
            network, {440, 20}, 256, [&](double) { source.request_stop(); }, source.get_token());
        QVERIFY(cut(0, 0) != 0 && cut(439, 0) == 0);
    }
};

QTEST_GUILESS_MAIN(NetworkTest)
#include "network_test.moc"
