// Times writing and reading a 24-megapixel gray picture in each format, against the plain bytes of .npy.

#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>
#include <lacuna/support/random.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <QTemporaryDir>

#include <ctime>

namespace {

using namespace lacuna;

/// The sample photograph, repeated, with a little noise so that no part equals another.
Image largePicture() {
    const Plane camera = readImage(test::samplePath("camera.png")).image.plane();
    Image picture({6000, 4000}, SampleType::UInt8);
    Random random(1);
    std::vector<double> row(picture.width());
    for (int y = 0; y < picture.height(); ++y) {
        for (int x = 0; x < picture.width(); ++x)
            row[x] = camera(x % camera.width(), y % camera.height()) + random.uniform(-2, 2);
        picture.write(0, picture.index(0, y), row);
    }
    return picture;
}

template <class Action>
std::string timed(Action action) {
    const Stopwatch watch;
    const std::clock_t start = std::clock();
    action();
    return fmt::format("{:8.2f} {:8.2f}", watch.seconds(),
                       static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
}

} // namespace

int main() {
    const Image picture = largePicture();
    const QTemporaryDir folder;
    fmt::print("{:8} {:>8} {:>8} {:>8} {:>8} {:>6}\n", "format", "write s", "CPU s", "read s", "CPU s", "MB");
    for (const std::string extension : {".npy", ".png", ".tif", ".jpg", ".bmp", ".pgm", ".nii.gz"}) {
        const std::filesystem::path path = folder.path().toStdString() + "/picture" + extension;
        const std::string writing = timed([&] { writeImage(path, picture, Overwrite::Refuse); });
        const std::string reading = timed([&] { readImage(path); });
        fmt::print("{:8} {} {} {:6.1f}\n", extension, writing, reading,
                   static_cast<double>(file_size(path)) / 1e6);
    }
}
