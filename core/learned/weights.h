#pragma once

#include <lacuna/learned/network.h>

namespace lacuna::learned {

/// The bytes of its ONNX file.
std::span<const char> weightsOf(Network network);

} // namespace lacuna::learned
