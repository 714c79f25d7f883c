#pragma once

#include "ui/window/main_window.h"

#include <QMessageBox>
#include <QTemporaryDir>
#include <QTest>

#include <deque>

namespace lacuna::test {

/// A main window with settings and files of its own, worked with the mouse and the keys as a user would.
/// A control that cannot be found or used, or a wait that does not end, fails the test.
class Driver {
public:
    Driver();

    /// A new window, as after a new start of the program. The old one goes without being asked.
    void launch();
    ui::MainWindow& window() const { return *window_; }
    const ui::Workbench* operator->() const { return &window_->bench(); }
    const ui::Project& project() const { return (*this)->document.project(); }

    QString path(const QString& name) const { return folder_.filePath(name); }
    QString write(const QString& name, const Image& image) const;
    Image read(const QString& name) const;

    /// The widget in sight with this accessible name, object name or caption, in the dialog if one is up.
    QWidget* lookFor(const QString& name) const;
    /// Runs a line in a shell, in the scratch folder and with lacuna-cli on the path. Returns whether it
    /// succeeds.
    bool runs(const QString& line) const;
    QWidget& find(const QString& name) const;
    QString textOf(const QString& label) const;

    void click(const QString& name) const { click(find(name)); }
    void click(QWidget& widget) const;
    void press(const char* keys) const;
    /// Clicks its way through the menus to the action.
    void choose(QAction* action) const;
    void select(const QString& list, const QString& entry) const { select(find(list), entry); }
    void select(QWidget& list, const QString& entry) const;
    /// Types into the number box of a parameter, or into a named box.
    void type(const QString& name, const QString& text) const;
    /// Drags the slider of a parameter, or a named slider, to a share of its length.
    void slide(const QString& name, double share) const { slide(find(name), share); }
    void slide(QWidget& widget, double share) const;
    /// Where a position in the image's pixels is on the canvas.
    QPoint onCanvas(const QPointF& position, int pane = 0) const;
    void drag(const QPoint& from, const QPoint& to, Qt::KeyboardModifiers modifiers = {},
              Qt::MouseButton button = Qt::LeftButton) const;
    void stroke(const QPointF& from, const QPointF& to, Qt::KeyboardModifiers modifiers = {}) const;
    void drop(const QString& file) const;

    // These say what to do with the next dialogs, in order.
    void expect(std::function<void(QDialog&)> answer) { answers_.push_back(std::move(answer)); }
    void expectFile(const QString& name);
    void expectQuestion(QMessageBox::StandardButton answer);
    /// Without it, a dialog that was not expected fails the test.
    void discardUnsavedWork() { discarding_ = true; }

    /// Through the Open dialog, which comes before any that is expected.
    void open(const QString& name);
    /// Through a command's file dialog.
    void chooseFile(QAction* action, const QString& name);
    void waitFor(const std::function<bool()>& condition) const;
    /// Until every dialog is answered, and all reading, writing and restoring is over.
    void settle() const;

private:
    void activate() const;
    void answerDialog();

    QTemporaryDir folder_;
    std::unique_ptr<ui::MainWindow> window_;
    QTimer watch_;
    std::deque<std::function<void(QDialog&)>> answers_;
    bool discarding_ = false;
};

/// An 8-bit picture that any solver restores in moments.
Image smallPicture(int seed = 1);

/// A 16-bit volume of 24x20x6 voxels that are 1x1x3 mm, with axes that point right, anterior and superior.
Image smallVolume();

} // namespace lacuna::test
