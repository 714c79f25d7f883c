#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader_reply.h>
#include <lacuna/support/error.h>
#include <lacuna/support/platform.h>

#include <sys/resource.h>

#include <csignal>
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
    // The first limit sends SIGXCPU, which cannot be taken for a kill from outside.
    const rlimit processorTime = {seconds, seconds + 5};
    const rlimit nothing = {0, 0};
    setrlimit(RLIMIT_CPU, &processorTime);
    setrlimit(RLIMIT_CORE, &nothing);
}

void sendText(std::FILE* out, std::string_view text) {
    const auto size = static_cast<std::uint32_t>(text.size());
    std::fwrite(&size, sizeof size, 1, out);
    if (!text.empty())
        std::fwrite(text.data(), 1, size, out);
}

void send(std::FILE* out, LoadedImage& loaded) {
    Image& image = loaded.image;
    Metadata& metadata = image.metadata();
    ReaderReply reply = {.noteCount = static_cast<std::uint32_t>(loaded.notes.size()),
                         .extent = image.extent(),
                         .type = image.type(),
                         .channels = image.channels(),
                         .hasAlpha = image.hasAlpha(),
                         .frames = loaded.frames};
    copyPlainMetadata(metadata, reply);
    std::fwrite(&reply, sizeof reply, 1, out);
    for (const std::string& note : loaded.notes)
        sendText(out, note);
    sendText(out, metadata.colourProfile);
    for (int block = 0; block < Carried::BlockCount; ++block)
        sendText(out, metadata.carried.get(static_cast<Carried::Block>(block)));
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        std::fwrite(image.bytes(channel).data(), 1, image.bytes(channel).size(), out);
}

void sendFailure(std::FILE* out, const std::exception& error) {
    const ReaderReply reply = {.failed = true, .noteCount = 1};
    std::fwrite(&reply, sizeof reply, 1, out);
    sendText(out, describe(error));
}

void answer(std::FILE* out, std::string_view format, const Request& request, bool everyFrame) {
    // By their names in the table of formats.
    const std::map<std::string_view, LoadedImage (*)(const Request&)> decoders = {
        {"AVIF", decodeHeif},     {"DICOM", decodeDicom}, {"GIF", decodeGif},  {"HEIC", decodeHeif},
        {"MATLAB", decodeMatlab}, {"MINC", decodeMinc},   {"WebP", decodeWebp}};
    try {
        limitResources(request.path);
        if (everyFrame)
            return decodeDicomFrames(request, [&](LoadedImage& loaded) { send(out, loaded); });
        LoadedImage loaded = decoders.at(format)(request);
        send(out, loaded);
    } catch (const Error& error) {
        sendFailure(out, error);
    } catch (const std::bad_alloc& error) {
        sendFailure(out, error);
    }
}

} // namespace
} // namespace lacuna

int main(int count, char** arguments) {
    using namespace std::string_view_literals;
    std::FILE* out = count == 5 ? fdopen(lacuna::replyDescriptor, "wb") : nullptr;
    if (out == nullptr) {
        std::fputs("lacuna-reader is started by Lacuna; to convert a file, use lacuna-cli convert\n", stderr);
        return 2;
    }
    // If Lacuna has gone before this, the first write finds out.
    lacuna::platform::endWithParent();
    std::fwrite(&lacuna::replyVersion, sizeof lacuna::replyVersion, 1, out);
    if (std::fflush(out) != 0)
        return 1;
    lacuna::answer(out, arguments[1], {arguments[4], std::atoi(arguments[2]), arguments[3] == "patient"sv},
                   arguments[2] == "all"sv);
    return std::fclose(out) == 0 ? 0 : 1;
}
