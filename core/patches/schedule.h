#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/lattice.h>
#include <lacuna/patches/round.h>
#include <lacuna/solvers/solver.h>

// The rounds and passes that the solver's parameters stand for.

namespace lacuna::patches {

/// The rounds for an image of this size and spacing. The noise, if any, is in a field's values.
std::vector<Round> schedule(const Parameters& parameters, const Lattice& lattice,
                            const std::optional<NoiseLevel>& noise);

/// The passes that then remove the noise, which is in a field's values. Fewer are needed `afterWeighing`,
/// that is after rounds that dealt with the noise too.
std::vector<Pass> schedulePasses(const Parameters& parameters, const Lattice& lattice,
                                 const NoiseLevel& noise, bool afterWeighing);

/// As many rounds as schedule() gives, for solid holes in exact data. Empty if they would be the same.
std::vector<Round> scheduleForSolidHoles(const Parameters& parameters, const Lattice& lattice);

/// The same for a photograph whose first estimate comes from the network.
std::vector<Pass> scheduleGuidedPasses(const Parameters& parameters, const Lattice& lattice,
                                       const NoiseLevel& noise);

} // namespace lacuna::patches
