#include <lacuna/detection/scratches.h>

#include <algorithm>
#include <cmath>

namespace lacuna::detection {
namespace {

/// A line is judged at this many places at most, and may drift by this share of its length.
constexpr int mostPlaces = 256;
constexpr double steepest = 0.03;
/// It must be marked at this share of them, and three times as often as the lines that run a little beside
/// it.
constexpr double leastShare = 0.3;
constexpr int besideRatio = 3;
constexpr float scratchOdds = 2;

/// A Hough transform of the lines that run along one axis: x is where a line starts, and y how far it drifts.
class Lines {
public:
    Lines(const Photo& photo, Bytes& odds, int axis)
        : photo_(photo), odds_(odds), axis_(axis), length_(sidesOf(odds.extent())[axis]),
          across_(sidesOf(odds.extent())[1 - axis]), places_(std::min(length_, mostPlaces)),
          reach_(static_cast<int>(steepest * length_)), votes_({across_, 2 * reach_ + 1}) {
        for (int place = 0; place < places_; ++place) {
            const int along = place * (length_ - 1) / (places_ - 1);
            for (int offset = 0; offset < across_; ++offset) {
                for (int drift = 0; at(along, offset) > byteOf(0) && drift < votes_.height(); ++drift) {
                    if (const int start = offset - shiftAt(along, drift); start >= 0 && start < across_)
                        ++votes_(start, drift);
                }
            }
        }
    }

    void completeAll() {
        const int beside = std::max(5, length_ / 100);
        const Box all = boxOf(votes_.extent());
        forVoxels(all.grown({-beside, 0, 0}), [&](Voxel line) {
            const int votes = votes_(line);
            if (votes < leastShare * places_ ||
                votes <
                    besideRatio * std::max(votes_(line.x - beside, line.y), votes_(line.x + beside, line.y)))
                return;
            bool isPeak = true;
            forVoxels(boxAt(line).grown({beside, 2 * beside, 0}).within(all),
                      [&](Voxel other) { isPeak = isPeak && votes_(other) <= votes; });
            if (isPeak && runsThrough(line))
                forPixels(line, [](int, std::uint8_t& odds) { odds = std::max(odds, byteOf(scratchOdds)); });
        });
    }

private:
    std::uint8_t& at(int along, int offset) {
        return axis_ == 0 ? odds_(along, offset) : odds_(offset, along);
    }

    int shiftAt(int along, int drift) const {
        return static_cast<int>(std::lround(1.0 * (drift - reach_) * along / (length_ - 1)));
    }

    template <class Visit>
    void forPixels(Voxel line, Visit visit) {
        for (int along = 0; along < length_; ++along) {
            if (const int offset = line.x + shiftAt(along, line.y); offset >= 0 && offset < across_)
                visit(along, at(along, offset));
        }
    }

    /// By how much a place of the line is brighter than the picture on either side of it.
    float ridgeAt(Voxel line, int along) const {
        constexpr int beside = 3;
        const auto brightness = [&](int step) {
            const int offset = std::clamp(line.x + shiftAt(along, line.y) + step, 0, across_ - 1);
            return photo_.brightnessAt(axis_ == 0 ? Voxel{along, offset, 0} : Voxel{offset, along, 0});
        };
        return (brightness(-1) + brightness(0) + brightness(1)) / 3 -
               (brightness(-beside) + brightness(beside)) / 2;
    }

    /// A scratch is still a ridge of its own tone where it was not marked. Beyond a crack that happens to be
    /// straight, the line is as often a valley.
    bool runsThrough(Voxel line) {
        constexpr double leastAgreement = 0.7;
        double tone = 0;
        std::vector<float> unmarked;
        forPixels(line, [&](int along, std::uint8_t odds) {
            if (odds > byteOf(0))
                tone += ridgeAt(line, along);
            else
                unmarked.push_back(ridgeAt(line, along));
        });
        const auto agreeing = std::ranges::count_if(unmarked, [&](float ridge) { return ridge * tone > 0; });
        return static_cast<double>(agreeing) >= leastAgreement * static_cast<double>(unmarked.size());
    }

    const Photo& photo_;
    Bytes& odds_;
    int axis_;
    int length_;
    int across_;
    int places_;
    int reach_;
    Grid<int> votes_;
};

} // namespace

void completeScratches(Evidence& evidence, const Photo& photo) {
    for (const int axis : {0, 1})
        Lines(photo, evidence.body, axis).completeAll();
}

} // namespace lacuna::detection
