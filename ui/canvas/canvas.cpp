#include "ui/canvas/canvas.h"

#include <QMouseEvent>

#include <cmath>

namespace lacuna::ui {

Canvas::Canvas(QWidget* parent) : QWidget(parent) {
    setObjectName("canvas");
    setAccessibleName(tr("Image"));
    setAccessibleDescription(tr("The arrow keys pan, and with Shift they move the before and after split."));
    setAttribute(Qt::WA_OpaquePaintEvent);
    setFocusPolicy(Qt::StrongFocus);
    setMouseTracking(true);
    setMinimumSize(320, 160);
    arrange();
}

QSize Canvas::imageSize() const {
    return content_.damaged ? sizeOf(content_.damaged.image()->extent()) : QSize();
}

void Canvas::setContent(Content content) {
    content_ = std::move(content);
    const Content& shown = content_;
    original_.set(shown.original, window_);
    damaged_.set(shown.damaged, window_);
    restored_.set(shown.restored, window_, shown.showsRemoved ? shown.damaged : Pyramid(), true);
    error_.set(shown.original ? shown.restored : Pyramid(), window_, shown.original);
    setMaskLayers();
    gaps_.set(shown.gaps, imageSize());
    outliers_.set(shown.outliers, imageSize());
    if (shown.damaged) {
        const auto& spacing = shown.damaged.image()->metadata().spacing;
        const double aspect = spacing[1] / spacing[0];
        viewport_.setImage(imageSize(), aspect > 1e-3 && aspect < 1e3 ? aspect : 1);
    }
    arrange();
}

void Canvas::setDisplayWindow(const Range& window) {
    if (std::exchange(window_, window) == window)
        return;
    setContent(content_);
    emit displayWindowChanged();
}

void Canvas::setArrangement(Layout layout) {
    layout_ = layout;
    arrange();
}

void Canvas::setPeeking(bool peeking) {
    peeking_ = peeking;
    update();
}

void Canvas::setPointer(Pointer pointer, double diameter) {
    if (pointer == pointer_ && diameter == diameter_)
        return;
    update(brushBounds());
    pointer_ = pointer;
    diameter_ = diameter;
    track(cursor_);
}

void Canvas::setMaskLayers() {
    const bool onMask = draft_ && draftKind_ != Draft::Source;
    const MaskPtr& mask = onMask ? draft_ : content_.mask;
    mask_.set(onMask || content_.showsMask ? mask : nullptr, imageSize());
    mended_.set(content_.showsMask && content_.repaired ? mask : nullptr, imageSize());
    // An eraser must see what it can take away.
    const bool showsAll = onMask && draftKind_ == Draft::Erases;
    const bool behind = showsAll || (content_.repaired && content_.repaired != mask);
    pending_.set(behind ? mask : nullptr, imageSize(), showsAll ? nullptr : content_.repaired);
    sourceArea_.set(draft_ && !onMask ? draft_ : content_.sourceArea, imageSize());
    found_.set(review_.mask, imageSize());
}

void Canvas::setReview(Review review) {
    review_ = std::move(review);
    setMaskLayers();
    update();
}

void Canvas::setDraft(MaskPtr draft, Draft kind) {
    draft_ = std::move(draft);
    draftKind_ = kind;
    setMaskLayers();
    update();
}

void Canvas::draftChanged(const QRect& pixels) {
    for (MaskLayer* layer : {&mask_, &pending_, &mended_, &sourceArea_})
        layer->refresh(pixels);
    for (int pane = 0; pane < paneCount(); ++pane)
        update(toWidget(pane).mapRect(pixels).adjusted(-4, -4, 4, 4));
}

void Canvas::setOutline(const QPolygonF& shape) {
    outline_ = shape;
    update();
}

int Canvas::heightForRow() const {
    const QSize size = imageSize();
    const int side = (width() - paneGap) / std::max(paneCount(), 1) - paneGap;
    return size.isEmpty() ? 0
                          : static_cast<int>(side * pixelAspect() * size.height() / size.width()) +
                                2 * paneGap + fontMetrics().height() + 5;
}

/// Side by side, the panes take whichever grid shows the image largest.
void Canvas::arrange() {
    std::vector<Role> roles{Role::Comparison};
    if (layout_ == Layout::SideBySide)
        roles = content_.original ? std::vector{Role::Original, Role::Damaged, Role::Restored, Role::Error}
                                  : std::vector{Role::Damaged, Role::Restored};
    const int count = static_cast<int>(roles.size());
    const int gap = count == 1 ? 0 : paneGap;
    const int caption = count == 1 ? 0 : fontMetrics().height() + 4;
    const auto paneSize = [&](int columns) {
        return QSize((width() - gap) / columns - gap, (height() - gap) / (count / columns) - gap - caption);
    };
    int columns = count;
    for (int fewer = count / 2; fewer > 0; fewer /= 2) {
        if (viewport_.fittingScale(paneSize(fewer)) > viewport_.fittingScale(paneSize(columns)))
            columns = fewer;
    }
    const QSize size = paneSize(columns);
    panes_.clear();
    for (int i = 0; i < count; ++i) {
        const QPoint corner(gap + i % columns * (size.width() + gap),
                            gap + caption + i / columns * (size.height() + gap + caption));
        panes_.push_back({roles[i], {corner, size}});
    }
    dragPane_ = std::min(dragPane_, count - 1);
    viewport_.setPane(size, count == 1 ? 10 : 0);
    update();
    emit rearranged();
}

QTransform Canvas::toWidget(int pane) const {
    const QPoint corner = panes_[pane].rect.topLeft();
    return viewport_.toPane() * QTransform::fromTranslate(corner.x(), corner.y());
}

int Canvas::paneAt(const QPointF& position) const {
    if (drag_ != Drag::None)
        return dragPane_;
    for (int pane = paneCount() - 1; pane > 0; --pane) {
        if (position.x() >= panes_[pane].rect.left() && position.y() >= panes_[pane].rect.top())
            return pane;
    }
    return 0;
}

std::optional<Point> Canvas::pixelAt(const QPointF& position) const {
    const QPointF point = toWidget(paneAt(position)).inverted().map(position);
    const QPoint pixel(static_cast<int>(std::floor(point.x())), static_cast<int>(std::floor(point.y())));
    if (!content_.damaged || !QRect(QPoint(), imageSize()).contains(pixel))
        return std::nullopt;
    return Point{pixel.x(), pixel.y()};
}

void Canvas::fit() {
    viewport_.fit();
    arrange();
}

void Canvas::showActualSize() {
    zoomAt(1 / devicePixelRatio(), panes_.front().rect.center());
}

void Canvas::zoomBy(double factor) {
    zoomAt(viewport_.scale() * factor, panes_.front().rect.center());
}

void Canvas::bringIntoView(const QRect& pixels) {
    // On the screen, a speck should be about this wide, and a long crack must fit.
    constexpr double comfortable = 28;
    const QRect& pane = panes_.front().rect;
    const double longest = std::max(pixels.width(), pixels.height());
    const double scale =
        std::clamp(viewport_.scale(), comfortable / longest,
                   std::max(comfortable, 0.7 * std::min(pane.width(), pane.height())) / longest);
    viewport_.zoomTo(scale, {});
    viewport_.panBy(QRectF(pane).center() - toWidget().map(QRectF(pixels).center()));
    arrange();
}

void Canvas::zoomAt(double scale, const QPointF& position) {
    viewport_.zoomTo(scale, position - panes_[paneAt(position)].rect.topLeft());
    arrange();
}

std::optional<int> Canvas::splitPosition() const {
    if (layout_ != Layout::Split || !content_.restored || peeking_)
        return std::nullopt;
    const QRect image = toWidget().mapRect(QRect(QPoint(), imageSize())) & rect();
    return std::max(std::min(static_cast<int>(split_ * width()), image.right() + 1), image.left());
}

void Canvas::setSplit(double share) {
    split_ = std::clamp(share, 0.0, 1.0);
    update();
}

void Canvas::moveSplit(double x) {
    setSplit(x / width());
    emit splitMoved(split_);
}

/// A stroke that begins beside the line can still go across it.
bool Canvas::isOnSplit(const QPointF& position) const {
    const std::optional<int> split = splitPosition();
    if (!split)
        return false;
    const QPointF offset = position - QPointF(*split, height() / 2.0);
    return std::hypot(offset.x(), offset.y()) <= 18 || std::abs(offset.x()) <= 6;
}

QRect Canvas::brushBounds() const {
    if (!cursor_ || pointer_ != Pointer::Brush)
        return {};
    const double reach = diameter_ * viewport_.scale() / 2 + 3;
    return QRectF(*cursor_ - QPointF(reach, reach), QSizeF(2 * reach, 2 * reach)).toAlignedRect();
}

void Canvas::track(std::optional<QPointF> position) {
    update(brushBounds());
    cursor_ = position;
    update(brushBounds());
    emit hovered(position ? pixelAt(*position) : std::nullopt);
    if (drag_ == Drag::Split || (drag_ == Drag::None && position && isOnSplit(*position)))
        setCursor(Qt::SplitHCursor);
    else if (drag_ == Drag::Pan)
        setCursor(Qt::ClosedHandCursor);
    else
        setCursor((pointer_ == Pointer::Pan && !content_.crosshair) || spaceHeld_ ? Qt::OpenHandCursor
                                                                                  : Qt::CrossCursor);
}

bool Canvas::event(QEvent* event) {
    if (event->type() == QEvent::Resize || event->type() == QEvent::FontChange) {
        arrange();
    } else if (event->type() == QEvent::Leave) {
        track(std::nullopt);
    } else if (event->type() == QEvent::FocusOut) {
        spaceHeld_ = false;
    } else if (event->type() == QEvent::NativeGesture) {
        const auto* gesture = static_cast<QNativeGestureEvent*>(event);
        if (gesture->gestureType() == Qt::ZoomNativeGesture)
            zoomAt(viewport_.scale() * (1 + gesture->value()), gesture->position());
    }
    return QWidget::event(event);
}

void Canvas::mousePressEvent(QMouseEvent* event) {
    if (!content_.damaged || (drag_ != Drag::None && event->button() != dragButton_))
        return;
    drag_ = Drag::None;
    dragFrom_ = event->position();
    dragPane_ = paneAt(dragFrom_);
    dragButton_ = event->button();
    if (dragButton_ == Qt::RightButton)
        drag_ = Drag::Window;
    else if (dragButton_ != Qt::LeftButton || spaceHeld_)
        drag_ = Drag::Pan;
    else if (isOnSplit(dragFrom_))
        drag_ = Drag::Split;
    else
        drag_ = pointer_ == Pointer::Pan ? Drag::Click : Drag::Stroke;
    if (drag_ == Drag::Stroke)
        emit strokeBegan(toWidget(dragPane_).inverted().map(dragFrom_), event->modifiers());
    track(dragFrom_);
}

void Canvas::mouseMoveEvent(QMouseEvent* event) {
    const QPointF position = event->position();
    if (drag_ == Drag::Click && (position - dragFrom_).manhattanLength() > 4)
        drag_ = content_.crosshair ? Drag::Crosshair : Drag::Pan;
    if (drag_ == Drag::Crosshair) {
        emit picked(pixelAt(position));
    } else if (drag_ == Drag::Pan) {
        viewport_.panBy(position - dragFrom_);
        dragFrom_ = position;
        update();
    } else if (drag_ == Drag::Window) {
        emit windowDragged(position - std::exchange(dragFrom_, position));
    } else if (drag_ == Drag::Split) {
        moveSplit(position.x());
    } else if (drag_ == Drag::Stroke) {
        emit strokeMoved(toWidget(dragPane_).inverted().map(position));
    }
    track(position);
}

void Canvas::mouseReleaseEvent(QMouseEvent* event) {
    if (event->button() != dragButton_)
        return;
    const Drag ended = std::exchange(drag_, Drag::None);
    if (ended == Drag::Stroke)
        emit strokeEnded();
    else if (ended == Drag::Click)
        emit picked(pixelAt(event->position()));
    track(event->position());
}

void Canvas::wheelEvent(QWheelEvent* event) {
    if (event->modifiers().testFlag(Qt::ShiftModifier)) {
        wheelAngle_ += event->angleDelta().y();
        emit paged(wheelAngle_ / QWheelEvent::DefaultDeltasPerStep);
        wheelAngle_ %= QWheelEvent::DefaultDeltasPerStep;
        return;
    }
    zoomAt(viewport_.scale() * std::pow(1.25, event->angleDelta().y() / 120.0), event->position());
    track(event->position());
}

void Canvas::keyPressEvent(QKeyEvent* event) {
    const int key = event->key();
    const QPointF direction((key == Qt::Key_Right) - (key == Qt::Key_Left),
                            (key == Qt::Key_Down) - (key == Qt::Key_Up));
    if (key == Qt::Key_Space) {
        spaceHeld_ = true;
        track(cursor_);
    } else if (direction.isNull()) {
        emit keyPressed(key);
        QWidget::keyPressEvent(event);
    } else if (const auto split = splitPosition(); split && event->modifiers().testFlag(Qt::ShiftModifier)) {
        moveSplit(*split + 24 * direction.x());
    } else {
        viewport_.panBy(-48 * direction);
        update();
    }
}

void Canvas::keyReleaseEvent(QKeyEvent* event) {
    if (event->key() != Qt::Key_Space || event->isAutoRepeat())
        return QWidget::keyReleaseEvent(event);
    spaceHeld_ = false;
    track(cursor_);
}

} // namespace lacuna::ui
