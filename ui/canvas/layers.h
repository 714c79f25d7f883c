#pragma once

#include "ui/model/running/pyramid.h"

#include <QImage>

class QPainter;

namespace lacuna::ui {

/// Where to draw: the image's pixels map to the widget through `transform`, and `pane` is what shows.
struct Placement {
    QTransform transform;
    QRect pane;
};

/// Draws something of an image's size. It renders only about what shows, at about the screen's resolution,
/// and keeps that until the view leaves it.
class Layer {
public:
    virtual ~Layer() = default;

    void draw(QPainter& painter, const Placement& placement);

protected:
    /// Forgets what was rendered. An empty size draws nothing.
    void reset(const QSize& size);
    /// Renders these pixels of the image again.
    void refresh(const QRect& pixels);
    /// `area` counts the pixels of the image halved `level` times.
    virtual QImage render(const QRect& area, int level) const = 0;

private:
    QSize size_;
    QImage cache_;
    QRect area_;
    int level_ = 0;
};

/// An image through a display window or, given a reference, its error in colours. With `signedError`
/// that is the reference less the image, in grays.
class PictureLayer : public Layer {
public:
    void set(const Pyramid& picture, const Range& window, const Pyramid& reference = {},
             bool signedError = false);
    /// The largest error that it tells from the others.
    double fullScale() const { return fullScale_; }

private:
    QImage render(const QRect& area, int level) const override;

    Pyramid picture_;
    Pyramid reference_;
    Range window_;
    bool signed_ = false;
    double fullScale_ = 0;
};

class MaskLayer : public Layer {
public:
    explicit MaskLayer(const QColor& colour) : colour_(colour) {}

    /// A mask that is null, or not of this size, draws nothing. What `except` marks is left out.
    void set(const MaskPtr& mask, const QSize& size, const MaskPtr& except = {});
    using Layer::refresh;
    /// Draws only its edge, unless the pixels are too small on the screen to have one.
    void drawOutline(QPainter& painter, const Placement& placement);

private:
    QImage render(const QRect& area, int level) const override;

    MaskPtr mask_;
    MaskPtr except_;
    QColor colour_;
};

/// The size of a 2-D image or mask.
inline QSize sizeOf(const Extent& extent) {
    return {extent.width, extent.height};
}

} // namespace lacuna::ui
