#pragma once

#include <QTransform>

#include <algorithm>

namespace lacuna::ui {

/// The zoom and the pan that all panes of a canvas share. It fits the image to the pane until the user
/// chooses otherwise, and from then on keeps that choice for any image of the same size.
class Viewport {
public:
    /// `aspect` is a pixel's height over its width.
    void setImage(const QSize& size, double aspect) {
        fitting_ = fitting_ || size != image_;
        image_ = size;
        aspect_ = aspect;
        settle();
    }

    /// A fitted image keeps `margin` from the pane's edges.
    void setPane(const QSizeF& size, double margin) {
        pane_ = size;
        margin_ = margin;
        settle();
    }

    void fit() {
        fitting_ = true;
        settle();
    }

    /// Keeps the image's point under `anchor`, a position in the pane, where it is.
    void zoomTo(double scale, const QPointF& anchor) {
        const QPointF point = toPane().inverted().map(anchor);
        fitting_ = false;
        const double fitted = fittingScale(pane_);
        scale_ = std::clamp(scale, std::min(fitted / 2, 0.25), std::max(fitted, 64.0));
        panBy(anchor - toPane().map(point));
    }

    void panBy(const QPointF& shift) {
        centre_ -= QPointF(shift.x() / scale_, shift.y() / (scale_ * aspect_));
        settle();
    }

    /// The width of an image pixel on the screen.
    double scale() const { return scale_; }
    double aspect() const { return aspect_; }

    double fittingScale(const QSizeF& pane) const {
        if (image_.isEmpty() || pane.isEmpty())
            return 1;
        const QSizeF room = pane.shrunkBy({margin_, margin_, margin_, margin_}).expandedTo({1, 1});
        return std::min(room.width() / image_.width(), room.height() / (image_.height() * aspect_));
    }

    /// The shift is in whole pixels, which keeps the image sharp at 100%.
    QTransform toPane() const {
        const double tall = scale_ * aspect_;
        const QPoint shift =
            QPointF(pane_.width() / 2 - centre_.x() * scale_, pane_.height() / 2 - centre_.y() * tall)
                .toPoint();
        return QTransform::fromScale(scale_, tall) * QTransform::fromTranslate(shift.x(), shift.y());
    }

private:
    /// Centres the image along a side where all of it shows, and otherwise keeps most of the pane covered.
    void settle() {
        if (fitting_)
            scale_ = fittingScale(pane_);
        const auto confine = [](double centre, double length, double visible) {
            return length <= visible + 1e-6 ? length / 2
                                            : std::clamp(centre, 0.4 * visible, length - 0.4 * visible);
        };
        centre_ = {confine(centre_.x(), image_.width(), pane_.width() / scale_),
                   confine(centre_.y(), image_.height(), pane_.height() / (scale_ * aspect_))};
    }

    QSize image_;
    double aspect_ = 1;
    QSizeF pane_;
    double margin_ = 0;
    bool fitting_ = true;
    double scale_ = 1;
    QPointF centre_;
};

} // namespace lacuna::ui
