#include <lacuna/io/reader/inflation.h>

#define ZLIB_CONST
#include <zlib.h>

#include <vector>

namespace lacuna {

bool inflatesToTheEnd(std::string_view content, bool isWrapped) {
    z_stream stream = {.next_in = reinterpret_cast<const Bytef*>(content.data()),
                       .avail_in = static_cast<uInt>(content.size())};
    std::vector<Bytef> skipped(1 << 16);
    int status = inflateInit2(&stream, isWrapped ? MAX_WBITS : -MAX_WBITS);
    while (status == Z_OK) {
        stream.next_out = skipped.data();
        stream.avail_out = skipped.size();
        status = inflate(&stream, Z_NO_FLUSH);
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END;
}

} // namespace lacuna
