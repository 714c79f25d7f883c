#pragma once

#include "ui/model/running/run_record.h"

#include <lacuna/imaging/box.h>

// Denoising a large picture takes long, so the window restores parts of it by the noise model of the whole:
// the part on view before the rest, and the part around a stroke in place of the rest.

namespace lacuna::ui {

/// Whether the run denoises a picture of which this is a small part, with a solver that works locally.
bool isWorthRestoringAlone(const RunRecord& run, const Box& part);

/// `base` with `part` restored. `noise` is on the 0-1 scale. Null after a cancel.
ImagePtr withPartRestored(const RunRecord& run, const NoiseLevel& noise, const Image& base, const Box& part,
                          const std::stop_token& stop);

/// The result of `run`, made from that of an earlier one that differed in the mask alone. Nothing if the
/// change reaches too far, and after a cancel.
std::optional<Restoration> patched(const RunRecord& run, const RunRecord& earlier,
                                   const std::stop_token& stop);

} // namespace lacuna::ui
