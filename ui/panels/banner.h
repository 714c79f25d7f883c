#pragma once

#include <QTimer>
#include <QWidget>

#include <functional>

class QLabel;

namespace lacuna::ui {

/// A message that floats at the foot of its parent, so that it neither blocks the work nor moves it.
/// A note fades by itself; an error stays until it is closed or replaced. The text is never markup.
class Banner : public QWidget {
    Q_OBJECT

public:
    explicit Banner(QWidget* parent);

    void showNote(const QString& text);
    void showError(const QString& text);
    /// Says what is going on, if it goes on for long enough to notice. Any other message replaces it.
    void showBusy(const QString& text);
    /// Takes that back, and leaves any other message.
    void endBusy();
    void dismiss();
    /// Calls `action`, and shows whatever it throws.
    void attempt(const std::function<void()>& action);

    /// Empty while it is hidden.
    QString text() const;
    bool isError() const { return isVisible() && error_; }

protected:
    bool eventFilter(QObject* watched, QEvent* event) override;
    void paintEvent(QPaintEvent* event) override;

private:
    void present(const QString& text, bool error);
    void place();

    QLabel* label_;
    QTimer fade_;
    QTimer patience_;
    QString busyText_;
    bool error_ = false;
};

} // namespace lacuna::ui
