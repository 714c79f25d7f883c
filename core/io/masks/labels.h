#pragma once

#include <lacuna/io/mask_file.h>

namespace lacuna {

/// The labels but 0 of a file whose values are names, in rising order. It is empty if they are degrees, as in
/// a soft or compressed mask or in a picture.
std::vector<Label> findLabels(const Image& source);

/// The pixels with one of these labels, or without any those whose label is not 0. Throws Error if the file
/// has none of them.
Mask labelledPixels(const Image& source, std::vector<LabelValue> chosen, Notes& notes);

/// Such as "1, 2, 4", cut short if there are many.
std::string listOf(const std::vector<Label>& labels);

} // namespace lacuna
