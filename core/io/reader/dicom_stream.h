#pragma once

#include <lacuna/io/input_file.h>

#include <gdcmReader.h>

#include <sstream>

namespace lacuna {

/// A file in memory that notices when it ends in the middle of something. GDCM reads on regardless.
class DicomStream : private std::stringbuf {
public:
    explicit DicomStream(const std::filesystem::path& path)
        : std::stringbuf(InputFile(path).rest(), std::ios::in), stream_(this) {}

    std::string_view content() const { return view(); }

    /// Runs one of the reader's ways to read, and throws Error unless it got through a whole file.
    template <class Read>
    void feed(gdcm::Reader& reader, Read read) {
        reader.SetStream(stream_);
        bool succeeded = false;
        try {
            succeeded = read();
        } catch (const std::exception&) {
            // GDCM's messages name its own source lines, and may quote the file.
        }
        if (endedEarly_)
            throwTruncated();
        if (!succeeded)
            throw Error("the DICOM data is truncated or damaged");
    }

private:
    std::streamsize xsgetn(char* target, std::streamsize count) override {
        const std::streamsize given = std::stringbuf::xsgetn(target, count);
        // The regular end is a search for another tag that finds nothing.
        if (given < count && (given > 0 || count > 4))
            endedEarly_ = true;
        return given;
    }

    std::istream stream_;
    bool endedEarly_ = false;
};

} // namespace lacuna
