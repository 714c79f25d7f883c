#pragma once

#include <tiffio.h>

#include <memory>
#include <string>

namespace lacuna {

/// An open TIFF file. libtiff's complaints are kept here and never printed.
class TiffHandle {
public:
    /// Takes over the descriptor.
    TiffHandle(int descriptor, const char* mode);
    TiffHandle(const TiffHandle&) = delete;
    TiffHandle& operator=(const TiffHandle&) = delete;

    TIFF* get() const { return tiff_.get(); }

    /// A field of the current page, libtiff's default for it, or else `fallback`.
    template <class T>
    T field(ttag_t tag, T fallback = {}) const {
        TIFFGetFieldDefaulted(get(), tag, &fallback);
        return fallback;
    }

    /// Runs a step, and throws Error if it returns false or libtiff reports lost data meanwhile.
    template <class Step>
    void attempt(Step step) {
        complaint_.clear();
        if (!step() || !complaint_.empty())
            fail();
    }
    [[noreturn]] void fail() const;

private:
    std::string complaint_;
    std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_;
};

} // namespace lacuna
