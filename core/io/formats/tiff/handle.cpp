#include <lacuna/io/formats/tiff/handle.h>

#include <lacuna/io/output_file.h>
#include <lacuna/support/error.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>

namespace lacuna {
namespace {

int keepError(TIFF*, void* target, const char*, const char* format, va_list arguments) {
    std::array<char, 200> text = {};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    std::ranges::replace(text, '\n', ' ');
    if (auto& complaint = *static_cast<std::string*>(target); complaint.empty())
        complaint = text.data() + std::string_view(text.data()).starts_with(": ") * 2;
    return 1;
}

/// The JPEG, fax and PackBits decoders only warn when they lose data.
int keepLoss(TIFF* tiff, void* target, const char* module, const char* format, va_list arguments) {
    const std::string_view source = module != nullptr ? module : "";
    const bool isLoss = source == "JPEGLib" || source.starts_with("Fax") || source == "PackBitsDecode";
    return isLoss ? keepError(tiff, target, module, format, arguments) : 1;
}

} // namespace

TiffHandle::TiffHandle(int descriptor, const char* mode) : tiff_(nullptr, TIFFClose) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keepError, &complaint_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keepLoss, &complaint_);
    tiff_.reset(TIFFFdOpenExt(descriptor, "", mode, options.get()));
    if (!tiff_) {
        close(descriptor);
        if (mode[0] == 'w')
            throwWriteError();
        fail();
    }
}

void TiffHandle::fail() const {
    throw Error("the TIFF data is truncated, damaged or not supported" +
                (complaint_.empty() ? "" : ": " + complaint_));
}

} // namespace lacuna
