#pragma once

#include <lacuna/imaging/metadata.h>

#include <limits>
#include <string>
#include <vector>

namespace lacuna {

/// What a paper concludes from a table or a figure, in a form that a run can be held to.
struct Finding {
    enum class Kind {
        Leads,    ///< `solver` is no worse than any of `others`.
        Level,    ///< It is within `value` of the best of them, or better.
        Reaches,  ///< Its measure is `value` or better.
        Improves, ///< It gets better from each value of the first axis to the next.
        Steady,   ///< Over the second axis and the seeds, its highest measure is at most `value` times its
                  ///< lowest.
        BestAt,   ///< No value of the second axis is better for it than `value`.
    };

    std::string text;
    Kind kind = Kind::Leads;
    std::string solver;
    std::vector<std::string> others;
    double value = 0;
    /// The values of the first axis that it speaks of.
    Range within{0, std::numeric_limits<double>::infinity()};
};

/// How a finding fares with one variant of the paper's solvers.
struct Verdict {
    const Finding* finding = nullptr;
    std::string variant;
    /// The points of the run that bear on it, and those at which it holds.
    int points = 0;
    int held = 0;

    /// A paper's finding is a tendency, so three points in four will do.
    bool isBorneOut() const { return points > 0 && 4 * held >= 3 * points; }
};

/// Such as "borne out (5 of 6 points)".
std::string describe(const Verdict& verdict);

} // namespace lacuna
