#pragma once

#include <lacuna/detection/evidence.h>

namespace lacuna::detection {

/// A film that is drawn past a grain of dirt is scratched straight through the frame. The network sees too
/// little of such a line to tell it from detail everywhere, so where it has marked much of one, all of it is
/// made plain.
void completeScratches(Evidence& evidence, const Photo& photo);

} // namespace lacuna::detection
