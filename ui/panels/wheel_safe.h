#pragma once

#include <QWheelEvent>
#include <QWidget>

namespace lacuna::ui {

/// A wheel turned over a scrolling panel must not change whatever passes under the pointer.
template <class Widget>
class WheelSafe : public Widget {
public:
    explicit WheelSafe(QWidget* parent) : Widget(parent) { this->setFocusPolicy(Qt::StrongFocus); }

protected:
    void wheelEvent(QWheelEvent* event) override {
        if (this->hasFocus())
            Widget::wheelEvent(event);
        else
            event->ignore();
    }
};

} // namespace lacuna::ui
