#include "ui/window/appearance.h"
#include "ui/window/main_window.h"

#include <lacuna/support/text.h>

#include <QApplication>
#include <QCommandLineParser>

#include <csignal>

using namespace lacuna;

int main(int argc, char** argv) {
    // Past a limit on file size, a write should fail with a message rather than end the program.
    std::signal(SIGXFSZ, SIG_IGN);
    const QApplication application(argc, argv);
    QApplication::setOrganizationName("lacuna");
    QApplication::setApplicationName("lacuna");
    QApplication::setApplicationVersion(QString::fromStdString(std::string(version())));
    QApplication::setDesktopFileName("lacuna");

    QCommandLineParser parser;
    parser.setApplicationDescription("Restores images with missing pixels, noise and outliers.");
    parser.addHelpOption();
    parser.addVersionOption();
    parser.addPositionalArgument("file", "An image, a volume, a DICOM folder or a project.", "[FILE]");
    parser.process(application);

    ui::setAppearance(ui::savedAppearance());
    ui::MainWindow window;
    window.show();
    QTimer::singleShot(0, &window, [&] { window.start(parser.positionalArguments().value(0)); });
    return QApplication::exec();
}
