#include <lacuna/patches/holes/detail.h>

#include <opencv2/imgproc.hpp>

#include <cmath>

namespace lacuna::patches {
namespace {

/// The deviation, in pixels, of the blur beyond which nothing is taken from the copies.
constexpr double coarsestDetail = 8;
/// The copies must have this many times the fill's energy on a scale before they have any say there.
constexpr double ownPrecedence = 1.2;
/// A scale's detail has its full weight this many times the scale from the hole's rim.
constexpr double fadeDepth = 0.8;
/// A blur ends at this many deviations.
constexpr double blurReach = 2.5;

/// OpenCV has no matrix of constant data.
cv::Mat planeOf(const Channels& values, int z, int channel) {
    return {values.extent().height, values.extent().width, CV_32F,
            const_cast<float*>(&values({0, 0, z}, channel))};
}

cv::Mat blurred(const cv::Mat& plane, double deviation) {
    const int side = 2 * static_cast<int>(std::ceil(blurReach * deviation)) + 1;
    cv::Mat result;
    cv::GaussianBlur(plane, result, {side, side}, deviation);
    return result;
}

/// The channels of a plane, from which ever coarser detail is taken.
class Bands {
public:
    Bands(const Channels& values, int z, const cv::Rect& area) {
        for (int channel = 0; channel < values.count(); ++channel)
            rest_.push_back(planeOf(values, z, channel)(area).clone());
    }

    std::vector<cv::Mat> take(double deviation) {
        std::vector<cv::Mat> band;
        for (cv::Mat& rest : rest_) {
            const cv::Mat coarser = blurred(rest, deviation);
            band.push_back(rest - coarser);
            rest = coarser;
        }
        return band;
    }

private:
    std::vector<cv::Mat> rest_;
};

cv::Mat energyOf(const std::vector<cv::Mat>& band, double deviation) {
    cv::Mat sum = cv::Mat::zeros(band[0].size(), CV_32F);
    for (const cv::Mat& channel : band)
        cv::accumulateSquare(channel, sum);
    return blurred(sum, deviation);
}

} // namespace

Channels lackingDetail(const Channels& smooth, const Channels& copied, const Mask& hole,
                       const std::stop_token& stop) {
    Channels lack(smooth.extent(), smooth.count());
    for (int z = 0; z < hole.extent().depth; ++z) {
        const cv::Mat whole(hole.height(), hole.width(), CV_8U, const_cast<std::uint8_t*>(&hole(0, 0, z)));
        cv::Rect area = cv::boundingRect(whole);
        if (area.empty())
            continue;
        constexpr int context = 12;
        area = (area - cv::Point(context, context) + cv::Size(2 * context, 2 * context)) &
               cv::Rect({}, whole.size());
        cv::Mat depth;
        cv::distanceTransform(whole(area), depth, cv::DIST_L2, 3);
        Bands own(smooth, z, area);
        Bands offered(copied, z, area);
        for (double scale = 1; scale <= coarsestDetail && !stop.stop_requested(); scale *= 2) {
            const std::vector<cv::Mat> has = own.take(scale);
            const std::vector<cv::Mat> gets = offered.take(scale);
            const double window = scale + 1;
            cv::Mat weight =
                cv::max(1 - ownPrecedence * energyOf(has, window) / (energyOf(gets, window) + 1e-12), 0);
            // Coarse detail begins further from the rim, which leaves no seam.
            weight = weight.mul(cv::min(depth / (fadeDepth * scale), 1));
            for (int channel = 0; channel < smooth.count(); ++channel) {
                cv::Mat sum = planeOf(lack, z, channel)(area);
                cv::accumulateProduct(gets[channel] - has[channel], weight, sum);
            }
        }
    }
    return lack;
}

} // namespace lacuna::patches
