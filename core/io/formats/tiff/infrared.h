#pragma once

#include <lacuna/io/formats/tiff/plan.h>

namespace lacuna {

/// Gives the picture a film scanner's infrared, if the file has it: from its page, or from a fourth sample
/// that was read as alpha.
void readInfrared(TiffHandle& tiff, const FilePlan& plan, LoadedImage& loaded);

} // namespace lacuna
