#include <lacuna/io/formats/matlab.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

// Version 5 of the format, which every MATLAB, Octave and SciPy reads. matio would bring HDF5 into every
// start.

namespace lacuna {
namespace {

enum ElementType : std::uint32_t { Int8 = 1, Int32 = 5, UInt32 = 6, Matrix = 14 };

/// MATLAB's codes for the type of an element, in the order of SampleType.
constexpr std::array<std::uint32_t, 10> elementTypes = {2, 1, 4, 3, 6, 5, 13, 12, 7, 9};

std::string paddingAfter(std::size_t size) {
    return std::string(-size % 8, '\0');
}

std::string tag(std::uint32_t type, std::size_t size) {
    return bytesOf(type) + bytesOf(static_cast<std::uint32_t>(size));
}

std::string element(std::uint32_t type, const std::string& bytes) {
    return tag(type, bytes.size()) + bytes + paddingAfter(bytes.size());
}

} // namespace

void writeMatlab(OutputFile& file, const Image& image) {
    const Metadata& metadata = image.metadata();
    const std::string name(metadata.carried.get(Carried::MatlabName));
    // The first index runs fastest. It counts the rows, unless the data is indexed [x, y, z].
    const Walk walk = turned(plainWalk(image.extent()),
                             metadata.indexedXFirst ? inverse(metadata.turn) : Turn{.transpose = true});
    std::string sides = bytesOf(walk.extent.width) + bytesOf(walk.extent.height);
    if (image.channels() > 1)
        sides += bytesOf(image.channels());
    if (image.extent().isVolume())
        sides += bytesOf(walk.extent.depth);

    const auto type = static_cast<std::size_t>(image.type());
    const std::size_t size = image.extent().count() * pixelSize(image);
    const std::string start = element(UInt32, bytesOf(matlabClasses.at(type)) + bytesOf(0)) +
                              element(Int32, sides) + element(Int8, name.empty() ? "X" : name) +
                              tag(elementTypes.at(type), size);
    if (start.size() + size > INT32_MAX)
        throw Error("a MATLAB file cannot hold an array of more than 2 GB; use .npy or .nii");
    file.write(fmt::format("{:124}", "MATLAB 5.0 MAT-file, written by Lacuna") + std::string("\0\1IM", 4));
    file.write(tag(Matrix, start.size() + size + paddingAfter(size).size()) + start);
    Walk page = walk;
    page.extent.depth = 1;
    for (int z = 0; z < walk.extent.depth; ++z, page.first += walk.steps[2]) {
        std::vector<std::byte> plane(page.extent.count() * sampleSize(image.type()));
        for (int channel = 0; channel < image.channels(); ++channel) {
            copyAlong(image.bytes(channel).data(), page, plane.data(), plainWalk(page.extent),
                      sampleSize(image.type()));
            convertByteOrder(plane, image.type(), std::endian::little);
            file.write(plane);
        }
    }
    file.write(paddingAfter(size).append(metadata.carried.get(Carried::MatlabOthers)));
}

} // namespace lacuna
