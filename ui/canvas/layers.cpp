#include "ui/canvas/layers.h"

#include "ui/canvas/render_image.h"

#include <QPainter>

#include <cmath>

namespace lacuna::ui {
namespace {

/// The blocks of 2^level pixels that `pixels` touches.
QRect atLevel(const QRect& pixels, int level) {
    return {QPoint(pixels.left() >> level, pixels.top() >> level),
            QPoint(pixels.right() >> level, pixels.bottom() >> level)};
}

QRect enlarged(const QRect& area, int levels) {
    return {area.topLeft() * (1 << levels), area.size() * (1 << levels)};
}

} // namespace

void Layer::reset(const QSize& size) {
    size_ = size;
    cache_ = {};
}

void Layer::refresh(const QRect& pixels) {
    const QRect area = atLevel(pixels, level_) & area_;
    if (cache_.isNull() || pixels.isEmpty() || area.isEmpty())
        return;
    QPainter painter(&cache_);
    painter.setCompositionMode(QPainter::CompositionMode_Source);
    painter.drawImage(area.topLeft() - area_.topLeft(), render(area, level_));
}

void Layer::draw(QPainter& painter, const Placement& placement) {
    const QTransform& transform = placement.transform;
    const QRect whole(QPoint(), size_);
    const QRect visible = transform.inverted().mapRect(QRectF(placement.pane)).toAlignedRect() & whole;
    if (size_.isEmpty() || visible.isEmpty())
        return;
    const double scale = std::sqrt(transform.m11() * transform.m22()) * painter.device()->devicePixelRatio();
    const int level = std::clamp(static_cast<int>(std::floor(std::log2(1.2 / scale))), 0, 14);
    const QRect needed = atLevel(visible, level);
    if (cache_.isNull() || level != level_ || !area_.contains(needed)) {
        constexpr int margin = 96;
        const QRect area = needed.adjusted(-margin, -margin, margin, margin) & atLevel(whole, level);
        cache_ = render(area, level);
        area_ = area;
        level_ = level;
    }
    // From three times on, the user is looking at pixels and wants to see their edges.
    painter.setRenderHint(QPainter::SmoothPixmapTransform, scale < 3);
    const QRectF target = enlarged(needed, level) & whole;
    const QRectF source(needed.topLeft() - area_.topLeft(), target.size() / (1 << level));
    painter.drawImage(transform.mapRect(target), cache_, source);
}

void PictureLayer::set(const Pyramid& picture, const Range& window, const Pyramid& reference,
                       bool signedError) {
    if (picture == picture_ && window == window_ && reference == reference_ && signedError == signed_)
        return;
    signed_ = signedError;
    picture_ = picture;
    reference_ = reference;
    window_ = window;
    const bool measurable = signedError && picture && reference;
    const double measured = measurable ? differenceScale(*picture.image(), *reference.image()) : 0;
    fullScale_ = measured > 0 ? measured : window.span() / 5;
    reset(picture ? sizeOf(picture.image()->extent()) : QSize());
}

QImage PictureLayer::render(const QRect& area, int level) const {
    const int stored = std::min(level, picture_.lastLevel());
    const Image& image = picture_.level(stored);
    const QRect pixels = enlarged(area, level - stored) & QRect(QPoint(), sizeOf(image.extent()));
    QImage rendered = reference_ ? (signed_ ? renderDifference : renderError)(image, reference_.level(stored),
                                                                              pixels, fullScale_)
                                 : renderArea(image, pixels, window_);
    rendered.convertTo(QImage::Format_RGB32);
    return stored == level ? rendered
                           : rendered.scaled(area.size(), Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
}

void MaskLayer::set(const MaskPtr& mask, const QSize& size, const MaskPtr& except) {
    const MaskPtr fitting = mask && sizeOf(mask->extent()) == size ? mask : nullptr;
    const MaskPtr leftOut = fitting && except && except->extent() == mask->extent() ? except : nullptr;
    if (fitting == mask_ && leftOut == except_)
        return;
    except_ = leftOut;
    mask_ = fitting;
    reset(mask_ ? size : QSize());
}

void MaskLayer::drawOutline(QPainter& painter, const Placement& placement) {
    const QTransform& transform = placement.transform;
    if (!mask_ || transform.m11() < 1)
        return draw(painter, placement);
    const QRect whole(QPoint(), sizeOf(mask_->extent()));
    const QRect visible = transform.inverted().mapRect(QRectF(placement.pane)).toAlignedRect() & whole;
    const auto marked = [&](int x, int y) { return whole.contains(x, y) && (*mask_)(x, y) != 0; };
    QList<QLineF> edges;
    for (int y = visible.top(); y <= visible.bottom() + 1; ++y) {
        for (int x = visible.left(); x <= visible.right() + 1; ++x) {
            if (marked(x, y) != marked(x - 1, y))
                edges << transform.map(QLineF(x, y, x, y + 1));
            if (marked(x, y) != marked(x, y - 1))
                edges << transform.map(QLineF(x, y, x + 1, y));
        }
    }
    painter.setPen(QColor(colour_.rgb()));
    painter.drawLines(edges);
}

QImage MaskLayer::render(const QRect& area, int level) const {
    return renderMask(*mask_, area, level, colour_, except_.get());
}

} // namespace lacuna::ui
