#pragma once

#include <gdcmReader.h>

#include <filesystem>
#include <functional>
#include <sstream>

namespace lacuna {

/// A file in memory that notices when it ends in the middle of something. GDCM reads on regardless.
class DicomStream : private std::stringbuf {
public:
    explicit DicomStream(const std::filesystem::path& path);

    std::string_view content() const { return view(); }

    /// Runs one of the reader's ways to read, and throws Error unless it got through a whole file.
    void feed(gdcm::Reader& reader, const std::function<bool()>& read);

private:
    std::streamsize xsgetn(char* target, std::streamsize count) override;
    pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode which) override;

    std::istream stream_;
    bool endedEarly_ = false;
};

} // namespace lacuna
