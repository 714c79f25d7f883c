#pragma once

// A picture is of no low rank, so a method that keeps fitting its known pixels better comes to fill the
// missing ones worse. A few known pixels that the method does not see tell when that begins.

#include <lacuna/linalg/low_rank.h>
#include <lacuna/solvers/solver_spec.h>

#include <cmath>

namespace lacuna {

/// The known pixels to hold out, scattered at random. It is empty unless neighbouring pixels are alike, as in
/// a picture, and there are enough of them to spare some.
Mask chooseHeldOut(const Image& image, const Mask& missing, const std::stop_token& stop = {});

/// Follows how well a run's iterates predict the held-out pixels.
class Validation {
public:
    struct Snapshot {
        linalg::LowRank matrix;
        Summary summary;
    };

    /// `error` is the root mean square over the data's deviation.
    void add(const linalg::LowRank& matrix, const Summary& summary, double error);

    const Snapshot& best() const { return best_; }
    /// Whether the latest iterate is worse than the best.
    bool hasWorsened() const;
    /// Whether that has gone on for so long that no better one is likely.
    bool isOver() const;

private:
    Snapshot best_;
    double bestError_ = INFINITY;
    double latestError_ = 0;
    int latest_ = 0;
};

} // namespace lacuna
