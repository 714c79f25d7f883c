#include "tests/io/scratch.h"

#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <fstream>

namespace lacuna::test {

std::filesystem::path Scratch::operator/(const std::string& name) const {
    return std::filesystem::path(folder_.path().toStdString()) / name;
}

std::filesystem::path Scratch::put(const std::string& name, const std::string& content) const {
    std::filesystem::path path = *this / name;
    std::filesystem::create_directories(path.parent_path());
    std::filesystem::remove(path);
    std::ofstream(path, std::ios::binary) << content;
    return path;
}

LoadedImage Scratch::load(const std::string& content, const ReadOptions& options) const {
    return readImage(put("input", content), options);
}

std::string Scratch::refusal(const std::string& content, const ReadOptions& options) const {
    return errorOf([&] { load(content, options); });
}

std::string Scratch::encode(const Image& image, const std::string& extension) const {
    const std::filesystem::path path = *this / ("encoded" + extension);
    std::filesystem::remove(path);
    writeImage(path, image, Overwrite::Refuse);
    return readFile(path);
}

std::string errorOf(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        return describe(error);
    }
    return {};
}

std::string joined(const Notes& notes) {
    std::string text;
    for (const std::string& note : notes)
        text += note + '\n';
    return text;
}

Values valuesOf(const Image& image, int channel) {
    Values values(image.extent().count());
    image.read(channel, 0, values);
    return values;
}

Image imageOf(const Extent& extent, SampleType type, const Values& values) {
    Image image(extent, type);
    image.write(0, 0, values);
    return image;
}

Image randomImage(const Extent& extent, SampleType type, int channels, bool hasAlpha) {
    Random random(7);
    Image image(extent, type, channels, hasAlpha);
    for (int channel = 0; channel < image.storedChannels(); ++channel) {
        for (std::byte& value : image.bytes(channel))
            value = static_cast<std::byte>(random.bits());
    }
    return image;
}

} // namespace lacuna::test
