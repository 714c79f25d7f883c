#include "ui/canvas/canvas.h"

#include "ui/canvas/render_image.h"
#include "ui/support/text.h"

#include <QPainter>
#include <QPainterPath>

namespace lacuna::ui {
namespace {

constexpr QColor groupColour{60, 220, 255};

/// Light text on a dark pill, which reads on any image. It sits inside `area` as `alignment` says.
void drawChip(QPainter& painter, const QRect& area, Qt::Alignment alignment, const QString& text,
              const QColor& ink = Qt::white) {
    const QRect inner = area.adjusted(14, 9, -14, -9);
    const QRect words = painter.fontMetrics().boundingRect(inner, static_cast<int>(alignment), text);
    if (text.isEmpty() || words.width() > inner.width())
        return;
    painter.setPen(Qt::NoPen);
    painter.setBrush(QColor(0, 0, 0, 200));
    painter.drawRoundedRect(words.adjusted(-7, -2, 7, 2), 5, 5);
    painter.setPen(ink);
    painter.drawText(words, Qt::AlignCenter, text);
}

void drawOrientation(QPainter& painter, const QRect& image, const SliceLabels& labels) {
    const auto letter = [&](Qt::Alignment alignment, const std::string& text) {
        drawChip(painter, image.adjusted(-7, -7, 7, 7), alignment, qt(text), QColor(255, 214, 90));
    };
    letter(Qt::AlignLeft | Qt::AlignVCenter, labels.left);
    letter(Qt::AlignRight | Qt::AlignVCenter, labels.right);
    letter(Qt::AlignTop | Qt::AlignHCenter, labels.top);
    letter(Qt::AlignBottom | Qt::AlignHCenter, labels.bottom);
}

void drawSplit(QPainter& painter, const QRect& image, const QPointF& handle) {
    painter.fillRect(QRectF(handle.x() - 2, image.top(), 4, image.height()), QColor(0, 0, 0, 70));
    painter.fillRect(QRectF(handle.x() - 1, image.top(), 2, image.height()), Qt::white);
    painter.setPen(QColor(0, 0, 0, 110));
    painter.setBrush(Qt::white);
    painter.drawEllipse(handle, 14, 14);
    painter.setPen(QPen(QColor(50, 54, 62), 1.8, Qt::SolidLine, Qt::RoundCap));
    for (const int side : {-1, 1}) {
        for (const int end : {-4, 4})
            painter.drawLine(handle + QPointF(8 * side, 0), handle + QPointF(4 * side, end));
    }
}

/// A light line inside a dark one.
void drawRing(QPainter& painter, const QPointF& centre, double radius, const QColor& colour) {
    painter.setBrush(Qt::NoBrush);
    painter.setPen(QPen(QColor(0, 0, 0, 150), 3));
    painter.drawEllipse(centre, radius, radius);
    painter.setPen(QPen(colour, 1.4));
    painter.drawEllipse(centre, radius, radius);
}

void drawShape(QPainter& painter, const QPolygonF& shape, const QBrush& fill) {
    painter.setBrush(fill);
    painter.setPen(QPen(QColor(0, 0, 0, 170), 1.4));
    painter.drawPolygon(shape, Qt::WindingFill);
    painter.setBrush(Qt::NoBrush);
    painter.setPen(QPen(Qt::white, 1.4, Qt::DashLine));
    painter.drawPolygon(shape);
}

void drawGroup(QPainter& painter, const QTransform& transform, Point probe, const PatchGroup& group) {
    QRegion patches;
    for (const Box& patch : group.patches)
        patches += QRect(patch.low.x, patch.low.y, patch.sides().x, patch.sides().y);
    QPainterPath outline;
    outline.addRegion(patches);
    painter.setPen(QPen(groupColour, 1.2));
    painter.setBrush(QColor(groupColour.red(), groupColour.green(), groupColour.blue(), 40));
    painter.drawPath(transform.map(outline.simplified()));
    drawRing(painter, transform.map(QPointF(probe.x + 0.5, probe.y + 0.5)), 4, Qt::white);
}

/// It leaves its centre free, since that is what the user looks at.
void drawCrosshair(QPainter& painter, const QRect& image, const QPointF& centre) {
    constexpr double gap = 14;
    painter.save();
    painter.setClipRect(image, Qt::IntersectClip);
    painter.setRenderHint(QPainter::Antialiasing, false);
    painter.setPen(QColor(120, 230, 140, 170));
    for (const QPointF way : {QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)})
        painter.drawLine(centre + gap * way, centre + 1e4 * way);
    painter.restore();
}

/// The colours of the error map and its largest value, ending at the right of `line`. Returns its left end.
int drawErrorScale(QPainter& painter, const QRect& line, double fullScale) {
    const QString top = QString::number(fullScale, 'g', 3);
    const QRect bar(line.right() - painter.fontMetrics().horizontalAdvance(top) - 64, line.center().y() - 3,
                    60, 8);
    QImage ramp(256, 1, QImage::Format_RGB32);
    std::ranges::copy(errorColours(), reinterpret_cast<QRgb*>(ramp.bits()));
    painter.drawImage(bar, ramp);
    painter.drawText(line, Qt::AlignRight | Qt::AlignVCenter, top);
    painter.drawText(QRect(line.topLeft(), QPoint(bar.left() - 5, line.bottom())),
                     Qt::AlignRight | Qt::AlignVCenter, "0");
    return bar.left() - 20;
}

} // namespace

void Canvas::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    painter.fillRect(rect(), palette().dark());
    painter.setPen(palette().color(QPalette::PlaceholderText));
    if (!content_.damaged)
        return painter.drawText(rect(), Qt::AlignCenter, content_.placeholder);
    try {
        for (int pane = 0; pane < paneCount(); ++pane)
            paintPane(painter, pane);
    } catch (const std::bad_alloc&) {
        painter.setClipping(false);
        drawChip(painter, rect(), Qt::AlignCenter, tr("There is not enough memory to draw the image."));
    }
    painter.setClipping(false);
    drawChip(painter, rect(), Qt::AlignLeft | Qt::AlignBottom, content_.title);
    if (cursor_ && pointer_ == Pointer::Brush && cursor().shape() == Qt::CrossCursor)
        drawRing(painter, *cursor_, diameter_ * viewport_.scale() / 2, Qt::white);
}

void Canvas::paintPane(QPainter& painter, int index) {
    const Pane& pane = panes_[index];
    const Placement placement{toWidget(index), pane.rect};
    const QRect image = placement.transform.mapRect(QRect(QPoint(), imageSize())) & pane.rect;
    painter.setRenderHint(QPainter::Antialiasing, false);
    painter.setClipping(false);
    paintCaption(painter, {pane.role, QRect(image.left(), image.top(), image.width(), 0)});
    painter.setClipRect(pane.rect);

    if (pane.role == Role::Comparison) {
        paintComparison(painter, placement);
    } else if (pane.role == Role::Original || (peeking_ && pane.role == Role::Restored)) {
        (content_.original ? original_ : damaged_).draw(painter, placement);
    } else if (pane.role == Role::Damaged) {
        damaged_.draw(painter, placement);
        paintMasks(painter, placement);
        outliers_.draw(painter, placement);
    } else if (content_.restored) {
        (pane.role == Role::Error ? error_ : restored_).draw(painter, placement);
    } else {
        painter.fillRect(image, palette().mid());
        painter.setPen(palette().color(QPalette::PlaceholderText));
        if (pane.role == Role::Restored)
            painter.drawText(image.adjusted(8, 0, -8, 0), Qt::AlignCenter | Qt::TextWordWrap,
                             content_.placeholder);
        painter.setRenderHint(QPainter::Antialiasing);
        return;
    }
    if (pane.role == Role::Restored && !peeking_)
        pending_.draw(painter, placement);
    else if (draft_ && pane.role != Role::Damaged && pane.role != Role::Comparison)
        mask_.draw(painter, placement);
    if (!peeking_)
        paintMarkings(painter, placement);

    painter.setRenderHint(QPainter::Antialiasing);
    if (const auto& at = content_.crosshair)
        drawCrosshair(painter, image, placement.transform.map(QPointF(at->x + 0.5, at->y + 0.5)));
    if (content_.probe && (pane.role == Role::Restored || pane.role == Role::Comparison)) {
        drawGroup(painter, placement.transform, *content_.probe, content_.group);
        if (!content_.group.patches.empty())
            drawChip(painter, pane.rect, Qt::AlignRight | Qt::AlignBottom, tr("Similar patches"),
                     groupColour);
    }
    if (pane.role == Role::Comparison)
        paintSplit(painter, pane.rect, image);
    drawOrientation(painter, image, content_.labels);
}

void Canvas::paintSplit(QPainter& painter, const QRect& pane, const QRect& image) const {
    // The captions of a tiny image lie around it.
    const QRect room = (image | QRect(pane.center().x() - 150, image.top(), 300, image.height())) & pane;
    const QString after = resultCaption(tr("After"));
    if (const std::optional<int> split = splitPosition()) {
        drawChip(painter, QRect(room.topLeft(), QPoint(*split, room.bottom())), Qt::AlignTop, tr("Before"));
        drawChip(painter, QRect(QPoint(*split, room.top()), room.bottomRight()),
                 Qt::AlignTop | Qt::AlignRight, after);
        drawSplit(painter, image, QPointF(*split, height() / 2.0));
    } else if (peeking_ || content_.restored) {
        drawChip(painter, room, Qt::AlignTop | Qt::AlignRight, peeking_ ? tr("Original") : after);
    }
}

void Canvas::paintComparison(QPainter& painter, const Placement& placement) {
    if (peeking_)
        return (content_.original ? original_ : damaged_).draw(painter, placement);
    const QRect& pane = placement.pane;
    const int split = splitPosition().value_or(content_.restored ? pane.left() : pane.right() + 1);
    if (split <= pane.right()) {
        painter.setClipRect(pane.adjusted(split - pane.left(), 0, 0, 0));
        restored_.draw(painter, placement);
        content_.outlinesMask ? mended_.drawOutline(painter, placement) : mended_.draw(painter, placement);
        pending_.draw(painter, placement);
    }
    if (split > pane.left()) {
        painter.setClipRect(QRect(pane.topLeft(), QPoint(split - 1, pane.bottom())));
        damaged_.draw(painter, placement);
        paintMasks(painter, placement);
        outliers_.draw(painter, placement);
    }
    painter.setClipRect(pane);
}

void Canvas::paintMasks(QPainter& painter, const Placement& placement) {
    for (MaskLayer* layer : {&gaps_, &mask_})
        content_.outlinesMask ? layer->drawOutline(painter, placement) : layer->draw(painter, placement);
}

/// What is drawn over any picture: the source area, a shape in the making, and found damage.
void Canvas::paintMarkings(QPainter& painter, const Placement& placement) {
    const QTransform& transform = placement.transform;
    sourceArea_.draw(painter, placement);
    found_.draw(painter, placement);
    painter.setRenderHint(QPainter::Antialiasing);
    drawShape(painter, transform.map(outline_), maskColour);
    drawShape(painter, transform.map(review_.limit), Qt::NoBrush);
    const auto onScreen = [&](const QRect& mark) { return transform.mapRect(QRectF(mark)); };
    const auto radiusOf = [](const QRectF& mark) { return std::hypot(mark.width(), mark.height()) / 2 + 4; };
    std::vector<QRectF> tiny;
    for (const QRect& mark : review_.taken) {
        if (const QRectF shown = onScreen(mark); radiusOf(shown) < 8 && shown.intersects(placement.pane))
            tiny.push_back(shown);
    }
    painter.setBrush(Qt::NoBrush);
    painter.setPen(QColor(0, 190, 255, 220));
    // A speck of a few pixels would go unseen, but too many rings would hide the picture.
    for (std::size_t i = 0; tiny.size() <= 1500 && i < tiny.size(); ++i)
        painter.drawEllipse(tiny[i].center(), 5, 5);
    painter.setPen(QPen(QColor(255, 214, 90), 1.2, Qt::DashLine));
    for (const QRect& mark : review_.dropped)
        painter.drawRoundedRect(onScreen(mark).adjusted(-3, -3, 3, 3), 4, 4);
    if (const QRectF current = onScreen(review_.current); !review_.current.isEmpty())
        drawRing(painter, current.center(), radiusOf(current) + 4, Qt::white);
}

QString Canvas::resultCaption(const QString& usual) const {
    const QString name = !content_.showsRemoved ? usual
                         : content_.restored    ? tr("Removed, ±%1").arg(restored_.fullScale(), 0, 'g', 3)
                                                : tr("Removed");
    return content_.stage.isEmpty() ? name : name + ", " + content_.stage;
}

/// The caption stands on the top edge of `pane.rect`.
void Canvas::paintCaption(QPainter& painter, const Pane& pane) const {
    if (pane.role == Role::Comparison)
        return;
    const int height = fontMetrics().height() + 4;
    QRect line(pane.rect.left(), pane.rect.top() - height, std::max(pane.rect.width(), 90), height);
    painter.setPen(palette().color(QPalette::WindowText));
    QString text = tr("Error");
    if (pane.role == Role::Original || (peeking_ && pane.role == Role::Restored))
        text = tr("Original");
    else if (pane.role == Role::Damaged)
        text = tr("Damaged");
    else if (pane.role == Role::Restored)
        text = resultCaption(tr("Restored"));
    else if (line.width() > 160)
        line.setRight(drawErrorScale(painter, line, error_.fullScale()));
    painter.drawText(line, Qt::AlignVCenter, fontMetrics().elidedText(text, Qt::ElideRight, line.width()));
}

} // namespace lacuna::ui
