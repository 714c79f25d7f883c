#pragma once

#include "ui/canvas/layers.h"
#include "ui/canvas/viewport.h"
#include "ui/model/document/planes.h"

#include <lacuna/solvers/solver_spec.h>

#include <QWidget>

namespace lacuna::ui {

/// Shows the images of a scene with one zoom and pan, and reports the pointer in the image's pixels.
class Canvas : public QWidget {
    Q_OBJECT

public:
    enum class Layout { Result, Split, SideBySide };
    /// What the left button does: move the image and pick a point, or draw.
    enum class Pointer { Pan, Brush, Cross };

    /// All that is drawn. The pictures that are present have one size.
    struct Content {
        Pyramid original;
        Pyramid damaged;
        Pyramid restored;
        /// Whether the damaged image less the restored one takes the place of that.
        bool showsRemoved = false;
        /// Follows "Restored" in a caption, such as "iteration 12".
        QString stage;
        /// Stands in for the images that are not there yet.
        QString placeholder;
        MaskPtr mask;
        /// The part of it that `restored` has filled.
        MaskPtr repaired;
        /// Without it, only the part that `restored` has yet to fill is drawn.
        bool showsMask = true;
        bool outlinesMask = false;
        MaskPtr sourceArea;
        MaskPtr gaps;
        MaskPtr outliers;
        /// Which slice of a volume this is, with its name and the letters of its edges.
        SlicePlace slice;
        QString title;
        SliceLabels labels;
        std::optional<Point> crosshair;
        std::optional<Point> probe;
        PatchGroup group;
    };

    /// Found damage, while it is reviewed. Marks are given by their bounds.
    struct Review {
        MaskPtr mask;
        QPolygonF limit;
        std::vector<QRect> taken;
        std::vector<QRect> dropped;
        QRect current;
    };
    /// What a stroke does: to the mask, or to the source area.
    enum class Draft { Marks, Erases, Source };

    explicit Canvas(QWidget* parent = nullptr);

    void setContent(Content content);
    const Content& content() const { return content_; }
    /// The real values that show as black and white.
    void setDisplayWindow(const Range& window);
    const Range& displayWindow() const { return window_; }
    void setArrangement(Layout layout);
    /// While it is on, the image as it was opened takes the place of the result, with no overlay.
    void setPeeking(bool peeking);
    /// `diameter` is that of the brush, in the image's pixels.
    void setPointer(Pointer pointer, double diameter);

    /// A mask that is being painted. It is shown in place of the content's until it is set to null.
    void setDraft(MaskPtr draft, Draft kind);
    void draftChanged(const QRect& pixels);
    /// A shape that is being drawn. An empty one shows nothing.
    void setOutline(const QPolygonF& shape);
    void setReview(Review review);

    void fit();
    /// One pixel of the image to one of the screen.
    void showActualSize();
    void zoomBy(double factor);
    /// Centres these pixels, and zooms so that they can be judged.
    void bringIntoView(const QRect& pixels);
    double zoom() const { return viewport_.scale() * devicePixelRatio(); }
    double pixelAspect() const { return viewport_.aspect(); }

    /// From the image's pixels to the widget's, for one of the panes.
    QTransform toWidget(int pane = 0) const;
    int paneCount() const { return static_cast<int>(panes_.size()); }
    /// The height at which a row of side-by-side panes just fills the width.
    int heightForRow() const;
    /// Where the split runs, or nothing if none shows.
    std::optional<int> splitPosition() const;
    /// `share` is that of the width which lies left of the split.
    void setSplit(double share);

signals:
    void strokeBegan(const QPointF& position, Qt::KeyboardModifiers modifiers);
    void strokeMoved(const QPointF& position);
    void strokeEnded();
    /// A key that the canvas itself has no use for.
    void keyPressed(int key);
    /// A click that moved nothing, or a drag of the crosshair. There is no pixel if it was beside the image.
    void picked(std::optional<lacuna::Point> pixel);
    void hovered(std::optional<lacuna::Point> pixel);
    /// The content, the zoom or the panes changed.
    void rearranged();
    void displayWindowChanged();
    /// The right button moved by this much.
    void windowDragged(const QPointF& shift);
    /// The wheel turned with Shift held.
    void paged(int steps);
    /// The user moved the split. See setSplit().
    void splitMoved(double share);

protected:
    bool event(QEvent* event) override;
    void paintEvent(QPaintEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void mouseReleaseEvent(QMouseEvent* event) override;
    void wheelEvent(QWheelEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;
    void keyReleaseEvent(QKeyEvent* event) override;

private:
    static constexpr int paneGap = 6;
    enum class Role { Original, Damaged, Restored, Error, Comparison };
    enum class Drag { None, Click, Crosshair, Pan, Split, Stroke, Window };
    struct Pane {
        Role role;
        QRect rect;
    };

    QSize imageSize() const;
    void arrange();
    void setMaskLayers();
    int paneAt(const QPointF& position) const;
    std::optional<Point> pixelAt(const QPointF& position) const;
    void zoomAt(double scale, const QPointF& position);
    void moveSplit(double x);
    bool isOnSplit(const QPointF& position) const;
    void track(std::optional<QPointF> position);
    QRect brushBounds() const;

    void paintPane(QPainter& painter, int index);
    void paintComparison(QPainter& painter, const Placement& placement);
    void paintMasks(QPainter& painter, const Placement& placement);
    void paintMarkings(QPainter& painter, const Placement& placement);
    void paintSplit(QPainter& painter, const QRect& pane, const QRect& image) const;
    QString resultCaption(const QString& usual) const;
    void paintCaption(QPainter& painter, const Pane& pane) const;

    Content content_;
    Range window_;
    MaskPtr draft_;
    Draft draftKind_ = Draft::Marks;
    QPolygonF outline_;
    Review review_;
    int wheelAngle_ = 0;
    Layout layout_ = Layout::Split;
    Pointer pointer_ = Pointer::Pan;
    double diameter_ = 1;
    bool peeking_ = false;
    bool spaceHeld_ = false;
    /// The share of the pane that lies left of the split.
    double split_ = 0.5;
    Viewport viewport_;
    std::vector<Pane> panes_;

    Drag drag_ = Drag::None;
    Qt::MouseButton dragButton_ = Qt::NoButton;
    int dragPane_ = 0;
    QPointF dragFrom_;
    std::optional<QPointF> cursor_;

    PictureLayer original_;
    PictureLayer damaged_;
    PictureLayer restored_;
    PictureLayer error_;
    static constexpr QColor maskColour{255, 56, 88, 150};
    MaskLayer mask_{maskColour};
    /// The part of the mask that the restored picture has not filled yet.
    MaskLayer pending_{maskColour};
    /// The whole mask, faint enough to judge the result through.
    MaskLayer mended_{QColor(255, 56, 88, 80)};
    MaskLayer sourceArea_{QColor(70, 220, 110, 90)};
    MaskLayer found_{QColor(0, 190, 255, 190)};
    MaskLayer gaps_{maskColour};
    MaskLayer outliers_{QColor(255, 200, 0, 220)};
};

} // namespace lacuna::ui
