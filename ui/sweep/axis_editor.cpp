#include "ui/sweep/axis_editor.h"

#include "ui/panels/parameter_editor.h"
#include "ui/support/text.h"

#include <QCheckBox>
#include <QComboBox>
#include <QGridLayout>
#include <QSpinBox>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

double twoDigits(double value) {
    return QString::number(value, 'g', 2).toDouble();
}

/// Around the present value on a log scale. Otherwise all of the range but its very ends, which are often
/// degenerate.
std::pair<double, double> suggestedRange(const ParameterSpec& spec) {
    const double present = std::get<double>(spec.defaultValue);
    const bool whole = spec.kind == ParameterSpec::Kind::Integer;
    const auto allowed = [&](double value) {
        return std::clamp(whole ? std::round(value) : twoDigits(value), spec.minimum, spec.maximum);
    };
    if (spec.scale == Scale::Log && present > 0)
        return {allowed(present / (whole ? 2 : 5)), allowed(present * (whole ? 2 : 5))};
    if (spec.scale == Scale::Log && spec.minimum > 0) {
        const double middle = std::pow(10, std::round(std::log10(spec.minimum * spec.maximum) / 2));
        return {allowed(middle / 10), allowed(middle * 10)};
    }
    return {allowed(std::lerp(spec.minimum, spec.maximum, 0.1)),
            allowed(std::lerp(spec.minimum, spec.maximum, 0.9))};
}

} // namespace

AxisEditor::AxisEditor(int axis, QGridLayout& grid, QObject* parent)
    : QObject(parent), optional_(axis > 0), parameter_(new QComboBox), from_(new NumberBox({})),
      to_(new NumberBox({})), steps_(new QSpinBox), logarithmic_(new QCheckBox(tr("Log"))) {
    const auto describe = [&](QWidget* widget, const char* name, const QString& label, const QString& help) {
        widget->setObjectName(name + QString::number(axis + 1));
        widget->setAccessibleName((optional_ ? tr("Second axis: %1") : tr("First axis: %1")).arg(label));
        widget->setToolTip(help);
    };
    describe(parameter_, "parameter", tr("parameter"),
             optional_ ? tr("A second parameter turns the curve into a heat map")
                       : tr("The parameter to vary"));
    describe(from_, "from", tr("from"), tr("The first value"));
    describe(to_, "to", tr("to"), tr("The last value"));
    describe(steps_, "steps", tr("steps"), tr("How many values to try"));
    describe(logarithmic_, "log", tr("log scale"), tr("Space the values by equal factors, not equal steps"));
    parameter_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    parameter_->setMaxVisibleItems(24);
    steps_->setRange(2, 50);
    steps_->setValue(5);

    auto* spacing = new QHBoxLayout;
    spacing->setSpacing(6);
    spacing->addWidget(steps_);
    spacing->addWidget(logarithmic_, 1);
    grid.addWidget(parameter_, 0, axis + 1);
    grid.addWidget(from_, 1, axis + 1, Qt::AlignLeft);
    grid.addWidget(to_, 2, axis + 1, Qt::AlignLeft);
    grid.addLayout(spacing, 3, axis + 1);

    connect(parameter_, &QComboBox::currentIndexChanged, this, &AxisEditor::suggestRange);
    const auto keepRange = [this] { rangeEdited_ = true; };
    for (const NumberBox* box : {from_, to_}) {
        connect(box, &NumberBox::edited, this, keepRange);
        connect(box, &NumberBox::refused, this, &AxisEditor::refused);
    }
    connect(logarithmic_, &QCheckBox::clicked, this, keepRange);
    connect(steps_, &QSpinBox::valueChanged, this, &AxisEditor::changed);
}

void AxisEditor::offer(std::vector<ParameterSpec> specs) {
    const auto identity = [](const ParameterSpec& spec) {
        return std::tie(spec.name, spec.label, spec.minimum, spec.maximum);
    };
    const bool same = std::ranges::equal(specs, specs_, {}, identity, identity);
    const ParameterSpec before = chosen() != nullptr ? *chosen() : ParameterSpec();
    specs_ = std::move(specs);
    if (!same)
        listParameters(before.name);
    if (!rangeEdited_ || chosen() == nullptr || identity(*chosen()) != identity(before))
        suggestRange();
}

void AxisEditor::listParameters(const std::string& wanted) {
    const QSignalBlocker quiet(parameter_);
    parameter_->clear();
    if (optional_)
        parameter_->addItem(tr("Nothing else"));
    for (const ParameterSpec& spec : specs_) {
        parameter_->addItem(qt(spec.label), qt(spec.name));
        parameter_->setItemData(parameter_->count() - 1, plainTip(qt(spec.help)), Qt::ToolTipRole);
    }
    parameter_->setCurrentIndex(std::max(0, parameter_->findData(qt(wanted))));
}

std::optional<SweepAxis> AxisEditor::axis() const {
    if (chosen() == nullptr)
        return std::nullopt;
    return SweepAxis{chosen()->name, from_->value(), to_->value(), steps_->value(),
                     logarithmic_->isChecked() ? Scale::Log : Scale::Linear};
}

void AxisEditor::setAxis(const SweepAxis& axis) {
    parameter_->setCurrentIndex(parameter_->findData(qt(axis.name)));
    from_->setValue(axis.from);
    to_->setValue(axis.to);
    steps_->setValue(axis.steps);
    logarithmic_->setChecked(axis.scale == Scale::Log);
    rangeEdited_ = true;
}

const ParameterSpec* AxisEditor::chosen() const {
    const auto found =
        std::ranges::find(specs_, parameter_->currentData().toString().toStdString(), &ParameterSpec::name);
    return found == specs_.end() ? nullptr : &*found;
}

void AxisEditor::suggestRange() {
    rangeEdited_ = false;
    const ParameterSpec* spec = chosen();
    for (QWidget* widget : std::initializer_list<QWidget*>{from_, to_, steps_, logarithmic_})
        widget->setEnabled(spec != nullptr);
    const auto [from, to] = spec != nullptr ? suggestedRange(*spec) : std::pair(0.0, 0.0);
    for (NumberBox* box : {from_, to_}) {
        ParameterSpec named = spec != nullptr ? *spec : ParameterSpec();
        named.label = box->accessibleName().toStdString();
        box->setSpec(named);
        box->setValue(box == from_ ? from : to);
    }
    logarithmic_->setChecked(spec != nullptr && spec->scale == Scale::Log && from > 0);
    emit changed();
}

} // namespace lacuna::ui
