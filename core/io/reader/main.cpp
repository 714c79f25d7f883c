#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader_reply.h>
#include <lacuna/support/error.h>

#include <sys/resource.h>

#include <cstdio>

namespace lacuna {
namespace {

/// A decoder that loops on a damaged file is ended, and one that crashes leaves no patient data in a core
/// file.
void limitResources(const std::filesystem::path& path) {
    std::error_code error;
    std::uintmax_t bytes = 0;
    const auto add = [&](const std::filesystem::directory_entry& entry) {
        bytes += entry.is_regular_file(error) ? entry.file_size(error) : 0;
    };
    add(std::filesystem::directory_entry(path, error));
    for (const auto& entry : std::filesystem::directory_iterator(path, error))
        add(entry);
    const rlim_t seconds = 20 + bytes / 100'000;
    const rlimit processorTime = {seconds, seconds};
    const rlimit nothing = {0, 0};
    setrlimit(RLIMIT_CPU, &processorTime);
    setrlimit(RLIMIT_CORE, &nothing);
}

bool send(std::FILE* out, ReaderReply reply, const std::string& text, const Image& image) {
    reply.textSize = text.size();
    std::fwrite(&reply, sizeof reply, 1, out);
    std::fwrite(text.data(), 1, text.size(), out);
    for (int channel = 0; !image.empty() && channel < image.channels(); ++channel)
        std::fwrite(image.bytes(channel).data(), 1, image.bytes(channel).size(), out);
    return std::fclose(out) == 0;
}

bool answer(std::FILE* out, std::string_view format, int frame, const std::filesystem::path& path) {
    try {
        limitResources(path);
        const auto [image, notes, frames] = (format == "DICOM" ? decodeDicom : decodeMinc)(path, frame);
        std::string text;
        for (const std::string& note : notes)
            text += note + '\n';
        const Metadata& metadata = image.metadata();
        return send(out,
                    {.extent = image.extent(),
                     .type = image.type(),
                     .channels = image.channels(),
                     .frames = frames,
                     .slope = metadata.slope,
                     .intercept = metadata.intercept,
                     .lowIsWhite = metadata.lowIsWhite,
                     .spacing = metadata.spacing,
                     .spacingInMillimetres = metadata.spacingInMillimetres,
                     .affine = metadata.affine,
                     .timeStep = metadata.timeStep},
                    text, image);
    } catch (const Error& error) {
        return send(out, {.failed = true}, error.what(), {});
    } catch (const std::bad_alloc& error) {
        return send(out, {.failed = true}, describe(error), {});
    }
}

} // namespace
} // namespace lacuna

int main(int count, char** arguments) {
    std::FILE* out = count == 4 ? fdopen(lacuna::replyDescriptor, "wb") : nullptr;
    if (out == nullptr) {
        std::fputs("lacuna-reader is started by Lacuna; to convert a file, use lacuna-cli convert\n", stderr);
        return 2;
    }
    return lacuna::answer(out, arguments[1], std::atoi(arguments[2]), arguments[3]) ? 0 : 1;
}
