#pragma once

#include <lacuna/studies/sweep_plan.h>

#include <QObject>

class QCheckBox;
class QComboBox;
class QGridLayout;
class QSpinBox;

namespace lacuna::ui {

class NumberBox;

/// The controls of one axis of a sweep, as a column of four rows: parameter, from, to, and steps with scale.
class AxisEditor : public QObject {
    Q_OBJECT

public:
    /// Axis 0 is required and axis 1 may be left out. It takes column `axis` + 1 of the grid.
    AxisEditor(int axis, QGridLayout& grid, QObject* parent);

    /// Keeps the choice, and a range that the user has edited, if that parameter is still on offer. A range
    /// is suggested around a declaration's default, so give the present values as the defaults.
    void offer(std::vector<ParameterSpec> specs);
    std::optional<SweepAxis> axis() const;
    /// Its parameter must be on offer.
    void setAxis(const SweepAxis& axis);

signals:
    /// The parameter or the number of steps.
    void changed();
    void refused(const QString& reason);

private:
    const ParameterSpec* chosen() const;
    void listParameters(const std::string& wanted);
    void suggestRange();

    bool optional_;
    bool rangeEdited_ = false;
    std::vector<ParameterSpec> specs_;
    QComboBox* parameter_;
    NumberBox* from_;
    NumberBox* to_;
    QSpinBox* steps_;
    QCheckBox* logarithmic_;
};

} // namespace lacuna::ui
