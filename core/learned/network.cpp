#include <lacuna/learned/network.h>

#include <lacuna/learned/weights.h>
#include <lacuna/support/parallel.h>

#include <opencv2/dnn.hpp>

#include <atomic>
#include <mutex>

namespace lacuna::learned {
namespace {

/// A network halves its picture four times, so sizes and corners are multiples of this.
constexpr int stride = 16;
/// No output depends on a pixel that lies further than this beyond its block of that size.
constexpr int receptiveRadius = 80;
/// It bounds the memory on a machine with many cores.
constexpr int mostThreads = 4;

int roundedUp(int length) {
    return (length + stride - 1) / stride * stride;
}

/// Along one axis: the part of the picture that a tile sees, and the part whose outputs it gives.
struct Span {
    int first = 0;
    int length = 0;
    int coreFirst = 0;
    int coreEnd = 0;
};

/// All have one length, which spares OpenCV from allocating its buffers again.
std::vector<Span> spansOf(int side, int tileSide) {
    constexpr int overlap = 2 * receptiveRadius;
    const int padded = roundedUp(side);
    const int count = std::max((padded - overlap - 1) / (roundedUp(tileSide) - overlap) + 1, 1);
    const int length = roundedUp((padded + (count - 1) * overlap + count - 1) / count);
    std::vector<Span> spans;
    for (int number = 0; number < count; ++number) {
        const int first = std::min(number * (length - overlap), padded - length);
        spans.push_back({first, length, spans.empty() ? 0 : spans.back().coreEnd,
                         number + 1 == count ? side : first + length - receptiveRadius});
    }
    return spans;
}

struct Tile {
    const Inference* picture;
    Span across;
    Span down;

    double area() const { return 1.0 * across.length * down.length; }
};

/// Beyond the picture, its last row and column are repeated.
cv::Mat inputOf(const Tile& tile) {
    const auto& [picture, across, down] = tile;
    cv::Mat input(std::vector{1, 3, down.length, across.length}, CV_32F);
    const int inside = std::min(across.length, picture->extent.width - across.first);
    for (int channel = 0; channel < 3; ++channel) {
        for (int y = 0; y < down.length; ++y) {
            const std::span row(input.ptr<float>(0, channel, y), across.length);
            picture->read({across.first, std::min(down.first + y, picture->extent.height - 1)}, channel,
                          row.first(inside));
            std::ranges::fill(row.subspan(inside), row[inside - 1]);
            for (float& value : row)
                value -= 0.5F;
        }
    }
    return input;
}

/// Each output comes as four planes of half the size, one for each pixel of a 2x2 block.
void deliver(const Tile& tile, const cv::Mat& phases) {
    const auto& [picture, across, down] = tile;
    std::vector<float> row(across.length);
    const std::span core =
        std::span(row).subspan(across.coreFirst - across.first, across.coreEnd - across.coreFirst);
    for (int output = 0; output < phases.size[1] / 4; ++output) {
        for (int y = down.coreFirst; y < down.coreEnd; ++y) {
            const auto* const even = phases.ptr<float>(0, 4 * output + y % 2 * 2, (y - down.first) / 2);
            const auto* const odd = phases.ptr<float>(0, 4 * output + y % 2 * 2 + 1, (y - down.first) / 2);
            for (std::size_t x = 0; x < row.size() / 2; ++x) {
                row[2 * x] = even[x];
                row[2 * x + 1] = odd[x];
            }
            picture->write({across.coreFirst, y}, output, core);
        }
    }
}

} // namespace

void infer(Network network, std::span<const Inference> pictures, const std::stop_token& stop,
           const Progress& progress, int tileSide) {
    useOnlyOwnThreads();
    std::vector<Tile> tiles;
    double total = 0;
    for (const Inference& picture : pictures) {
        for (const Span& down : spansOf(picture.extent.height, tileSide)) {
            for (const Span& across : spansOf(picture.extent.width, tileSide))
                total += tiles.emplace_back(Tile{&picture, across, down}).area();
        }
    }
    std::ranges::stable_sort(tiles, std::greater(), &Tile::area);

    std::atomic<std::size_t> next = 0;
    std::mutex mutex;
    double done = 0;
    parallelFor(std::min(threadCount(), mostThreads), [&](std::size_t) {
        cv::dnn::Net net;
        for (std::size_t number = next++; number < tiles.size() && !stop.stop_requested(); number = next++) {
            if (const std::span<const char> file = weightsOf(network); net.empty())
                net = cv::dnn::readNetFromONNX(file.data(), file.size());
            net.setInput(inputOf(tiles[number]));
            deliver(tiles[number], net.forward());
            const std::scoped_lock lock(mutex);
            done += tiles[number].area();
            if (progress)
                progress(done / total);
        }
    });
}

} // namespace lacuna::learned
