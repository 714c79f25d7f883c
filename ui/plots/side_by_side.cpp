#include "ui/plots/side_by_side.h"

#include "ui/canvas/render_image.h"

#include <QPainter>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

constexpr int gap = 6;
constexpr int lineHeight = 14;
constexpr int labelHeight = 2 * lineHeight + 2;

int rowsFor(qsizetype count, int columns) {
    return static_cast<int>((count + columns - 1) / columns);
}

QSizeF cellSize(QSize size, qsizetype count, int columns) {
    return {static_cast<double>(size.width() - gap) / columns - gap,
            static_cast<double>(size.height() - gap) / rowsFor(count, columns) - gap - labelHeight};
}

QSizeF fitted(const QImage& picture, QSizeF room) {
    return QSizeF(picture.size()).scaled(room.expandedTo({1, 1}), Qt::KeepAspectRatio);
}

void drawLine(QPainter& painter, const QRectF& box, const QString& text, bool bold) {
    painter.setFont(figureFont(bold));
    const QFontMetricsF metrics(painter.font());
    // A caption gives up its last part rather than end in dots.
    const QString shown =
        bold || metrics.horizontalAdvance(text) <= box.width() ? text : text.left(text.lastIndexOf(", "));
    painter.drawText(box, Qt::AlignCenter | Qt::TextDontClip,
                     metrics.elidedText(figureText(shown), Qt::ElideRight, box.width()));
}

void drawPicture(QPainter& painter, const QRectF& box, const QImage& picture) {
    // A painter only interpolates, which aliases when it shrinks. SVG and PDF keep every pixel.
    const int device = painter.device()->devType();
    const QSize pixels = painter.deviceTransform().mapRect(box).size().toSize();
    if ((device == QInternal::Widget || device == QInternal::Image) && pixels.width() < picture.width())
        painter.drawImage(box, picture.scaled(pixels, Qt::IgnoreAspectRatio, Qt::SmoothTransformation));
    else
        painter.drawImage(box, picture);
}

} // namespace

QImage renderPicture(const Image& image, const Range& window, int longestSide, const Mask* blank) {
    const auto& spacing = image.metadata().spacing;
    const double stretch = std::isnormal(spacing[1] / spacing[0]) ? std::abs(spacing[1] / spacing[0]) : 1;
    QSizeF size(image.width() * std::max(1.0, 1 / stretch), image.height() * std::max(1.0, stretch));
    if (std::max(size.width(), size.height()) > longestSide)
        size.scale(longestSide, longestSide, Qt::KeepAspectRatio);
    return renderImage(image, window, blank)
        .scaled(size.toSize().expandedTo({1, 1}), Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
}

void drawSideBySide(QPainter& painter, const LabelledPictures& pictures, QSize size, const Theme& theme) {
    if (pictures.isEmpty())
        return;
    const qsizetype count = pictures.size();
    const auto sizeWith = [&](int columns) {
        return fitted(pictures.front().picture, cellSize(size, count, columns));
    };
    int columns = 1;
    for (int more = 2; more <= count; ++more)
        columns = sizeWith(more).width() > sizeWith(columns).width() ? more : columns;
    const QSizeF cell(cellSize(size, count, columns).width(), sizeWith(columns).height());
    const double pitch = cell.height() + labelHeight + gap;
    const double top = (size.height() + gap - rowsFor(count, columns) * pitch) / 2;

    painter.setRenderHint(QPainter::LosslessImageRendering);
    painter.setPen(theme.ink);
    for (qsizetype i = 0; i < count; ++i) {
        const auto [row, column] = std::div(static_cast<int>(i), columns);
        const QRectF room(QPointF(gap + column * (cell.width() + gap), top + row * pitch), cell);
        QRectF box({}, fitted(pictures[i].picture, cell));
        box.moveCenter(room.center());
        drawPicture(painter, box, pictures[i].picture);
        const QRectF line(room.left() - 2, room.bottom() + 2, room.width() + 4, lineHeight);
        drawLine(painter, line, pictures[i].title, true);
        drawLine(painter, line.translated(0, lineHeight), pictures[i].caption, false);
    }
}

int sideBySideHeight(const LabelledPictures& pictures, int width) {
    const int rows = rowsFor(pictures.size(), pictures.size() > 12 ? 5 : 4);
    const double across = cellSize({width, 0}, pictures.size(), rowsFor(pictures.size(), rows)).width();
    const QImage& first = pictures.front().picture;
    return qRound(gap + rows * (across * first.height() / std::max(first.width(), 1) + labelHeight + gap));
}

SideBySideView::SideBySideView(QString whyEmpty, QWidget* parent)
    : QWidget(parent), whyEmpty_(std::move(whyEmpty)) {
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    setMinimumSize(110, 90);
}

void SideBySideView::setPictures(LabelledPictures pictures) {
    pictures_ = std::move(pictures);
    QStringList labels;
    for (const LabelledPicture& picture : pictures_)
        labels << picture.title + ": " + picture.caption;
    setAccessibleDescription(labels.join("; "));
    update();
}

void SideBySideView::paintEvent(QPaintEvent*) {
    const Theme theme = screenTheme(palette());
    QPainter painter(this);
    painter.fillRect(rect(), theme.paper);
    drawSideBySide(painter, pictures_, size(), theme);
    if (pictures_.isEmpty()) {
        painter.setFont(figureFont());
        painter.setPen(theme.tint(0.7));
        painter.drawText(rect().adjusted(gap, 0, -gap, 0), Qt::AlignCenter | Qt::TextWordWrap, whyEmpty_);
    }
}

} // namespace lacuna::ui
