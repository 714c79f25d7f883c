#include <lacuna/io/reader/dicom_stream.h>

#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/inflation.h>
#include <lacuna/io/reader/memory_cap.h>
#include <lacuna/io/samples.h>

namespace lacuna {
namespace {

std::string_view afterMetaInformation(std::string_view content) {
    constexpr std::size_t metaLengthAt = 140;
    return content.substr(
        std::min(content.size(), metaLengthAt + 4 + numberAt<std::uint32_t>(content, metaLengthAt)));
}

} // namespace

DicomStream::DicomStream(const std::filesystem::path& path)
    : std::stringbuf(InputFile(path).rest(), std::ios::in), stream_(this) {}

void DicomStream::feed(gdcm::Reader& reader, const std::function<bool()>& read) {
    reader.SetStream(stream_);
    bool succeeded = false;
    try {
        const MemoryCap cap(content().size());
        succeeded = read();
    } catch (const std::exception&) {
        // GDCM's messages name its own source lines, and may quote the file.
    }
    const bool isDeflated = reader.GetFile().GetHeader().GetDataSetTransferSyntax() ==
                            gdcm::TransferSyntax::DeflatedExplicitVRLittleEndian;
    if (isDeflated ? !inflatesToTheEnd(afterMetaInformation(content()), false) : endedEarly_)
        throwTruncated();
    if (!succeeded)
        throw Error("the DICOM data is truncated or damaged, or has no pixels");
}

std::streamsize DicomStream::xsgetn(char* target, std::streamsize count) {
    const std::streamsize given = std::stringbuf::xsgetn(target, count);
    // The regular end is a search for another tag that finds nothing.
    if (given < count && (given > 0 || count > 4))
        endedEarly_ = true;
    return given;
}

DicomStream::pos_type DicomStream::seekoff(off_type offset, std::ios::seekdir from,
                                           std::ios::openmode which) {
    // GDCM starts again, after any preamble, if a file does not have the encoding that it declares.
    if (from == std::ios::beg && offset <= 132)
        endedEarly_ = false;
    return std::stringbuf::seekoff(offset, from, which);
}

} // namespace lacuna
