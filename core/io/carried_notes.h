#pragma once

#include <lacuna/io/image_file.h>

#include <string_view>

namespace lacuna {

/// What a file of this format will lack of all that the image carries.
Notes carriedNotes(const Image& image, std::string_view format);

} // namespace lacuna
