#include "tests/ui/driver.h"

#include "tests/support/pictures.h"
#include "tests/ui/figure_steps.h"
#include "ui/support/text.h"
#include "ui/window/appearance.h"

#include <QAbstractButton>
#include <QAbstractItemView>
#include <QApplication>
#include <QComboBox>
#include <QDropEvent>
#include <QLabel>
#include <QLineEdit>
#include <QMenuBar>
#include <QMimeData>
#include <QPointer>
#include <QScrollArea>
#include <QSettings>
#include <QSlider>

namespace lacuna::test {
namespace {

/// Qt Test turns the exception into a failure.
[[noreturn]] void fail(const QString& reason) {
    qWarning().noquote() << reason;
    throw std::runtime_error(reason.toStdString());
}

/// The offscreen platform complains of every window and menu.
void quietenThePlatform() {
    static const QtMessageHandler usual =
        qInstallMessageHandler([](QtMsgType type, const QMessageLogContext& context, const QString& text) {
            if (!text.startsWith("This plugin does not support"))
                usual(type, context, text);
        });
}

template <class T>
T& partOf(QWidget& widget) {
    T* part = qobject_cast<T*>(&widget) != nullptr ? qobject_cast<T*>(&widget) : widget.findChild<T*>();
    if (part == nullptr)
        fail(widget.objectName() + " has no " + T::staticMetaObject.className());
    return *part;
}

/// The actions to click, from the target up to the menu bar.
QList<QAction*> routeTo(QAction* target, const QWidget& menu) {
    for (QAction* action : menu.actions()) {
        QList<QAction*> route =
            action->menu() != nullptr ? routeTo(target, *action->menu()) : QList<QAction*>();
        if (action == target || !route.isEmpty())
            return route << action;
    }
    return {};
}

void dragOn(QWidget& widget, const QPoint& from, const QPoint& to, Qt::KeyboardModifiers modifiers,
            Qt::MouseButton button) {
    QTest::mousePress(&widget, button, modifiers, from);
    for (int step = 1; step <= 4; ++step) {
        const QPointF position = from + (to - from) * step / 4.0;
        QMouseEvent move(QEvent::MouseMove, position, widget.mapToGlobal(position), Qt::NoButton, button,
                         modifiers);
        QApplication::sendEvent(&widget, &move);
    }
    QTest::mouseRelease(&widget, button, modifiers, to);
}

} // namespace

Driver::Driver() {
    quietenThePlatform();
    qputenv("XDG_DATA_HOME", path("data").toLocal8Bit());
    QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, path("settings"));
    QApplication::setOrganizationName("lacuna");
    QApplication::setAttribute(Qt::AA_DontUseNativeDialogs);
    ui::setAppearance(ui::Appearance::Light);
    QObject::connect(&watch_, &QTimer::timeout, [this] { answerDialog(); });
    watch_.start(5);
    launch();
}

void Driver::launch() {
    window_.reset();
    window_ = std::make_unique<ui::MainWindow>();
    window_->resize(1280, 720);
    window_->show();
    activate();
}

/// With no window manager, nothing gives the focus back after a dialog.
void Driver::activate() const {
    waitFor([this] {
        if (!window_->isActiveWindow())
            window_->activateWindow();
        QApplication::processEvents();
        return window_->isActiveWindow();
    });
}

QString Driver::write(const QString& name, const Image& image) const {
    writeImage(ui::toPath(path(name)), image, Overwrite::Allow);
    return path(name);
}

Image Driver::read(const QString& name) const {
    return readImage(ui::toPath(path(name))).image;
}

QWidget* Driver::lookFor(const QString& name) const {
    QApplication::sendPostedEvents();
    const QWidget* top = QApplication::activeModalWidget();
    for (QWidget* widget : (top != nullptr ? top : window_.get())->findChildren<QWidget*>()) {
        const bool captioned = widget->inherits("QCheckBox") && widget->property("text") == name;
        if (widget->isVisible() &&
            (widget->accessibleName() == name || widget->objectName() == name || captioned))
            return widget;
    }
    return nullptr;
}

QWidget& Driver::find(const QString& name) const {
    QWidget* widget = lookFor(name);
    if (auto* more = widget == nullptr ? qobject_cast<QAbstractButton*>(lookFor("All parameters")) : nullptr;
        more != nullptr && !more->isChecked()) {
        click("All parameters");
        widget = lookFor(name);
    }
    if (widget == nullptr || !widget->isEnabled())
        fail("'" + name + "' is not in sight, or is disabled");
    for (QScrollArea* area : window_->findChildren<QScrollArea*>()) {
        if (area->isAncestorOf(widget))
            area->ensureWidgetVisible(widget);
    }
    return *widget;
}

QString Driver::textOf(const QString& label) const {
    return partOf<QLabel>(find(label)).text();
}

void Driver::click(QWidget& widget) const {
    QTest::mouseClick(&widget, Qt::LeftButton, {}, {std::min(widget.width() / 2, 12), widget.height() / 2});
}

void Driver::press(const char* keys) const {
    activate();
    (*this)->canvas.setFocus();
    QTest::keySequence(&(*this)->canvas, QKeySequence(keys));
}

void Driver::choose(QAction* action) const {
    QMenuBar* bar = window_->menuBar();
    QList<QAction*> route = routeTo(action, *bar);
    if (route.isEmpty() || !action->isEnabled())
        fail("'" + action->text() + "' is in no menu, or is disabled");
    QTest::mouseClick(bar, Qt::LeftButton, {}, bar->actionGeometry(route.last()).center());
    while (route.size() > 1) {
        QMenu* menu = route.takeLast()->menu();
        waitFor([menu] { return menu->isVisible(); });
        clickInMenu(*menu, route.last());
    }
}

void Driver::select(QWidget& list, const QString& entry) const {
    auto& box = partOf<QComboBox>(list);
    const int index = std::max(box.findText(entry), box.findText(entry + " (default)"));
    if (index < 0)
        fail(list.accessibleName() + " has no entry " + entry);
    QTest::mouseClick(&box, Qt::LeftButton);
    QTest::keyClick(box.view(), Qt::Key_Home);
    for (int step = 0; step < index; ++step)
        QTest::keyClick(box.view(), Qt::Key_Down);
    QTest::keyClick(box.view(), Qt::Key_Return);
}

void Driver::type(const QString& name, const QString& text) const {
    QWidget& widget = find(name);
    QWidget* box = widget.inherits("QAbstractSpinBox") ? &widget : &partOf<QLineEdit>(widget);
    box->setFocus();
    QTest::keySequence(box, QKeySequence::SelectAll);
    QTest::keyClicks(box, text);
    QTest::keyClick(box, box->window() == window_.get() ? Qt::Key_Return : Qt::Key_Tab);
}

void Driver::slide(QWidget& widget, double share) const {
    auto& slider = partOf<QSlider>(widget);
    const int span = slider.width() - 14;
    const int from =
        QStyle::sliderPositionFromValue(slider.minimum(), slider.maximum(), slider.value(), span);
    dragOn(slider, {7 + from, slider.height() / 2}, {7 + qRound(share * span), slider.height() / 2}, {},
           Qt::LeftButton);
}

QPoint Driver::onCanvas(const QPointF& position, int pane) const {
    QApplication::sendPostedEvents();
    return (*this)->canvas.toWidget(pane).map(position).toPoint();
}

void Driver::drag(const QPoint& from, const QPoint& to, Qt::KeyboardModifiers modifiers,
                  Qt::MouseButton button) const {
    dragOn((*this)->canvas, from, to, modifiers, button);
}

void Driver::stroke(const QPointF& from, const QPointF& to, Qt::KeyboardModifiers modifiers) const {
    drag(onCanvas(from), onCanvas(to), modifiers);
}

void Driver::drop(const QString& file) const {
    QMimeData data;
    data.setUrls({QUrl::fromLocalFile(path(file))});
    const QPoint position = window_->rect().center();
    QDragEnterEvent enter(position, Qt::CopyAction, &data, Qt::LeftButton, {});
    QApplication::sendEvent(window_.get(), &enter);
    QDropEvent release(position, Qt::CopyAction, &data, Qt::LeftButton, {});
    if (enter.isAccepted())
        QApplication::sendEvent(window_.get(), &release);
    QApplication::processEvents();
}

void Driver::expectFile(const QString& name) {
    expect([this, name](QDialog& dialog) {
        auto* box = dialog.findChild<QLineEdit*>("fileNameEdit");
        QVERIFY2(box != nullptr, qPrintable(dialog.windowTitle()));
        box->setText(path(name));
        QTest::keyClick(box, Qt::Key_Return);
    });
}

void Driver::expectQuestion(QMessageBox::StandardButton answer) {
    expect([answer](QDialog& dialog) {
        const auto* box = qobject_cast<QMessageBox*>(&dialog);
        QVERIFY2(box != nullptr, qPrintable(dialog.windowTitle()));
        QTest::mouseClick(box->button(answer), Qt::LeftButton);
    });
}

void Driver::answerDialog() {
    auto* dialog = qobject_cast<QDialog*>(QApplication::activeModalWidget());
    // A dialog is on top again for a moment when one that it opened has closed.
    if (dialog == nullptr || dialog->property("answered").toBool())
        return;
    dialog->setProperty("answered", true);
    if (answers_.empty() && discarding_)
        expectQuestion(QMessageBox::Discard);
    if (answers_.empty()) {
        dialog->reject();
        QFAIL(qPrintable("unexpected dialog: " + dialog->windowTitle()));
    }
    // An answer may open another dialog, and this timer must be free to see that one.
    QTimer::singleShot(0, dialog, [dialog, answer = answers_.front()] {
        const QPointer alive(dialog);
        answer(*dialog);
        if (!alive.isNull() && dialog->isVisible())
            dialog->reject();
    });
    answers_.pop_front();
}

/// QProcess starts its child in this process's memory, after which ThreadSanitizer misses this thread's
/// locks.
bool Driver::runs(const QString& line) const {
    const QString script =
        QString("cd '%1' && PATH='%2':\"$PATH\" && %3").arg(path("."), QFileInfo(LACUNA_CLI).path(), line);
    return std::system(script.toUtf8()) == 0;
}

void Driver::open(const QString& name) {
    expectFile(name);
    std::rotate(answers_.begin(), answers_.end() - 1, answers_.end());
    press("Ctrl+O");
    settle();
}

void Driver::chooseFile(QAction* action, const QString& name) {
    expectFile(name);
    choose(action);
    settle();
}

void Driver::waitFor(const std::function<bool()>& condition) const {
    // Under ThreadSanitizer, whose preset sets the variable, a run takes a hundred times as long.
    if (!QTest::qWaitFor(condition, qEnvironmentVariableIsSet("QTEST_FUNCTION_TIMEOUT") ? 280'000 : 60'000))
        fail("the wait did not end; the window says: " + (*this)->banner.text());
}

void Driver::settle() const {
    const auto isQuiet = [this] {
        const ui::RunScheduler& scheduler = (*this)->scheduler;
        return answers_.empty() && !window_->isTransferring() && !scheduler.isBusy() &&
               !scheduler.isPreparing() && !(*this)->editor.busy() &&
               (*this)->proposal.state() != ui::Proposal::State::Searching;
    };
    // What ends one piece of work may have queued the start of the next.
    do {
        waitFor(isQuiet);
        QApplication::processEvents();
    } while (!isQuiet());
}

Image smallPicture(int seed) {
    return storedAs(syntheticPicture(64, 48, seed), SampleType::UInt8);
}

Image smallVolume() {
    Image volume({24, 20, 6}, SampleType::UInt16);
    for (int z = 0; z < 6; ++z) {
        const Plane values = storedAs(syntheticPicture(24, 20, z + 1), SampleType::UInt8).plane();
        volume.write(0, volume.index(0, 0, z), values.values());
    }
    Metadata& metadata = volume.metadata();
    metadata.spacing = {1, 1, 3};
    metadata.spacingInMillimetres = true;
    metadata.affine = Affine{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 3, 0}}};
    return volume;
}

} // namespace lacuna::test
