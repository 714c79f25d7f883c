#pragma once

#include <lacuna/io/input_file.h>
#include <lacuna/support/platform.h>

#include <sys/resource.h>

#include <algorithm>

namespace lacuna {

/// While it lives, the process can take only as much more memory as a file of this size could justify.
/// GDCM and netCDF allocate and fill whatever length a damaged header claims.
class MemoryCap {
public:
    explicit MemoryCap(std::uint64_t fileSize, std::uint64_t workingBytes = 1 << 27) {
        getrlimit(RLIMIT_DATA, &usual_);
        // A sanitizer's shadow memory makes what counts against the limit terabytes.
        const auto inUse = static_cast<rlim_t>(platform::dataInUse().value_or(0));
        const rlim_t most = inUse + workingBytes + 2 * bestDeflateRatio * fileSize;
        const rlimit capped = {std::min(usual_.rlim_cur, most), usual_.rlim_max};
        setrlimit(RLIMIT_DATA, &capped);
    }
    ~MemoryCap() { setrlimit(RLIMIT_DATA, &usual_); }
    MemoryCap(const MemoryCap&) = delete;
    MemoryCap& operator=(const MemoryCap&) = delete;

private:
    rlimit usual_ = {};
};

} // namespace lacuna
