#include "ui/window/appearance.h"

#include "ui/window/flat_style.h"

#include <QApplication>
#include <QSettings>
#include <QToolTip>

#include <algorithm>

namespace lacuna::ui {
namespace {

constexpr const char* settingsKey = "view/appearance";

QPalette makePalette(bool dark) {
    struct Entry {
        std::initializer_list<QPalette::ColorRole> roles;
        QRgb light;
        QRgb dark;
    };
    using enum QPalette::ColorRole;
    const Entry entries[] = {
        {{Window}, 0xf4f5f7, 0x26282d},
        {{Base, ToolTipBase}, 0xffffff, 0x1c1e22},
        {{AlternateBase}, 0xf6f7f9, 0x222429},
        {{Button, Light}, 0xffffff, 0x35383f},
        {{WindowText, Text, ButtonText, ToolTipText}, 0x1d2127, 0xe6e8ec},
        {{PlaceholderText}, 0x5f6672, 0x9da4b0},
        {{Midlight}, 0xe4e6ea, 0x303339},
        {{Mid}, 0xc9cdd4, 0x484c55},
        {{Dark}, 0xdfe2e7, 0x151619}, // Around the image.
        {{Shadow}, 0x8a909a, 0x000000},
        {{Highlight, Link}, 0x2563d9, 0x3f7ceb},
        {{HighlightedText, BrightText}, 0xffffff, 0xffffff},
    };
    QPalette palette;
    for (const Entry& entry : entries) {
        for (const QPalette::ColorRole role : entry.roles)
            palette.setColor(role, dark ? entry.dark : entry.light);
    }
    for (const QPalette::ColorRole role : {WindowText, Text, ButtonText, Highlight})
        palette.setColor(QPalette::Disabled, role, dark ? 0x6c727d : 0xa3a9b3);
    return palette;
}

} // namespace

Appearance savedAppearance() {
    return static_cast<Appearance>(std::clamp(QSettings().value(settingsKey).toInt(), 0, 2));
}

void setAppearance(Appearance appearance) {
    // The desktop's palette can be read only before it is replaced.
    static const bool desktopIsDark = [] {
        const bool dark = QApplication::palette().color(QPalette::Window).lightness() < 128;
        QApplication::setStyle(new FlatStyle);
        return dark;
    }();
    const QPalette palette =
        makePalette(appearance == Appearance::System ? desktopIsDark : appearance == Appearance::Dark);
    QApplication::setPalette(palette);
    QToolTip::setPalette(palette);
    QSettings().setValue(settingsKey, static_cast<int>(appearance));
}

} // namespace lacuna::ui
