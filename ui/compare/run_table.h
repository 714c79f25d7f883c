#pragma once

#include "ui/model/document/pinned_run.h"

#include <QTreeWidget>

namespace lacuna::ui {

/// A row for each pinned run, sorted by a click on a heading. Indices are those of the runs, not of the rows.
class RunTable : public QTreeWidget {
    Q_OBJECT

public:
    enum Column { Name, Psnr, Ssim, Rank, Iterations, Time };

    explicit RunTable(QWidget* parent = nullptr);

    /// Keeps the sorting, and the selection unless runs were removed.
    void setRuns(const PinnedRuns& runs);
    /// In the order of the rows.
    std::vector<std::size_t> indices(bool selectedOnly) const;

signals:
    void renamed(std::size_t index, const QString& name);
    void sorted();
};

std::string runsCsv(const std::vector<const PinnedRun*>& runs);

} // namespace lacuna::ui
