#include "ui/window/appearance.h"
#include "ui/window/main_window.h"

#include <lacuna/linalg/blas.h>
#include <lacuna/support/text.h>

#include <QApplication>
#include <QCommandLineParser>

#include <algorithm>
#include <csignal>

using namespace lacuna;

namespace {

/// Ends the program after --help, --version or a wrong option.
QString fileToOpen(const QCoreApplication& application) {
    QCommandLineParser parser;
    parser.setApplicationDescription("Restores images with missing pixels, noise and outliers.");
    parser.addHelpOption();
    parser.addVersionOption();
    parser.addPositionalArgument("file", "An image, a volume, a DICOM folder or a project.", "[FILE]");
    parser.process(application);
    return parser.positionalArguments().value(0);
}

bool asksOnlyForText(std::string_view argument) {
    return argument == "-h" || argument == "--help" || argument == "-v" || argument == "--version";
}

} // namespace

int main(int argc, char** argv) {
    // Past a limit on file size, a write should fail with a message rather than end the program.
    std::signal(SIGXFSZ, SIG_IGN);
    linalg::endBlasThreads();
    QApplication::setOrganizationName("lacuna");
    QApplication::setApplicationName("lacuna");
    QApplication::setApplicationVersion(QString::fromStdString(std::string(version())));
    // A QApplication aborts where there is no display.
    if (std::any_of(argv + 1, argv + argc, asksOnlyForText))
        fileToOpen(QCoreApplication(argc, argv));

    const QApplication application(argc, argv);
    QApplication::setDesktopFileName("lacuna");
    const QString file = fileToOpen(application);
    ui::setAppearance(ui::savedAppearance());
    ui::MainWindow window;
    window.show();
    QTimer::singleShot(0, &window, [&] { window.start(file); });
    return QApplication::exec();
}
