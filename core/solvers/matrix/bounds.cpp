#include <lacuna/solvers/matrix/bounds.h>

namespace lacuna {

std::vector<LowerBound> provenAtLimit(std::vector<LowerBound> bounds, bool atLimitPoint) {
    for (LowerBound& bound : bounds) {
        if (atLimitPoint || bound.kind != LowerBound::Kind::Guaranteed)
            continue;
        bound.kind = LowerBound::Kind::NotGuaranteed;
        bound.stoppedShort = true;
        bound.note.insert(0, "This iterate is not a limit point yet. ");
    }
    return bounds;
}

} // namespace lacuna
