#pragma once

#include "ui/window/project_keeper.h"

#include <lacuna/io/mask_file.h>

class QMimeData;

namespace lacuna::ui {

/// Brings files into the document. It reads off the GUI thread, and the present work stays if that fails.
class Opener : public QObject {
public:
    Opener(const Workbench& bench, ProjectKeeper& keeper);

    /// Opens work that a crash left behind, or else `path`, or else a sample.
    void start(const QString& path);
    /// An image, a volume, a DICOM folder or a project. A bundled sample comes already damaged.
    void open(const QString& path);
    void openFrame(int frame);
    /// The sample that the window starts on: damaged, and restored at once by one of the papers' solvers.
    void openFirstScreen();
    /// The MRI slice under a mixture of noise, restored by SPG.
    void openScanWithOutliers();

    /// A dropped or pasted file or picture.
    static bool canOpen(const QMimeData& data);
    void open(const QMimeData& data);

    bool busy() const { return reader_.busy() || installing_; }

private:
    /// It runs on another thread, and returns what to do with its findings on this one.
    using Reading = std::function<std::function<void()>(Notes&)>;

    void read(const QString& name, Reading reading);
    /// For what may open a dialog, which a delivery must not. One such thing goes on at a time.
    void afterDelivery(std::function<void()> action);
    void openProject(const QString& name, const std::function<Project(Notes&)>& load,
                     const QString& projectPath, const std::function<void()>& done,
                     const std::function<void(const QString&)>& findImage = {});
    /// Opens a project file, or with no `projectPath` work that was recovered. It asks for an image that has
    /// moved.
    void openStored(const QString& path, const QString& projectPath, const std::function<void()>& done,
                    const QString& movedTo = {});
    void openImage(const QString& path, const ReadOptions& options);
    void openSample(const QString& path, const Recipe& recipe, const std::function<void()>& done = {});
    /// The picture that many further on in the folder, with the present settings.
    void openNeighbour(int step);
    void importSourceArea(const QString& path);
    void importFrameMasks(const QString& path);
    void openRaw(const QString& path);
    void importMask(const QString& path);
    /// `source` is the file as it was read. No labels stand for all.
    void applyMask(const QString& path, const std::shared_ptr<const LoadedImage>& source,
                   const std::vector<LabelValue>& labels);
    void loadReference(const QString& path);
    void loadRecipe(const QString& path);

    Workbench bench_;
    ProjectKeeper& keeper_;
    bool installing_ = false;
    JobQueue reader_{2};
};

} // namespace lacuna::ui
