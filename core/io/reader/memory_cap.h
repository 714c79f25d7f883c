#pragma once

#include <lacuna/io/input_file.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace lacuna {

/// While it lives, the process can take only as much more memory as a file of this size could justify.
/// GDCM and netCDF allocate and fill whatever length a damaged header claims.
class MemoryCap {
public:
    explicit MemoryCap(std::uint64_t fileSize, std::uint64_t workingBytes = 1 << 27) {
        getrlimit(RLIMIT_DATA, &usual_);
        const rlim_t most = dataInUse() + workingBytes + 2 * bestDeflateRatio * fileSize;
        const rlimit capped = {std::min(usual_.rlim_cur, most), usual_.rlim_max};
        setrlimit(RLIMIT_DATA, &capped);
    }
    ~MemoryCap() { setrlimit(RLIMIT_DATA, &usual_); }
    MemoryCap(const MemoryCap&) = delete;
    MemoryCap& operator=(const MemoryCap&) = delete;

private:
    /// What counts against the limit already. A sanitizer's shadow memory makes that terabytes.
    static rlim_t dataInUse() {
        std::ifstream pages("/proc/self/statm");
        rlim_t count = 0;
        for (int field = 0; field < 6; ++field)
            pages >> count;
        return count * sysconf(_SC_PAGESIZE);
    }

    rlimit usual_ = {};
};

} // namespace lacuna
