#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/table.h>
#include <lacuna/io/reader_process.h>
#include <lacuna/io/reader_reply.h>

// The program in reader/ holds the large decoders, so that a crash in them is only an error, and so that they
// are not loaded at every start.

namespace lacuna {
namespace {

namespace fs = std::filesystem;

template <class T>
T receiveValue(ReaderProcess& reader) {
    T value = {};
    reader.receive(std::as_writable_bytes(std::span(&value, 1)));
    return value;
}

std::string receiveText(ReaderProcess& reader) {
    std::string text(receiveValue<std::uint32_t>(reader), '\0');
    reader.receive(std::as_writable_bytes(std::span(text)));
    return text;
}

LoadedImage receiveImage(ReaderProcess& reader) {
    const auto reply = receiveValue<ReaderReply>(reader);
    if (reply.failed)
        throw Error(receiveText(reader));
    LoadedImage loaded{Image(reply.extent, reply.type, reply.channels, reply.hasAlpha), {}, reply.frames};
    Metadata& metadata = loaded.image.metadata();
    copyPlainMetadata(reply, metadata);
    while (loaded.notes.size() < reply.noteCount)
        loaded.notes.push_back(receiveText(reader));
    metadata.colourProfile = receiveText(reader);
    for (int block = 0; block < Carried::BlockCount; ++block)
        metadata.carried.set(static_cast<Carried::Block>(block), receiveText(reader));
    for (int channel = 0; channel < loaded.image.storedChannels(); ++channel)
        reader.receive(loaded.image.bytes(channel));
    return loaded;
}

ReaderProcess start(const std::string& format, const fs::path& path, const ReadOptions& options,
                    bool everyFrame) {
    return {format,
            {everyFrame ? "all" : std::to_string(options.frame), options.patientDetails ? "patient" : "plain",
             path.string()}};
}

} // namespace

LoadedImage readByReader(InputFile& file, const ReadOptions& options) {
    ReaderProcess reader = start(recognise(file).name, file.path(), options, false);
    return receiveImage(reader);
}

LoadedImage readWebp(InputFile& file, const ReadOptions& options) {
    LoadedImage loaded = readByReader(file, options);
    applyOrientation(loaded, exifOrientation(loaded.image.metadata().carried.get(Carried::Exif)));
    return loaded;
}

LoadedImage readDicom(const fs::path& path, const ReadOptions& options) {
    ReaderProcess reader = start("DICOM", path, options, false);
    return receiveImage(reader);
}

std::vector<LoadedImage> readDicomFrames(const fs::path& path, const ReadOptions& options) {
    ReaderProcess reader = start("DICOM", path, options, true);
    std::vector<LoadedImage> frames;
    do
        frames.push_back(receiveImage(reader));
    while (std::ssize(frames) < frames[0].frames);
    return frames;
}

} // namespace lacuna
