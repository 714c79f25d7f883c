#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/iteration.h>
#include <lacuna/patches/lattice.h>
#include <lacuna/solvers/solver_spec.h>

// The IRLS iterations and denoising iterations that the solver's parameters stand for.

namespace lacuna::patches {

/// The IRLS iterations for an image of this size and spacing. The noise, if any, is in a field's values.
std::vector<IrlsIteration> scheduleIrls(const Parameters& parameters, const Lattice& lattice,
                                        const std::optional<NoiseLevel>& noise);

/// The denoising iterations that then remove the noise, which is in a field's values. Fewer are needed
/// `afterWeighing`, that is after IRLS iterations that dealt with the noise too.
std::vector<DenoisingIteration> scheduleDenoising(const Parameters& parameters, const Lattice& lattice,
                                                  const NoiseLevel& noise, bool afterWeighing);

/// As many IRLS iterations as scheduleIrls() gives, for solid holes in exact data. Empty if they would be the
/// same.
std::vector<IrlsIteration> scheduleForSolidHoles(const Parameters& parameters, const Lattice& lattice);

/// The same for a photograph whose first estimate comes from the network.
std::vector<DenoisingIteration> scheduleGuidedDenoising(const Parameters& parameters, const Lattice& lattice,
                                                        const NoiseLevel& noise);

} // namespace lacuna::patches
