#pragma once

#include "ui/plots/legend.h"

#include <lacuna/imaging/image.h>

#include <QImage>
#include <QWidget>

namespace lacuna::ui {

/// A picture with two lines of plain text under it.
struct LabelledPicture {
    QImage picture;
    QString title;
    QString caption;
};
using LabelledPictures = QList<LabelledPicture>;

/// renderImage() in the image's true proportions, made smaller if it is longer than `longestSide`.
QImage renderPicture(const Image& image, const Range& window, int longestSide, const Mask* blank = nullptr);

/// Draws the pictures in the grid that shows them largest.
void drawSideBySide(QPainter& painter, const LabelledPictures& pictures, QSize size, const Theme& theme);

/// The height that a grid of four columns, or five for many pictures, needs at this width.
int sideBySideHeight(const LabelledPictures& pictures, int width);

class SideBySideView : public QWidget {
    Q_OBJECT

public:
    /// `whyEmpty` is shown while there are no pictures.
    explicit SideBySideView(QString whyEmpty, QWidget* parent = nullptr);

    const LabelledPictures& pictures() const { return pictures_; }
    void setPictures(LabelledPictures pictures);

protected:
    void paintEvent(QPaintEvent* event) override;

private:
    QString whyEmpty_;
    LabelledPictures pictures_;
};

} // namespace lacuna::ui
