#pragma once

// The two ways in which methods that need a rank find one: from below, and from above.

#include <lacuna/solvers/matrix/matrix_run.h>

namespace lacuna {

/// Grows the rank whenever the misfit stalls, as in Lu, Zhang and Wu, with the tests that keep it from
/// growing for ever. A given `rank` is left as it is.
class RankGrowth {
public:
    explicit RankGrowth(const MatrixRun& run);

    bool isEstimated() const { return given_ == 0; }
    /// How many values of X + r, the gradient step from the current iterate, revise() must see.
    int wanted() const;
    /// How many of them to keep. `change` is the size of the last step. New ones must lie above `level`,
    /// which by default is what the residual or the noise could make by chance.
    int revise(const linalg::LowRank& update, double change, std::optional<double> level = std::nullopt);
    /// For a method that takes no such steps: the gradient step at the new rank, if the rank is to change.
    std::optional<Iterate> regrown(MatrixRun& run, double change);

private:
    const MatrixRun& run_;
    int given_;
    /// The last gap that the rank grew across once the misfit had stalled.
    int trusted_ = 0;
};

/// The rank at the widest gap among the values from `least` to `most`, if the indicator tau of Zhang, Yin and
/// Xin's Section 4.1.1 is above `leastIndicator`. Values under `floor` count as that.
std::optional<int> rankAtGap(const linalg::LowRank& svd, int least, int most, double floor,
                             double leastIndicator = 10);

/// Takes `rank` if it is given. Otherwise it starts at `max-rank` and cuts at a gap in the spectrum, as in
/// Section 4.1.1 of Zhang, Yin and Xin.
class RankCut {
public:
    /// `most` is the overestimate if `max-rank` is on automatic.
    RankCut(MatrixRun& run, int most);

    int rank() const { return rank_; }
    int most() const { return most_; }
    bool isEstimated() const { return estimated_; }

    /// Looks for a gap among the first `count` values. Those under `floor` count as that.
    void cutAtGap(const linalg::LowRank& svd, int count, double floor);
    /// Goes back on a cut that has left more than noise behind, and from then on looks only for later gaps.
    /// A picture's mean makes such a gap. Returns whether it did.
    bool undoWrongCut(const MatrixRun& run, double change, double firstLeftOut);

private:
    int rank_;
    bool estimated_;
    int least_ = 1;
    int most_ = 1;
};

/// `rank`, for a method that estimates it.
ParameterSpec estimatedRankParameter();

/// Puts `rank` and `max-rank` first among a solver's parameters, and checks them against each other.
SolverSpec withRankRange(SolverSpec solver, std::string rankHelp, std::string overestimateHelp);

} // namespace lacuna
