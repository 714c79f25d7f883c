#pragma once

#include "ui/model/document/mask_edits.h"
#include "ui/model/document/project.h"
#include "ui/support/files.h"

#include <QUndoStack>

namespace lacuna::ui {

/// What an edit of a mask is in the history.
struct MaskStep {
    QString name;
    MaskPtr Project::*layer = &Project::mask;
    /// Steps in a row with the same number, unless it is 0, are undone as one.
    int series = 0;
};

/// The user's work and its history. Every change to the images or the mask can be undone.
class Document : public QObject {
    Q_OBJECT

public:
    enum class Change {
        Opened,   ///< Other work replaced this one.
        Source,   ///< Another frame, or a result that was kept.
        Inputs,   ///< The mask, the source area or the reference.
        Slice,    ///< Only the axis or the slice.
        Settings, ///< The rest of the recipe.
    };

    const Project& project() const { return project_; }
    const Recipe& recipe() const { return project_.recipe; }
    bool isEmpty() const { return !project_.source.image; }
    QUndoStack& history() { return history_; }

    /// `projectPath` is empty unless the work is that of a project file.
    void open(Project project, const QString& projectPath = {});
    void setRecipe(const Recipe& recipe);
    void editRecipe(const std::function<void(Recipe&)>& edit);
    void setPinned(PinnedRuns runs, bool byUser = true);
    void setSaving(const Saving& saving);

    /// A volume's planes cross at this voxel, or at the nearest that it has. The slice on view follows.
    void setCursor(Voxel cursor);
    void setThreePlanes(bool shown);
    void setDisplayWindow(const std::optional<Range>& window) { project_.view.window = window; }
    void setVolume(RunRecordPtr volume);

    /// Takes a change that was made to the step's layer as it is now. Returns whether anything changed.
    bool apply(const MaskStep& step, MaskChange change);
    /// The same for an edit of the whole mask.
    bool editMask(const QString& name, const MaskEdit& edit);
    /// That of the step that was just applied, or 0 once anything else has changed the inputs.
    int latestSeries() const { return latestSeries_; }
    /// Takes a mask of the source's extent, or one for each slice. Throws Error for any other size.
    /// `isWholeFile` is false if it is only some of the file's labels.
    void importMask(Mask mask, const QString& path, bool isWholeFile = true);
    /// The file that holds just the present mask, if there is one.
    QString maskPath() const;
    /// Throws Error unless the area has the extent of the source.
    void importSourceArea(const Mask& area, const QString& path);

    /// Throws Error if the reference does not fit the image. One without an image removes the reference.
    void setReference(Source reference);
    /// Takes another frame of the source.
    void setFrame(Source source);
    /// Gives each frame its own mask, or with an empty list the present one to all.
    void setFrameMasks(const QString& name, std::vector<MaskPtr> masks);
    /// Call it when a file is overwritten: what was read from there is now in no file.
    void detachFrom(const QString& path);
    /// Makes a result, of the slice on view or of the whole source, the input of the next run.
    void keep(const ImagePtr& result);

    const QString& projectPath() const { return projectPath_; }
    /// Whether closing would lose something.
    bool isModified() const { return modified_; }
    void markModified();
    /// Counts the changes, so that a save that ends late can tell whether it holds the latest.
    unsigned revision() const { return revision_; }
    void markSaved(const QString& projectPath, unsigned revision);
    /// Whether something else has written the project's file since it was read or saved here.
    bool hasChangedOnDisk() const { return exists(projectPath_) && stampOf(projectPath_) != projectStamp_; }
    /// Call it when this program has rewritten a project that had that stamp.
    void followRewrite(const QString& projectPath, const FileStamp& before);

signals:
    void changed(lacuna::ui::Document::Change change);
    /// The cursor moved within the slice on view, or the other planes came or went.
    void viewChanged();
    /// isModified(), revision() or projectPath() changed.
    void statusChanged();

private:
    class MaskCommand;
    class SwapCommand;

    /// Trying the sliders on a sample is not work to ask about.
    bool isOnlyTrying() const { return project_.source.isSample() && projectPath_.isEmpty() && !modified_; }
    void moveCursorToSlice();
    void commit(Change change, int series = 0);

    Project project_;
    QUndoStack history_;
    QString projectPath_;
    FileStamp projectStamp_;
    QString maskPath_;
    FileStamp maskStamp_;
    std::weak_ptr<const Mask> maskInFile_;
    bool modified_ = false;
    unsigned revision_ = 0;
    int latestSeries_ = 0;
};

} // namespace lacuna::ui
