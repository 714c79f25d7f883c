#pragma once

#include <lacuna/io/image_file.h>

#include <QTemporaryDir>

#include <functional>

#define VERIFY_MENTIONS(text, words)                                                                         \
    do {                                                                                                     \
        const std::string& said = (text);                                                                    \
        QVERIFY2(said.find(words) != std::string::npos, said.c_str());                                       \
    } while (false)

namespace lacuna::test {

using Values = std::vector<double>;

/// A temporary folder.
class Scratch {
public:
    std::filesystem::path operator/(const std::string& name) const;
    /// Makes a file, and the folders that lead to it.
    std::filesystem::path put(const std::string& name, const std::string& content) const;
    /// Reads `content` from a file whose name tells nothing.
    LoadedImage load(const std::string& content, const ReadOptions& options = {}) const;
    /// The message with which load() fails, or nothing.
    std::string refusal(const std::string& content, const ReadOptions& options = {}) const;
    /// The bytes that writeImage() gives for this extension.
    std::string encode(const Image& image, const std::string& extension) const;

private:
    QTemporaryDir folder_;
};

/// The message of the Error that `action` throws, or nothing.
std::string errorOf(const std::function<void()>& action);
std::string joined(const Notes& notes);

Values valuesOf(const Image& image, int channel = 0);
Image imageOf(const Extent& extent, SampleType type, const Values& values);
/// Every bit is random, so floating types get NaN and denormal numbers too.
Image randomImage(const Extent& extent, SampleType type, int channels = 1, bool hasAlpha = false);

} // namespace lacuna::test
