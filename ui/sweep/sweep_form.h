#pragma once

#include <lacuna/studies/sweep_plan.h>

#include <QWidget>

class QCheckBox;
class QMenu;
class QPushButton;
class QSpinBox;

namespace lacuna::ui {

class AxisEditor;

/// The controls that say what to sweep.
class SweepForm : public QWidget {
    Q_OBJECT

public:
    explicit SweepForm(QWidget* parent = nullptr);

    /// The recipe's solver keeps the recipe's values in a sweep; the others start from their defaults.
    void setRecipe(const Recipe& recipe, bool hasReference);
    /// See SweepPanel::setDerived().
    void setDerived(const ParameterValues& derived);
    /// The true rank is offered up to this.
    void setHighestRank(int rank);
    /// Sets two axes for the recipe's solver alone, which is given the true rank.
    void setPhaseDiagram(const std::array<SweepAxis, 2>& axes);
    /// It has yet to be checked by planSweep().
    Sweep sweep() const;

signals:
    void changed();
    /// A typed value is out of range.
    void refused(const QString& reason);

private:
    std::vector<Recipe> recipes() const;
    void offerParameters();
    bool knowsRank() const;

    Recipe recipe_;
    ParameterValues derived_;
    int highestRank_ = 1;
    std::array<AxisEditor*, 2> axes_ = {};
    QPushButton* solversButton_;
    QMenu* solvers_;
    QSpinBox* seeds_;
    QSpinBox* heldOut_;
    QCheckBox* giveRank_;
};

} // namespace lacuna::ui
