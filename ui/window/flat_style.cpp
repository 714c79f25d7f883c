#include "ui/window/flat_style.h"

#include <QPainter>
#include <QStyleOption>

#include <cmath>

namespace lacuna::ui {
namespace {

QColor blend(const QColor& from, const QColor& to, float share) {
    return QColor::fromRgbF(std::lerp(from.redF(), to.redF(), share),
                            std::lerp(from.greenF(), to.greenF(), share),
                            std::lerp(from.blueF(), to.blueF(), share));
}

bool isPrimary(const QStyleOption& option, const QWidget* widget) {
    return widget != nullptr && widget->property("primary").toBool() &&
           option.state.testFlag(QStyle::State_Enabled);
}

void drawBox(QPainter& painter, const QRectF& rect, const QColor& fill, const QColor& edge, double radius) {
    painter.save();
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(edge);
    painter.setBrush(fill);
    painter.drawRoundedRect(rect.adjusted(0.5, 0.5, -0.5, -0.5), radius, radius);
    painter.restore();
}

void drawButton(QPainter& painter, const QStyleOption& option, bool primary) {
    const QPalette& palette = option.palette;
    const QColor accent = palette.color(QPalette::Highlight);
    const bool flat = option.state.testFlag(QStyle::State_AutoRaise);
    const bool enabled = option.state.testFlag(QStyle::State_Enabled);
    const bool on = option.state.testFlag(QStyle::State_On);
    QColor fill = palette.color(flat || !enabled ? QPalette::Window : QPalette::Button);
    if (primary || on)
        fill = blend(fill, accent, primary ? 1 : 0.2F);
    if (enabled && option.state.testAnyFlags(QStyle::State_MouseOver | QStyle::State_Sunken))
        fill = blend(fill, palette.color(QPalette::Text),
                     option.state.testFlag(QStyle::State_Sunken) ? 0.16F : 0.08F);
    QColor edge = flat || primary ? fill : palette.color(enabled ? QPalette::Mid : QPalette::Midlight);
    if ((on && !flat) || option.state.testFlags(QStyle::State_HasFocus | QStyle::State_KeyboardFocusChange))
        edge = primary ? palette.color(QPalette::Text) : accent;
    drawBox(painter, option.rect, fill, edge, 5);
}

void drawCheckBox(QPainter& painter, const QStyleOption& option) {
    const QPalette& palette = option.palette;
    const QRectF box = option.rect;
    if (!option.state.testFlag(QStyle::State_On))
        return drawBox(painter, box, palette.color(QPalette::Base), palette.color(QPalette::PlaceholderText),
                       3);
    drawBox(painter, box, palette.color(QPalette::Highlight), palette.color(QPalette::Highlight), 3);
    const auto at = [&](double x, double y) {
        return box.topLeft() + QPointF(x * box.width(), y * box.height());
    };
    painter.save();
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(QPen(palette.highlightedText(), 1.8, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    painter.drawPolyline(QPolygonF({at(0.26, 0.52), at(0.44, 0.7), at(0.75, 0.32)}));
    painter.restore();
}

void drawSlider(QPainter& painter, const QStyleOption& option, const QRectF& handle) {
    const QColor accent = option.palette.color(QPalette::Highlight);
    const QColor track = option.palette.color(QPalette::Mid);
    const QPointF centre(handle.center().x(), std::floor(QRectF(option.rect).center().y()));
    QRectF groove(option.rect.left() + 1, centre.y() - 2, option.rect.width() - 2, 4);
    drawBox(painter, groove, track, track, 2);
    groove.setRight(centre.x());
    drawBox(painter, groove, accent, accent, 2);
    const bool focused = option.state.testFlag(QStyle::State_HasFocus);
    drawBox(painter, {centre - QPointF(7, 7), QSizeF(14, 14)},
            focused ? accent : option.palette.color(QPalette::BrightText), accent, 7);
}

void drawScrollBar(QPainter& painter, const QStyleOption& option, const QRect& handle) {
    const bool inUse = option.state.testAnyFlags(QStyle::State_MouseOver | QStyle::State_Sunken);
    const QColor colour = option.palette.color(inUse ? QPalette::PlaceholderText : QPalette::Mid);
    painter.fillRect(option.rect, option.palette.window());
    drawBox(painter, handle.adjusted(4, 4, -4, -4), colour, colour, 3);
}

} // namespace

void FlatStyle::drawPrimitive(PrimitiveElement element, const QStyleOption* option, QPainter* painter,
                              const QWidget* widget) const {
    if (element == PE_PanelButtonTool || element == PE_PanelButtonCommand)
        drawButton(*painter, *option, isPrimary(*option, widget));
    else if (element == PE_IndicatorCheckBox)
        drawCheckBox(*painter, *option);
    else if (element == PE_FrameLineEdit)
        drawBox(*painter, option->rect, Qt::transparent,
                option->palette.color(option->state.testFlag(State_HasFocus) ? QPalette::Highlight
                                                                             : QPalette::Mid),
                3);
    else if (element == PE_PanelStatusBar)
        painter->fillRect(0, 0, option->rect.width(), 1, option->palette.mid());
    else if (element != PE_FrameTabBarBase)
        QProxyStyle::drawPrimitive(element, option, painter, widget);
}

void FlatStyle::drawControl(ControlElement element, const QStyleOption* option, QPainter* painter,
                            const QWidget* widget) const {
    const QRect& rect = option->rect;
    const QPalette& palette = option->palette;
    const auto* button = qstyleoption_cast<const QStyleOptionToolButton*>(option);
    const auto* bar = qstyleoption_cast<const QStyleOptionProgressBar*>(option);
    if (element == CE_ToolBar) {
        painter->fillRect(rect.left(), rect.bottom(), rect.width(), 1, palette.mid());
    } else if (element == CE_Splitter) {
        const bool upright = rect.height() > rect.width();
        painter->fillRect(upright ? QRect(rect.center().x(), rect.top(), 1, rect.height())
                                  : QRect(rect.left(), rect.center().y(), rect.width(), 1),
                          palette.mid());
    } else if (element == CE_TabBarTabShape) {
        if (option->state.testFlag(State_Selected))
            painter->fillRect(rect.left() + 6, rect.bottom() - 1, rect.width() - 12, 2, palette.highlight());
    } else if (element == CE_ProgressBarGroove) {
        drawBox(*painter, rect, palette.color(QPalette::Midlight), palette.color(QPalette::Midlight), 2);
    } else if (element == CE_ProgressBarContents && bar != nullptr && bar->maximum > bar->minimum) {
        const double width =
            1.0 * rect.width() * (bar->progress - bar->minimum) / (bar->maximum - bar->minimum);
        const QColor accent = palette.color(QPalette::Highlight);
        if (width >= 2)
            drawBox(*painter, {rect.topLeft(), QSizeF(width, rect.height())}, accent, accent, 2);
    } else if (element == CE_ToolButtonLabel && button != nullptr) {
        QStyleOptionToolButton label = *button;
        if (isPrimary(*option, widget)) {
            label.palette.setBrush(QPalette::ButtonText, palette.highlightedText());
            label.font.setBold(true);
        }
        // Fusion leaves all of the spare room after the text.
        if (label.toolButtonStyle == Qt::ToolButtonTextBesideIcon && !label.icon.isNull())
            label.rect.adjust(2, 0, 0, 0);
        QProxyStyle::drawControl(element, &label, painter, widget);
    } else {
        QProxyStyle::drawControl(element, option, painter, widget);
    }
}

void FlatStyle::drawComplexControl(ComplexControl control, const QStyleOptionComplex* option,
                                   QPainter* painter, const QWidget* widget) const {
    if (control == CC_Slider && option->state.testFlag(State_Horizontal))
        drawSlider(*painter, *option, subControlRect(control, option, SC_SliderHandle, widget));
    else if (control == CC_ScrollBar)
        drawScrollBar(*painter, *option, subControlRect(control, option, SC_ScrollBarSlider, widget));
    else
        QProxyStyle::drawComplexControl(control, option, painter, widget);
}

int FlatStyle::styleHint(StyleHint hint, const QStyleOption* option, const QWidget* widget,
                         QStyleHintReturn* returned) const {
    if (hint == SH_DialogButtonBox_ButtonsHaveIcons || hint == SH_EtchDisabledText ||
        hint == SH_ComboBox_Popup)
        return 0;
    if (hint == SH_Slider_AbsoluteSetButtons)
        return Qt::LeftButton;
    return QProxyStyle::styleHint(hint, option, widget, returned);
}

} // namespace lacuna::ui
