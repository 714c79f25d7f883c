#pragma once

#include <lacuna/imaging/image.h>

// Masks that are pictures with paint on them.

namespace lacuna {

/// Where `copy` was painted on, if it is a copy of `image`. It may be compressed, or in another depth. With
/// `mayBeStretched` its contrast may differ too, as in an export from a viewer.
std::optional<Mask> strokesOnCopy(const Image& copy, const Image& image, bool mayBeStretched);

/// The coloured pixels, if they are few and lie on white or on a gray picture.
std::optional<Mask> coloursOnGray(const Image& source);

} // namespace lacuna
