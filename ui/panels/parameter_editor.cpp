#include "ui/panels/parameter_editor.h"

#include "ui/panels/controls.h"
#include "ui/panels/wheel_safe.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <QComboBox>
#include <QGridLayout>
#include <QKeyEvent>
#include <QLabel>
#include <QLineEdit>
#include <QScopedValueRollback>
#include <QSlider>
#include <QToolButton>
#include <QToolTip>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

bool isLogarithmic(const ParameterSpec& spec) {
    return spec.scale == Scale::Log && spec.minimum > 0;
}

bool isWhole(const ParameterSpec& spec) {
    return spec.kind == ParameterSpec::Kind::Integer;
}

int sliderSteps(const ParameterSpec& spec) {
    constexpr double finest = 200;
    const bool stepPerValue = isWhole(spec) && !isLogarithmic(spec);
    return static_cast<int>(stepPerValue ? std::min(spec.maximum - spec.minimum, finest) : finest);
}

int positionOf(const ParameterSpec& spec, double value) {
    if (value <= spec.minimum)
        return 0;
    const double share = isLogarithmic(spec)
                             ? std::log(value / spec.minimum) / std::log(spec.maximum / spec.minimum)
                             : (value - spec.minimum) / (spec.maximum - spec.minimum);
    return static_cast<int>(std::lround(share * sliderSteps(spec)));
}

/// Rounded to the digits that tell one position from the next, so that the box shows a tidy number.
double valueAt(const ParameterSpec& spec, int position) {
    const double steps = std::max(sliderSteps(spec), 1);
    const auto exact = [&](int at) {
        return isLogarithmic(spec) ? spec.minimum * std::pow(spec.maximum / spec.minimum, at / steps)
                                   : spec.minimum + (spec.maximum - spec.minimum) * at / steps;
    };
    const double value = exact(position);
    const double unit = std::pow(10.0, std::floor(std::log10(value - exact(position - 1))));
    const double tidy = QString::number(std::round(value / unit) * unit, 'g', 12).toDouble();
    return std::clamp(isWhole(spec) ? std::round(value) : tidy, spec.minimum, spec.maximum);
}

} // namespace

NumberBox::NumberBox(const ParameterSpec& spec, QWidget* parent)
    : QWidget(parent), text_(new QLineEdit(this)) {
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins({});
    layout->addWidget(text_);
    text_->setAlignment(Qt::AlignRight);
    text_->setFixedWidth(fontMetrics().horizontalAdvance("0.000000") + 14);
    setFocusProxy(text_);
    setSpec(spec);
    if (const auto* number = std::get_if<double>(&spec.defaultValue))
        setValue(*number);
    connect(text_, &QLineEdit::editingFinished, this, &NumberBox::commit);
}

void NumberBox::setSpec(const ParameterSpec& spec) {
    spec_ = spec;
    text_->setAccessibleName(qt(spec.label));
    text_->setAccessibleDescription(qt(describeRange(spec)));
}

void NumberBox::setValue(double value) {
    value_ = value;
    text_->setText(spec_.automatic && value == 0 ? "auto" : QString::number(value, 'g', 10));
    text_->setCursorPosition(0);
}

void NumberBox::commit() {
    if (!text_->isModified())
        return;
    try {
        const QString typed = text_->text().trimmed().replace(',', '.');
        setValue(std::get<double>(parseValue(spec_, typed.toStdString())));
    } catch (const Error& error) {
        setValue(value_);
        QToolTip::showText(mapToGlobal(rect().bottomLeft()), plainTip(error.what()), this);
        emit refused(error.what());
        return;
    }
    emit edited(value_);
}

void NumberBox::keyPressEvent(QKeyEvent* event) {
    if (event->key() != Qt::Key_Up && event->key() != Qt::Key_Down)
        return QWidget::keyPressEvent(event);
    const int step = event->key() == Qt::Key_Up ? 1 : -1;
    setValue(isWhole(spec_) ? std::clamp(value_ + step, spec_.minimum, spec_.maximum)
                            : valueAt(spec_, positionOf(spec_, value_) + step));
    emit edited(value_);
}

ParameterEditor::ParameterEditor(ParameterSpec spec, QWidget* parent)
    : QWidget(parent), spec_(std::move(spec)), track_(spec_), reset_(new QToolButton(this)) {
    const QString name = qt(spec_.label);
    setObjectName(qt(spec_.name));
    setToolTip(plainTip(qt(spec_.help) + "\n" + tr("Takes %1.").arg(qt(describeRange(spec_)))));

    auto* layout = new QGridLayout(this);
    layout->setContentsMargins({});
    layout->setHorizontalSpacing(4);
    layout->setVerticalSpacing(0);
    layout->setColumnStretch(0, 1);
    QLabel* label = plainLabel(name);
    label->setWordWrap(true);
    layout->addWidget(label, 0, 0);
    layout->addWidget(reset_, 0, 3, 2, 1);
    if (spec_.automatic) {
        derived_ = hintLabel();
        derived_->setWordWrap(false);
        derived_->setObjectName(objectName() + "Derived");
        derived_->setToolTip(tr("What the solver chose"));
        layout->addWidget(derived_, 0, 1);
    }

    if (spec_.kind == ParameterSpec::Kind::Choice) {
        choice_ = new WheelSafe<QComboBox>(this);
        choice_->setAccessibleName(name);
        for (const std::string& choice : spec_.choices)
            choice_->addItem(qt(choice));
        layout->addWidget(choice_, 0, 2, 2, 1);
        connect(choice_, &QComboBox::textActivated, this,
                [this](const QString& text) { edit(text.toStdString()); });
    } else {
        number_ = new NumberBox(spec_, this);
        slider_ = new WheelSafe<QSlider>(this);
        slider_->setOrientation(Qt::Horizontal);
        slider_->setRange(0, sliderSteps(spec_));
        slider_->setPageStep(std::max(sliderSteps(spec_) / 20, 1));
        slider_->setAccessibleName(name);
        slider_->setToolTip(toolTip());
        layout->addWidget(number_, 0, 2, 2, 1);
        layout->addWidget(slider_, 1, 0, 1, 2);
        connect(number_, &NumberBox::edited, this, [this](double value) { edit(value); });
        connect(slider_, &QSlider::valueChanged, this, [this](int position) {
            const QScopedValueRollback sliding(sliding_, true);
            edit(valueAt(track_, position));
            // Several positions can round to one value, and the arrow keys must get past them.
            const QSignalBlocker quiet(slider_);
            slider_->setValue(position);
        });
    }

    reset_->setAutoRaise(true);
    reset_->setIcon(icon("reset"));
    reset_->setAccessibleName(tr("Reset %1").arg(name));
    connect(reset_, &QToolButton::clicked, this, [this] { edit(spec_.defaultValue); });
    value_ = spec_.defaultValue;
    setDefault(value_);
    setValue(value_);
}

void ParameterEditor::setValue(const ParameterValue& value) {
    const bool changed = value != value_;
    value_ = value;
    reset_->setEnabled(value_ != spec_.defaultValue);
    if (choice_) {
        choice_->setCurrentText(qt(toString(value_)));
        return;
    }
    const double number = std::get<double>(value_);
    if (changed || !number_->hasFocus())
        number_->setValue(number);
    const QSignalBlocker quiet(slider_);
    if (spec_.automatic && number == 0)
        return;
    if (derived_ != nullptr)
        derived_->clear();
    if (spec_.automatic && changed && !sliding_)
        centreSlider(number);
    if (valueAt(track_, slider_->value()) != number)
        slider_->setValue(positionOf(track_, number));
}

void ParameterEditor::setDefault(const ParameterValue& value) {
    spec_.defaultValue = value;
    const bool automatic = spec_.automatic && value == ParameterValue(0.0);
    reset_->setToolTip(tr("Reset to %1").arg(automatic ? "auto" : qt(toString(value))));
    reset_->setEnabled(value_ != value);
}

void ParameterEditor::setMaximum(double maximum) {
    spec_.maximum = track_.maximum = maximum;
    number_->setSpec(spec_);
}

void ParameterEditor::showDerived(std::optional<double> value) {
    if (derived_ == nullptr || slider_->isSliderDown() || value_ != ParameterValue(0.0))
        return;
    derived_->setText(value ? QString::number(*value, 'g', isWhole(spec_) ? 6 : 3) : QString());
    if (value > 0)
        centreSlider(*value);
}

void ParameterEditor::centreSlider(double value) {
    if (isLogarithmic(spec_)) {
        const double reach = isWhole(spec_) ? 5 : 30;
        const double centre = std::clamp(value, spec_.minimum, spec_.maximum);
        track_.minimum =
            std::max(isWhole(spec_) ? std::floor(centre / reach) : centre / reach, spec_.minimum);
        track_.maximum = std::min(centre * reach, spec_.maximum);
    }
    const QSignalBlocker quiet(slider_);
    slider_->setValue(positionOf(track_, value));
}

void ParameterEditor::edit(const ParameterValue& value) {
    if (value == value_)
        return;
    setValue(value);
    emit edited(value_);
}

ParameterEditor* realEditor(const char* name, const QString& label, const QString& help, const Range& range,
                            Scale scale, double usual) {
    return new ParameterEditor({name, label.toStdString(), help.toStdString(), ParameterSpec::Kind::Real,
                                range.low, range.high, scale, usual});
}

} // namespace lacuna::ui
