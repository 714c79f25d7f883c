#pragma once

#include <string_view>

namespace lacuna {

/// Whether deflated data reaches its end mark and, if it has zlib's wrapping, agrees with its checksum. GDCM
/// and matio stop reading once they have what they want.
bool inflatesToTheEnd(std::string_view content, bool isWrapped);

} // namespace lacuna
