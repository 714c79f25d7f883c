#pragma once

#include <lacuna/imaging/metadata.h>
#include <lacuna/solvers/parameters.h>

#include <QWidget>

#include <optional>

class QComboBox;
class QLabel;
class QLineEdit;
class QSlider;
class QToolButton;

namespace lacuna::ui {

/// A box for one number of a declaration. It takes any notation, and "auto" where that is allowed. A value
/// that breaks the declaration is refused with the reason. The arrow keys step it.
class NumberBox : public QWidget {
    Q_OBJECT

public:
    explicit NumberBox(const ParameterSpec& spec, QWidget* parent = nullptr);

    /// Keeps the value, which the caller should set next.
    void setSpec(const ParameterSpec& spec);
    double value() const { return value_; }
    void setValue(double value);

signals:
    /// Only for the user's changes.
    void edited(double value);
    void refused(const QString& reason);

protected:
    void keyPressEvent(QKeyEvent* event) override;

private:
    void commit();

    ParameterSpec spec_;
    double value_ = 0;
    QLineEdit* text_;
};

/// The label, slider, number box and reset button of a number, or the list of a choice. Its object name is
/// the parameter's name.
class ParameterEditor : public QWidget {
    Q_OBJECT

public:
    explicit ParameterEditor(ParameterSpec spec, QWidget* parent = nullptr);

    const ParameterSpec& spec() const { return spec_; }
    const ParameterValue& value() const { return value_; }
    double number() const { return std::get<double>(value_); }
    void setValue(const ParameterValue& value);
    /// What the reset button goes back to.
    void setDefault(const ParameterValue& value);
    /// The caller should set the value next.
    void setMaximum(double maximum);
    /// Shows what the solver chose for a value left on "auto", and lays the slider's length around that.
    /// Without a value the number goes, and the slider stays.
    void showDerived(std::optional<double> value);

signals:
    /// Only for the user's changes.
    void edited(const lacuna::ParameterValue& value);

private:
    void edit(const ParameterValue& value);
    void centreSlider(double value);

    ParameterSpec spec_;
    /// `spec_` with the part of its range that the slider covers.
    ParameterSpec track_;
    ParameterValue value_;
    /// Whether the change comes from the slider, which must then keep its range.
    bool sliding_ = false;
    QLabel* derived_ = nullptr;
    QSlider* slider_ = nullptr;
    NumberBox* number_ = nullptr;
    QComboBox* choice_ = nullptr;
    QToolButton* reset_;
};

/// An editor for a number of the window's own, which no solver declares.
ParameterEditor* realEditor(const char* name, const QString& label, const QString& help, const Range& range,
                            Scale scale, double usual);

} // namespace lacuna::ui
